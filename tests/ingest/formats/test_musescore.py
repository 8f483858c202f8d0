"""MuseScore's staves: what sounds, and when."""

from tests.music import heard, parse


def chord(value, midi, extra="", note=""):
    head = f"<Note>{note}<pitch>{midi}</pitch><tpc>{(midi * 7 + 1) % 12 + 13}</tpc></Note>"
    return f"<Chord><durationType>{value}</durationType>{extra}{head}</Chord>"


def time(count, unit, extra=""):
    return f"<TimeSig><sigN>{count}</sigN><sigD>{unit}</sigD>{extra}</TimeSig>"


def musescore(*staves, parts=None):
    """A staff is its measures with `|` between them. What precedes a `/` is outside the voice."""
    body = ""
    for staff in staves:
        bars = (bar.rpartition(" / ") for bar in staff.split("|"))
        measures = (f"<Measure>{head}<voice>{voice}</voice></Measure>" for head, _, voice in bars)
        body += f"<Staff>{''.join(measures)}</Staff>"
    parts = parts or "<Part><Staff/></Part>" * len(staves)
    return parse(f'<museScore version="4.20"><Score>{parts}{body}</Score></museScore>').score


C, D = chord("whole", 60), chord("whole", 62)


def test_both_chords_of_a_tremolo_sound_throughout():
    half = "<duration>1/4</duration>"
    strokes = "<TremoloTwoChord><subtype>c16</subtype></TremoloTwoChord>"
    piece = musescore(
        chord("half", 48, half + strokes) + chord("half", 55, half) + chord("half", 60)
    )
    assert heard(piece) == [("C3", 0, 2), ("G3", 0, 2), ("C4", 2, 2)]


def test_a_small_note_is_a_cue_only_if_it_is_silent():
    small = "<small>1</small>"
    piece = musescore(chord("half", 60, small, "<play>0</play>") + chord("half", 62, small))
    assert heard(piece) == [("D4", 2, 2)]
    assert "Cue notes" in piece.warnings[0]


def test_tablature_sounds_only_where_it_has_music_of_its_own():
    parts = '<Part><Staff><StaffType group="tablature"/></Staff><Staff><linkedTo/></Staff></Part>'
    assert musescore(C, C, parts=parts).notes.staff.tolist() == [2]
    assert musescore(C, D, parts=parts).notes.names() == ["C4", "D4"]


def test_a_stretched_top_staff_leaves_the_meter_to_the_next():
    local = time(3, 4, "<stretchN>3</stretchN><stretchD>2</stretchD>") + chord("quarter", 72) * 3
    piece = musescore(local, time(2, 4) + chord("half", 48))
    assert [str(m.meter) for m in piece.measures] == ["2/4"]
    assert heard(piece)[-1] == ("C5", 4 / 3, 2 / 3)


def test_a_repeat_of_two_measures_is_written_out():
    count = "<measureRepeatCount>{}</measureRepeatCount> / "
    sign = "<MeasureRepeat><subtype>2</subtype></MeasureRepeat>"
    piece = musescore(f"{C}|{D}|{count.format(1)}{sign}|{count.format(2)}")
    assert piece.notes.names() == ["C4", "D4", "C4", "D4"]


def test_the_key_of_a_transposing_instrument_is_that_of_its_sound():
    shift = "<transposeDiatonic>-1</transposeDiatonic><transposeChromatic>-2</transposeChromatic>"
    drums = "<Part><Staff/><Instrument><useDrumset>1</useDrumset></Instrument></Part>"
    parts = f"{drums}<Part><Staff/><Instrument>{shift}</Instrument></Part>"
    piece = musescore(C, f"<KeySig><accidental>1</accidental></KeySig>{C}", parts=parts)
    assert piece.measures[0].fifths == -1


def test_a_horn_without_a_signature_does_not_give_the_key():
    def part(steps, semitones):
        shift = f"<transposeDiatonic>{steps}</transposeDiatonic>"
        shift += f"<transposeChromatic>{semitones}</transposeChromatic>"
        return f"<Part><Staff/><Instrument>{shift}</Instrument></Part>"

    horn = "<KeySig><concertKey>0</concertKey></KeySig>"
    clarinet = "<KeySig><concertKey>-3</concertKey><actualKey>-1</actualKey></KeySig>"
    piece = musescore(horn + C, clarinet + C, parts=part(-4, -7) + part(-1, -2))
    assert piece.measures[0].fifths == -3


def test_a_bad_note_and_a_chord_symbol_are_named():
    symbol = "<Harmony><harmonyInfo><root>14</root><name>q</name></harmonyInfo></Harmony>"
    piece = musescore(f"{C.replace('60', 'x')}|{symbol}{D}")
    assert heard(piece) == [("D4", 4, 4)]
    assert piece.warnings == (
        "A <Note> that cannot be read is left out (measure 1).",
        "Chord symbols that cannot be read are left out (measure 2).",
    )
