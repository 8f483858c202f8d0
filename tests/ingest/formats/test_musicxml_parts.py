"""MusicXML's parts against each other, and the notes that do not sound."""

import pytest

from tests.music import heard, parse


def note(name, quarters=3, extra=""):
    pitch = f"<pitch><step>{name[0]}</step><octave>{name[1]}</octave></pitch>"
    return f"<note>{pitch}<duration>{quarters * 2:g}</duration>{extra}</note>"


def attributes(time="3/4", fifths=0, extra=""):
    count, unit = time.split("/")
    meter = f"<time><beats>{count}</beats><beat-type>{unit}</beat-type></time>"
    key = f"<key><fifths>{fifths}</fifths></key>"
    return f"<attributes><divisions>2</divisions>{key}{meter}{extra}</attributes>"


def read(*parts, software=""):
    """A part has the content of its measures by their numbers."""
    body = f"<identification><encoding><software>{software}</software></encoding></identification>"
    for part in parts:
        bars = (f'<measure number="{number}">{music}</measure>' for number, music in part.items())
        body += f"<part>{''.join(bars)}</part>"
    return parse(f"<score-partwise>{body}</score-partwise>").score


START = attributes()
WHOLE_REST = "<note><rest/><duration>8</duration><type>whole</type></note>"


@pytest.mark.parametrize(("time", "quarters"), [("3/4", 3), ("3/2", 6)])
def test_a_whole_rest_fills_its_measure(time, quarters):
    piece = read({1: attributes(time) + WHOLE_REST, 2: note("C4")})
    assert heard(piece) == [("C4", quarters, 3)]
    assert piece.quarters(piece.marks[0].duration_ticks) == quarters


def test_a_whole_rest_does_not_stretch_an_upbeat_and_is_plain_before_a_note():
    piece = read({0: START + WHOLE_REST, 1: note("C4")}, {0: START + note("G4", 1), 1: note("E4")})
    assert heard(piece) == [("G4", 0, 1), ("C4", 1, 3), ("E4", 1, 3)]
    assert heard(read({1: attributes("3/2") + WHOLE_REST + note("C4", 2)})) == [("C4", 4, 2)]


@pytest.mark.parametrize("second", ["2", "X1"])
def test_a_part_that_lacks_a_measure_stays_aligned(second):
    short = {1: START + note("C3"), 3: note("E3")}
    piece = read(short, {1: START + note("C5"), second: note("D5"), 3: note("E5")})
    assert heard(piece)[-2:] == [("E3", 6, 3), ("E5", 6, 3)]
    assert piece.warnings[0].endswith(f"rests there (measure {second}).")


def test_parts_that_only_count_differently_sound_together():
    piece = read({0: START + note("C3"), 1: note("D3")}, {1: START + note("C5"), 2: note("D5")})
    assert [onset for _, onset, _ in heard(piece)] == [0, 0, 3, 3]


def test_a_part_in_a_meter_of_its_own_keeps_the_barlines():
    local = {1: attributes("9/8") + note("G4", 1.5) * 3, 2: note("A4", 4.5)}
    piece = read({1: START + note("C3"), 2: note("D3")}, local)
    assert heard(piece)[1:] == [
        ("G4", 0, 1),
        ("G4", 1, 1),
        ("G4", 2, 1),
        ("D3", 3, 3),
        ("A4", 3, 3),
    ]


def test_a_cue_is_silent_unless_the_program_marks_every_small_note_as_one():
    part = {1: START + note("C4", 1, "<cue/>") + note("D4", 2)}
    assert heard(read(part, software="MuseScore 4.5.2")) == [("D4", 1, 2)]
    for software in ("MuseScore 2.3.2", "Finale 2014 for Windows"):
        assert heard(read(part, software=software)) == [("C4", 0, 1), ("D4", 1, 2)]


def test_tablature_that_repeats_a_staff_does_not_sound():
    tablature = {1: attributes(extra="<clef><sign>TAB</sign></clef>") + note("E3")}
    assert heard(read({1: START + note("E3")}, tablature)) == [("E3", 0, 3)]
    assert heard(read(tablature)) == [("E3", 0, 3)]


def test_a_horn_without_a_signature_does_not_give_the_key():
    in_f = "<transpose><diatonic>-4</diatonic><chromatic>-7</chromatic></transpose>"
    horn = {1: attributes(extra=in_f) + note("G4")}
    for fifths in (0, -3):
        assert read(horn, {1: attributes(fifths=fifths) + note("C4")}).measures[0].fifths == fifths


def test_both_chords_of_a_tremolo_sound_throughout():
    sign = '<notations><ornaments><tremolo type="{}">3</tremolo></ornaments></notations>'
    first = note("C4", 1.5, sign.format("start")) + note("E4", 1.5, "<chord/>")
    piece = read({1: START + first + note("G4", 1.5, sign.format("stop"))})
    assert heard(piece) == [("C4", 0, 3), ("E4", 0, 3), ("G4", 0, 3)]


@pytest.mark.parametrize(
    ("music", "warning"),
    [
        (note("H4"), "A <note> that cannot be read is left out"),
        (note("C4").replace(">4<", ">14<"), "Notes outside the pitch range of MIDI are left out"),
        ("<attributes><key><fifths>two</fifths></key></attributes>", "A <key> that cannot be"),
        (f"<group>{note('C4')}</group>", "Notes inside <group> are left out"),
        ("<figured-bass><figure><prefix>?</prefix></figure></figured-bass>", "Figures that cannot"),
    ],
)
def test_what_is_left_out_costs_only_itself_and_is_named(music, warning):
    piece = read({1: START + note("C3"), 2: music, 3: note("E3")})
    assert heard(piece) == [("C3", 0, 3), ("E3", 6, 3)]
    (found,) = piece.warnings
    assert found.startswith(warning)
    assert found.endswith("(measure 2).")


def test_a_measure_that_is_too_long_is_kept_and_named():
    piece = read({1: START + note("C3", 4), 2: note("D3")})
    assert piece.warnings == ("A measure is longer than its meter (measure 1).",)
    assert heard(piece)[1] == ("D3", 4, 3)
