"""Where the notes that are read are not simply those in the file, drawing and labels keep step."""

from itertools import pairwise

import pytest

from ingest.export.labelling import with_labels
from ingest.formats.detection import score_format
from scoregraph.model.analysis import Analysis, Segment
from tests.drawings import draw, head_place
from tests.ingest.formats.snippets import mei_bar, mei_note, mei_text, xml_note, xml_text
from tests.music import harmonies, parse

HALF, QUARTER = "<type>half</type>", "<type>quarter</type>"
CLEF = 'clef.shape="G" clef.line="2"'
C, D, E = (mei_note(name) for name in ("c4", "d4", "e4"))
MIDDLE = '<barline location="middle"><repeat direction="backward"/></barline>'
ALTERNATING = (
    '<meterSigGrp func="alternating"><meterSig count="2" unit="4"/><meterSig count="4" unit="8"/>'
    "</meterSigGrp>"
)
FILES = {
    "repeat in MusicXML": xml_text(
        xml_note("C4", 1, QUARTER) + MIDDLE + xml_note("D4", 1, QUARTER),
        xml_note("E4", 2, HALF),
        xml_note("F4", 2, HALF),
    ),
    "slash": xml_text(
        xml_note("B4", 2, HALF + "<notehead>slash</notehead>"),
        xml_note("B4", 2, HALF),
        xml_note("C5", 2, HALF),
    ),
    "late divisions": xml_text(
        xml_note("C4", 64, HALF) + "<attributes><divisions>64</divisions></attributes>",
        *(xml_note(name, 64, HALF) for name in ("D4", "E4")),
        time="",
    ),
    "repeat in MEI": mei_text(f'{C}<barLine form="rptend"/>{D}', E + C, D + E, staff=CLEF),
    "alternating": mei_text(C + D, E + C, D + E, meter=ALTERNATING, staff=CLEF),
    "spaces": mei_text(
        mei_bar(f"<space/>{mei_note('g5', 8)}<space/>", C + D), E + C, D + E, staff=CLEF
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_the_original_is_drawn_with_each_note_in_its_place(engraver, name):
    drawing, svg = draw(engraver, FILES[name])
    places = [head_place(svg, f"n{i}")[0] for i in range(len(parse(FILES[name]).score.notes))]
    assert svg.get("data-drawing") == "edition", drawing.notice
    assert all(left < right for left, right in pairwise(places))


@pytest.mark.parametrize("name", FILES)
def test_labels_that_are_written_into_the_file_read_back_at_their_times(name):
    data = FILES[name].encode()
    piece = parse(data).score
    chords = harmonies(piece, *((1, root, "major triad") for root in "CGFCGC"))
    grid = piece.ticks_per_quarter
    form = Analysis("form", "annotation", (Segment(0, 5 * grid, "phrase", "a"),))
    back = parse(with_labels(data, score_format(data), [(piece, [chords, form])]).data)
    layers = {layer.task: layer.items for layer in back.annotations}
    assert [item.onset_ticks for item in layers["harmony"]] == [n * grid for n in range(6)]
    assert layers["form"][0].duration_ticks == 5 * grid
