"""Repeat signs, slashes and drums are drawn as the file has them."""

import pytest

from tests.drawings import draw
from tests.ingest.formats.snippets import mei_note, mei_text, xml_note, xml_text

C, D, REST = xml_note("C4"), xml_note("D4"), xml_note("r")
SIGNS = ("note", "rest", "mRest", "mRpt", "mRpt2", "beatRpt")


def style(sign, kind="start", text=""):
    inner = f'<{sign} type="{kind}">{text}</{sign}>'
    return f"<attributes><measure-style>{inner}</measure-style></attributes>"


ONE, TWO = (style("measure-repeat", text=count) for count in (1, 2))
BEATS = xml_note("C4", 1) + style("beat-repeat") + xml_note("r", 1)
DRUMS = "<attributes><clef><sign>percussion</sign></clef></attributes>"


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        (xml_text(C, ONE + REST, REST, ""), "note mRpt mRpt mRpt"),
        (xml_text(C, ONE + REST, D, REST), "note mRpt note mRest"),
        (xml_text(C, D, TWO + REST, REST), "note note mRpt2"),
        (xml_text(BEATS, style("beat-repeat", "stop") + REST), "note beatRpt mRest"),
        (mei_text(mei_note("c4") + "<beatRpt/>", "<mRpt/>"), "note beatRpt mRpt"),
        (xml_text(C, xml_note("B4", 2, "<notehead>slash</notehead>")), "note note"),
        (xml_text(DRUMS + C, ONE + REST), "note mRpt"),
    ],
    ids=["one", "not stopped", "two", "beat", "mei", "slash", "drums"],
)
def test_the_original_is_drawn(engraver, text, signs):
    drawing, svg = draw(engraver, text)
    assert (drawing.kind, drawing.notice) == ("edition", None)
    classes = (group.get("class", "").partition(" ")[0] for group in svg.iter("{*}g"))
    assert " ".join(name for name in classes if name in SIGNS) == signs
