"""Editions of Renaissance music: long notes across barlines, and the clefs of the voices."""

import pytest

from tests.ingest.formats.snippets import (
    abc,
    mei,
    mei_note,
    mei_text,
    mscx,
    mscx_chord,
    xml,
    xml_note,
)
from tests.ingest.formats.stated import humdrum
from tests.music import heard, parse

BREVE = '<meterSig count="4" unit="2"/>'
TENOR_CLEF = 'clef.shape="G" clef.line="2" clef.dis="8" clef.dis.place="below"'


def duo(*bars):
    """Each bar has the content of two staves."""
    staves = (
        "".join(f'<staff n="{n}"><layer>{x}</layer></staff>' for n, x in enumerate(bar, 1))
        for bar in bars
    )
    return mei(*(f"<measure>{x}</measure>" for x in staves), meter=BREVE)


def starts(piece):
    return [piece.quarters(measure.onset_ticks) for measure in piece.measures]


def test_a_final_longa_gets_no_warning_but_too_many_notes_do():
    assert not mei(mei_note("d4", "breve"), mei_note("c4", "long"), meter=BREVE).warnings
    (warning,) = mei(mei_note("d4", 1) * 3, mei_note("c4", "long"), meter=BREVE).warnings
    assert warning == "A measure is longer than its meter (measure 1)."


@pytest.mark.parametrize("room", ["", '<space dur="1"/>'])
def test_a_note_across_the_barline_moves_no_other_voice(room):
    piece = duo(
        (mei_note("e4", 1) + mei_note("d4", "breve"), mei_note("c3", "breve")),
        (room + mei_note("c4", 1), mei_note("g3", 1) + mei_note("c3", 1)),
    )
    assert (starts(piece), piece.warnings) == ([0, 8], ())
    assert heard(piece)[2:] == [("D4", 4, 8), ("G3", 8, 4), ("C3", 12, 4), ("C4", 12, 4)]


def test_a_longa_may_fill_the_next_measure_too():
    bass = mei_note("c3", "breve")
    piece = duo(
        (mei_note("g4", "long"), bass), ("<mSpace/>", bass), (mei_note("e4", "breve"), bass)
    )
    assert (starts(piece), piece.warnings) == ([0, 8, 16], ())


def test_notes_may_cross_several_barlines_in_a_row():
    piece = abc("V:1\nc d2|e2|f|\nV:2\nC2|G,2|F,2|")
    assert (starts(piece), piece.warnings) == ([0, 2, 4], ())
    assert [note for note in heard(piece) if "5" in note[0]][2:] == [("E5", 3, 2), ("F5", 5, 1)]


def test_musicxml_may_skip_what_the_long_note_fills():
    forward = "<forward><duration>2</duration></forward>"
    piece = xml(xml_note("E4", 1) + xml_note("D4", 2), forward + xml_note("C4", 1))
    assert (starts(piece), heard(piece)[-1], piece.warnings) == ([0, 2], ("C4", 3, 1), ())


def test_a_longa_that_ends_a_section_lengthens_its_measure():
    breve = mei_note("c4", "breve")
    piece = duo((mei_note("g4", "long"), "<mRest/>"), (breve, breve))
    assert (starts(piece), piece.warnings) == ([0, 16], ())


def test_an_octave_clef_counts_once_however_often_the_file_states_it():
    staff = f'{TENOR_CLEF} trans.diat="-7" trans.semi="-12"'
    assert mei(mei_note("g3", 2, 'oct.ges="2"'), staff=staff).notes.names() == ["G3"]
    double_bass = 'trans.diat="-7" trans.semi="-12"'
    assert mei(mei_note("g3", 2, 'oct.ges="2"'), staff=double_bass).notes.names() == ["G2"]


def test_each_part_keeps_its_first_clef():
    clef = "<sign>G</sign><line>2</line><clef-octave-change>-1</clef-octave-change>"
    later = "<attributes><clef><sign>F</sign></clef></attributes>" + xml_note("C3")
    pieces = [
        xml(f"<attributes><clef>{clef}</clef></attributes>" + xml_note("C4"), later),
        mei(mei_note("c4", 2), staff=TENOR_CLEF),
        mscx(mscx_chord(60), staff="<defaultClef>G8vb</defaultClef>"),
        abc("V:1 clef=treble-8\nc2|"),
        parse(humdrum("**kern", "*clefGv2", "1c")).score,
    ]  # fmt: skip
    assert [piece.metadata["clefs"] for piece in pieces] == ["G2-8"] * 5


def test_the_clefs_of_the_source_take_the_place_of_modern_ones():
    staves = '<scoreDef><staffDef n="1" clef.shape="C" clef.line="4"/></scoreDef>'
    head = f"<meiHead><incip><score>{staves}</score></incip></meiHead><music>"
    edition = mei_text(mei_note("c4", 2), staff=TENOR_CLEF).replace("<music>", head)
    assert parse(edition).score.metadata["clefs"] == "C4"
    kern = humdrum("**kern,**kern", "*,*clefG2", "*,*oclefC1", "1C,1c")
    assert parse(kern).score.metadata["clefs"] == "C1 ?"
