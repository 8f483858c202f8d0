"""Meters in groups, and lengths that a file leaves open or gets wrong."""

import pytest

from tests.ingest.formats.snippets import abc, kern, mei, mei_bar, mei_note, names, xml, xml_note
from tests.music import heard

THREE, TWO = mei_note("c4", 2, 'dots="1"'), mei_note("d4", 2)
THREE_AND_TWO = "<beats>3</beats><beat-type>4</beat-type><beats>2</beats><beat-type>4</beat-type>"
COMMON = '<meterSig count="4" unit="4"/>'


def group(function, *meters):
    signs = "".join(f'<meterSig count="{meter[0]}" unit="{meter[2]}"/>' for meter in meters)
    return f'<meterSigGrp func="{function}">{signs}</meterSigGrp>'


def meters(piece):
    return " ".join(str(measure.meter) for measure in piece.measures)


def layer(text):
    """Note values, `_` for a space without one, and brackets for a beam."""
    signs = {"_": "<space/>", "[": "<beam>", "]": "</beam>"}
    return "".join(signs.get(word) or mei_note("e5", word) for word in text.split())


def onsets(piece):
    return [onset for name, onset, _ in heard(piece) if name == "E5"]


@pytest.mark.parametrize(
    "read",
    [
        lambda: mei(THREE, "<mRest/>", THREE, meter=group("alternating", "3/4", "2/4")),
        lambda: mei(THREE, TWO, THREE, meter=group("interchanging", "3/4", "2/4")),
        lambda: mei(THREE, TWO, THREE, meter=group("other", "3/4", "2/4")),
        lambda: mei(group("alternating", "3/4", "2/4") + THREE, TWO, THREE, meter=""),
        lambda: xml(*(xml_note("C4", n) for n in (3, 2, 3)), time=THREE_AND_TWO),
        lambda: kern("*M3/4+2/4 =1 2.c =2 2d =3 2.c"),
        lambda: abc("C3|D2|C3|", meter="3/4 2/4"),
    ],
)
def test_each_measure_has_one_meter_of_its_group(read):
    piece = read()
    assert meters(piece) == "3/4 2/4 3/4"
    assert heard(piece)[-1] == ("C4", 5, 3)
    assert not piece.warnings


def test_meters_of_one_length_go_by_turns_only_if_they_alternate():
    assert meters(mei(THREE, THREE, meter=group("interchanging", "3/4", "6/8"))) == "3/4 3/4"
    assert meters(abc("C3|C3|", meter="3/4 (6/8)")) == "3/4 3/4"
    with_upbeat = mei(mei_note("c4"), THREE, THREE, meter=group("alternating", "6/8", "3/4"))
    assert meters(with_upbeat) == "6/8 6/8 3/4"


def test_meters_that_fill_a_measure_together_are_added():
    assert meters(mei(TWO, THREE + TWO, meter=group("mixed", "3/4", "2/4"))) == "5/4 5/4"
    assert meters(xml(*(xml_note("C4", n) for n in (2, 5, 5)), time=THREE_AND_TWO)) == "5/4 5/4 5/4"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("4 _ 4", [0, 3]),
        ("4 _ 4 _", [0, 2]),
        ("4 _ 8 _ 4", [0, 2, 3]),
        ("_ _ _ 4", [3]),
        ("[ _ _ _ 16 ]", [0.75]),
        ("[ 8 _ _ _ ] [ 8 _ _ _ ]", [0, 2]),
        ("_ [ 8 _ 8 8 ]", [2, 3, 3.5]),
        ("2 _ 2", [0, 2]),
    ],
)
def test_a_space_without_a_value_goes_by_its_neighbours_and_the_measure(text, expected):
    assert onsets(mei(layer(text), meter=COMMON)) == expected


def test_a_space_in_an_upbeat_goes_by_the_other_layers():
    piece = mei(mei_bar(layer("_ 8"), mei_note("c4")), TWO, meter=COMMON)
    assert heard(piece) == [("C4", 0, 1), ("E5", 0.5, 0.5), ("D4", 1, 2)]
    alone = mei(mei_bar(layer("_ 8"), extra='metcon="false"'), TWO)
    assert heard(alone) == [("E5", 0, 0.5), ("D4", 0.5, 2)]


def test_a_space_ends_at_the_beat_that_the_file_gives_the_next_note():
    music = "<space/>" + mei_note("e5", 4, 'xml:id="a"')
    piece = mei(mei_bar(music, events='<dynam startid="#a" tstamp="2">p</dynam>'), meter=COMMON)
    assert onsets(piece) == [1]
    assert piece.quarters(piece.marks[0].onset_ticks) == 1
    assert onsets(mei('<space dur.ppq="6"/>' + layer("8"), staff='ppq="12"')) == [0.5]


def test_all_notes_of_a_dotted_chord_have_its_dot_and_its_voice():
    value = "<type>quarter</type><dot/>"
    chord = xml_note("C4", 1.5, f"<voice>2</voice>{value}") + xml_note("E4", 1, f"<chord/>{value}")
    piece = xml(chord + xml_note("G4", 1, "<chord/><type>quarter</type>"))
    assert heard(piece) == [("C4", 0, 1.5), ("E4", 0, 1.5), ("G4", 0, 1)]
    assert piece.notes.voice.tolist() == [2, 2, 2]
    on_chord = f'<chord dur="4" dots="1">{mei_note("c4")}{mei_note("e4")}</chord>'
    on_notes = '<chord dur="4"><note pname="c" dots="1"/><note pname="e" dots="1"/></chord>'
    for music in (on_chord, on_notes):
        assert heard(mei(music + layer("8"))) == [*heard(piece)[:2], ("E5", 1.5, 0.5)]


HALF = xml_note("C4", 64, "<type>half</type>")
DIVISIONS = "<attributes><divisions>64</divisions></attributes>"


@pytest.mark.parametrize(
    "read",
    [
        lambda: xml(HALF + DIVISIONS + HALF, time=""),
        lambda: xml(HALF, DIVISIONS + HALF, time=""),
        lambda: xml(xml_note("C4", 64), DIVISIONS + xml_note("C4", 64), time=""),
        lambda: xml(HALF, HALF, time=""),
        lambda: xml(xml_note("C4"), HALF + DIVISIONS),
        lambda: xml(xml_note("C4", 2, "<type>half</type>") + DIVISIONS + HALF),
    ],
)
def test_divisions_hold_for_the_notes_whose_printed_values_agree(read):
    assert heard(read()) == [("C4", 0, 2), ("C4", 2, 2)]


@pytest.mark.parametrize(
    "staff",
    ['trans.diat="-2.000000" trans.semi="-3.000000"', 'trans.semi="-3.0"', 'trans.diat="-2"'],
)
def test_a_transposition_may_have_decimals_or_one_number(staff):
    assert names(mei(mei_note("c5", 2), staff=staff)) == "A4"


def test_so_may_that_of_musicxml():
    interval = "<diatonic>-2.0</diatonic><chromatic>-3.0</chromatic>"
    assert (
        names(xml(f"<attributes><transpose>{interval}</transpose></attributes>" + xml_note("C5")))
        == "A4"
    )
