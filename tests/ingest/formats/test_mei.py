import pytest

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


def note(name, value=4, more=""):
    return f'<note pname="{name}" oct="4" dur="{value}" {more}/>'


def section(body, staves=1, common='meter.count="2" meter.unit="4"'):
    group = "".join(f'<staffDef n="{n + 1}"/>' for n in range(staves))
    music = f"<scoreDef {common}><staffGrp>{group}</staffGrp></scoreDef><section>{body}</section>"
    return parse(
        f"<mei><music><body><mdiv><score>{music}</score></mdiv></body></music></mei>"
    ).score


def measure(*layers, more="", events=""):
    staves = (f'<staff n="{n}"><layer>{x}</layer></staff>' for n, x in enumerate(layers, 1))
    return f"<measure {more}>{''.join(staves)}{events}</measure>"


TIED = note("c", more='xml:id="a"') + note("c", more='xml:id="b"')
TIE = '<tie startid="#a" endid="#b"/>'


def test_a_measure_may_be_a_copy_of_a_copy_and_keeps_its_ties():
    copies = '<measure copyof="#second"/><measure xml:id="second" copyof="#first"/>'
    piece = section(measure(TIED, more='xml:id="first"', events=TIE) + copies)
    assert heard(piece) == [("C4", 0, 2), ("C4", 2, 2), ("C4", 4, 2)]


def test_a_copy_of_a_beam_brings_its_tie_and_a_copy_of_a_note_may_differ():
    piece = mei(f'<beam xml:id="x">{TIED}</beam>|{TIE}', '<beam copyof="#x"/>',
                '<note copyof="#a" oct="5" dur="2"/>')  # fmt: skip
    assert heard(piece) == [("C4", 0, 2), ("C4", 2, 2), ("C5", 4, 2)]


@pytest.mark.parametrize("source", ["x", "nothing"])
def test_a_copy_of_itself_or_of_nothing_is_named(source):
    piece = mei(F * 2, f'<beam xml:id="x"><beam copyof="#{source}"/></beam>')
    assert len(piece.notes) == 2
    assert piece.warnings[0].endswith("is left empty (measure 2).")


@pytest.mark.parametrize("other", ["<oLayer>{}</oLayer>", "<layer>{}</layer>"])
def test_the_main_layer_of_an_ossia_is_read(other):
    ossia = f'<ossia>{other.format(note("a", 2))}<layer n="1">{note("c", 2)}</layer></ossia>'
    piece = section(f'<measure><staff n="1">{ossia}</staff></measure>')
    assert (heard(piece), piece.warnings) == (
        [("C4", 0, 2)],
        ("An ossia is left out (measure 1).",),
    )


def test_defaults_come_from_the_score_the_staff_or_the_layer():
    bare = '<note pname="c"/>'
    assert heard(section(measure(bare), common='oct.default="2" dur.default="1"')) == [("C2", 0, 4)]
    layer = '<layerDef n="1" oct.default="6"/>'
    own = f'<staffDef n="1" oct.default="2" dur.default="2">{layer}</staffDef>'
    assert heard(mei(bare, definition=own)) == [("C6", 0, 2)]


def test_a_signature_may_mix_sharps_and_flats():
    signs = '<keyAccid pname="b" accid="f"/><keyAccid pname="f" accid="s"/>'
    piece = mei(F + note("b"), definition=f'<staffDef n="1"><keySig>{signs}</keySig></staffDef>')
    assert (piece.notes.names(), piece.measures[0].fifths) == (["F#4", "Bb4"], 0)
    assert "no run of fifths" in piece.warnings[0]


@pytest.mark.parametrize(
    ("first", "last", "event"),
    [
        ('tuplet="i1"', 'tuplet="t1"', ""),
        ("", "", '<tupletSpan staff="1" num="3" numbase="2" tstamp="2" tstamp2="0m+2.667"/>'),
        ('xml:id="a"', 'xml:id="b"', '<tupletSpan num="3" numbase="2" plist="#a #b"/>'),
        ('xml:id="a" tuplet="i1"', 'xml:id="b" tuplet="t1"',
         '<tupletSpan num="3" numbase="2" startid="#a" endid="#b"/>'),
    ],
)  # fmt: skip
def test_a_triplet_is_the_same_however_it_is_given(first, last, event):
    piece = mei(f"{F}{note('g', 4, first)}{note('a', 8, last)}|{event}")
    assert (heard(piece)[1:], piece.warnings) == ([("G4", 1, 2 / 3), ("A4", 5 / 3, 1 / 3)], ())


def test_a_space_without_a_value_takes_what_the_measure_lacks():
    assert heard(mei(f"<space/>{note('c', 8)}", f"{F}<space/>|")) == [
        ("C4", 1.5, 0.5),
        ("F4", 2, 1),
    ]


def test_a_repeated_beat_counts_in_the_meters_unit():
    eighths = note("c", 8) + note("d", 8) + note("e", 8)
    for sign in ("<beatRpt/>", '<beatRpt beatdef="3"/>'):
        piece = section(measure(eighths + sign), common='meter.count="6" meter.unit="8"')
        assert piece.notes.names() == ["C4", "D4", "E4"] * 2


def test_a_meter_after_the_notes_of_a_layer_is_that_of_the_next_measure():
    piece = mei(F * 2 + '<meterSig count="3" unit="4"/>', "<mRest/>", F * 3)
    assert [str(m.meter) for m in piece.measures] == ["2/4", "3/4", "3/4"]
    assert heard(piece)[2] == ("F4", 5, 1)


def test_a_rest_of_a_measure_does_not_stretch_an_upbeat():
    piece = section(measure("<mRest/>", F) + measure(F * 2, "<mRest/>"), staves=2)
    assert [onset for _, onset, _ in heard(piece)] == [0, 1, 2]


def test_both_notes_of_a_tremolo_sound_throughout():
    piece = mei(f"<fTrem>{note('c', 2)}{note('g', 2)}</fTrem>")
    assert heard(piece) == [("C4", 0, 2), ("G4", 0, 2)]


@pytest.mark.parametrize(
    ("layer", "warning"),
    [
        (note("h"), "A <note> that cannot be read"),
        (note("c", "long one"), "A <note> that cannot be read"),
        (f"<tabGrp>{F}</tabGrp>", "Notes inside <tabGrp>"),
        (f"<app><lem/><rdg>{F}</rdg></app>", "Variant readings"),
        ('|<harm tstamp="1">Dq7</harm>', "Chord symbols that cannot"),
    ],
)
def test_what_is_left_out_is_named(layer, warning):
    piece = mei(F * 2, layer)
    assert len(piece.notes) == 2
    assert [(w.startswith(warning), "(measure 2)" in w) for w in piece.warnings] == [(True, True)]
