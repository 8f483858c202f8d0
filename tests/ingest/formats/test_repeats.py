"""Signs that repeat a measure or a beat, repeat barlines, and endings."""

import pytest

from tests.ingest.formats.snippets import (
    abc,
    kern,
    mei,
    mei_bar,
    mei_note,
    mscx,
    mscx_chord,
    names,
    xml,
    xml_note,
)
from tests.music import heard

C, D, E, REST = (xml_note(name) for name in ("C4", "D4", "E4", "r"))
MEI_C, MEI_D, MEI_E = (mei_note(name, 2) for name in ("c4", "d4", "e4"))


def sign(name, kind, content=""):
    style = f'<{name}-repeat type="{kind}">{content}</{name}-repeat>'
    return f"<attributes><measure-style>{style}</measure-style></attributes>"


def repeat(direction, location, ending=""):
    return f'<barline location="{location}">{ending}<repeat direction="{direction}"/></barline>'


def outline(piece):
    return " ".join(
        f"{'|:' * m.repeat_start}{piece.quarters(m.duration_ticks):g}{':|' * m.repeat_end}"
        for m in piece.measures
    )


START, STOP = sign("measure", "start", "2"), sign("measure", "stop")


@pytest.mark.parametrize(
    "read",
    [
        lambda: xml(C, D, START + REST, REST, STOP + E),
        lambda: xml(C, D, START, "", STOP + E),
        lambda: xml(C, D, START + C, D, STOP + E),
        lambda: xml(C, D, START + REST, REST + STOP, E),
        lambda: mei(MEI_C, MEI_D, "<mRpt2/>", "<mSpace/>", MEI_E),
        lambda: mei(MEI_C, MEI_D, "<mRpt2/>", "<mRpt2/>", MEI_E),
        lambda: mei(MEI_C, MEI_D, "<mRpt2/>", MEI_E),
        lambda: mei(MEI_C, MEI_D, '<multiRpt num="2"/>', MEI_E),
    ],
)
def test_two_measures_sound_again(read):
    piece = read()
    assert heard(piece) == [(n, 2 * i, 2) for i, n in enumerate(["C4", "D4", "C4", "D4", "E4"])]
    assert not piece.marks
    assert not piece.warnings


def test_a_sign_without_its_stop_ends_with_the_next_notes():
    assert names(xml(C, sign("measure", "start", "1") + REST, D, REST)) == "C4 C4 D4"
    assert names(xml(C, sign("measure", "start", "1") + STOP + REST, REST)) == "C4 C4"


def test_a_repeated_measure_has_all_voices_and_their_accidentals():
    piece = mei(mei_bar(mei_note("f4", 2, 'accid="s"'), MEI_C), "<mRpt/>")
    assert names(piece) == "C4 F#4 C4 F#4"


def test_a_beat_is_repeated_over_the_barline():
    beat, rest = xml_note("C4", 0.5) + xml_note("D4", 0.5), xml_note("r", 1)
    from_xml = xml(beat + sign("beat", "start") + rest, rest + sign("beat", "stop") + rest)
    from_mei = mei(
        mei_note("c4", 8) + mei_note("d4", 8) + "<beatRpt/>", '<beatRpt/><rest dur="4"/>'
    )
    assert names(from_xml) == "C4 D4 C4 D4 C4 D4"
    assert heard(from_xml) == heard(from_mei)


def test_a_sign_in_the_first_measure_is_reported():
    assert "nothing before it" in mei("<mRpt/>", MEI_C).warnings[0]


def test_a_repeat_inside_a_measure_splits_it_as_in_kern():
    both = repeat("backward", "middle") + repeat("forward", "middle")
    pieces = [
        kern("*M2/4 =1 2c =2 4d =:|!|: 4e"),
        xml(C, xml_note("D4", 1) + both + xml_note("E4", 1)),
        mei(MEI_C, mei_note("d4") + '<barLine form="rptboth"/>' + mei_note("e4")),
    ]
    assert {outline(piece) for piece in pieces} == {"2 1:| |:1"}
    assert len({piece.music_id for piece in pieces}) == 1
    assert [measure.number for measure in pieces[1].measures] == ["1", "2", "2"]


def test_an_ending_may_start_inside_a_measure():
    start = '<barline location="middle"><ending number="1" type="start"/></barline>'
    piece = xml(xml_note("C4", 1) + start + xml_note("D4", 1), E)
    assert [measure.ending for measure in piece.measures] == ["", "1", "1"]


def test_a_repeat_sign_at_a_measures_edge_belongs_to_the_side_that_it_faces():
    assert (
        outline(xml(C + repeat("forward", "right"), D, repeat("backward", "left") + E))
        == "2 |:2:| 2"
    )
    piece = mei(MEI_C + '<barLine form="rptstart"/>', MEI_D + '<barLine form="rptend"/>', MEI_E)
    assert outline(piece) == "2 |:2:| 2"


def test_musescore_does_not_play_a_repeat_inside_a_measure():
    line = "<BarLine><subtype>end-repeat</subtype></BarLine>"
    assert "inside a measure" in mscx(mscx_chord(60, 2) + line + mscx_chord(62, 2)).warnings[0]


@pytest.mark.parametrize(
    "read",
    [
        lambda: mei(f'<ending n="1-3">{mei_bar(MEI_C)}</ending>'),
        lambda: mei(f'<ending n="1" label="1.\N{EN DASH}3.">{mei_bar(MEI_C)}</ending>'),
        lambda: xml('<barline><ending number="1-3" type="start"/></barline>' + C),
        lambda: xml('<barline><ending number=" " type="start">1. 2. 3.</ending></barline>' + C),
        lambda: abc("[1-3 C2:|"),
    ],
)
def test_a_range_of_passes_has_those_in_between(read):
    assert read().measures[0].ending == "1, 2, 3"


def test_endings_without_numbers_are_counted():
    piece = mei(MEI_C, *(f"<ending>{mei_bar(note)}</ending>" for note in (MEI_D, MEI_E)))
    assert [measure.ending for measure in piece.measures] == ["", "1", "2"]


@pytest.mark.parametrize(
    ("setting", "numbers"),
    [("", "1 1 2"), ("<startWithMeasureOne>0</startWithMeasureOne>", "1 2 3")],
)
def test_measure_numbers_start_again_after_a_section_break(setting, numbers):
    chord, section = (
        mscx_chord(60),
        f"<LayoutBreak><subtype>section</subtype>{setting}</LayoutBreak>",
    )
    on_measure = mscx(f"<Measure>{section}<voice>{chord}</voice></Measure>", chord, chord)
    on_frame = mscx(chord, f"<VBox>{section}</VBox>", chord, chord)
    for piece in (on_measure, on_frame):
        assert " ".join(measure.number for measure in piece.measures) == numbers
