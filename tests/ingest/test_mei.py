from tests.music import heard, parse


def mei(*bars, definition='<staffDef n="1" meter.count="2" meter.unit="4"/>', holder="score"):
    body = "".join(
        f'<measure n="{n}"><staff n="1"><layer>{layer}</layer></staff>{events}</measure>'
        for n, (layer, _, events) in enumerate((bar.partition("|") for bar in bars), 1)
    )
    music = f"<scoreDef><staffGrp>{definition}</staffGrp></scoreDef><section>{body}</section>"
    music = (
        f"<score>{music}</score>" if holder == "score" else f"<parts><part>{music}</part></parts>"
    )
    namespace = 'xmlns="http://www.music-encoding.org/ns/mei"'
    return parse(f"<mei {namespace}><music><body><mdiv>{music}</mdiv></body></music></mei>").score


F = '<note pname="f" oct="4" dur="4"/>'


def test_notes_need_no_ids_and_an_empty_accid_is_none():
    piece = mei(F + F.replace("/>", "><accid/></note>"))
    assert heard(piece) == [("F4", 0, 1), ("F4", 1, 1)]


def test_meter_and_key_may_be_child_elements():
    definition = '<staffDef n="1"><keySig sig="1s"/><meterSig count="3" unit="4"/></staffDef>'
    piece = mei(F * 3, definition=definition)
    assert (str(piece.measures[0].meter), piece.measures[0].fifths) == ("3/4", 1)
    assert piece.notes.names() == ["F#4"] * 3


def test_a_printed_accidental_holds_until_the_barline():
    assert mei(F.replace("/>", ' accid="s"/>') + F, F * 2).notes.names() == ["F#4"] * 2 + ["F4"] * 2


def test_an_octave_line_and_a_transposition_give_the_sounding_pitch():
    line = '<octave staff="1" dis="8" dis.place="above" tstamp="2" tstamp2="0m+2"/>'
    clarinet = '<staffDef n="1" meter.count="2" meter.unit="4" trans.semi="-2" trans.diat="-1"/>'
    assert mei(f"{F}{F}|{line}", definition=clarinet).notes.names() == ["Eb4", "Eb5"]


def test_nested_tuplets_multiply():
    eighth, sixteenth = F.replace('dur="4"', 'dur="8"'), F.replace('dur="4"', 'dur="16"')
    three = '<tuplet num="3" numbase="2">{}</tuplet>'
    assert heard(mei(three.format(eighth * 2 + three.format(sixteenth * 3)) + F))[-2:] == [
        ("F4", 8 / 9, 1 / 9),
        ("F4", 1, 1),
    ]


def test_separate_parts_are_read_where_there_is_no_score():
    assert heard(mei(F * 2, holder="parts")) == [("F4", 0, 1), ("F4", 1, 1)]
