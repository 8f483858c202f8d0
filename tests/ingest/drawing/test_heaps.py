"""What a file heaps on a measure is drawn up to a bound, and the drawing says so."""

import pytest
from lxml import etree

from ingest.drawing.crowding import MAX_EVENTS, MAX_VERSES, THINNED, thin_out
from ingest.drawing.pages import paginate
from ingest.drawing.sources import notation_sources
from scoregraph.errors import InputError
from scoregraph.figures.svg import groups
from tests.drawings import draw
from tests.music import musicxml, score


def in_musicxml(verses=0, signs=""):
    lyrics = "".join(f'<lyric number="{n + 1}"><text>la</text></lyric>' for n in range(verses))
    plain = musicxml("C4:4").decode()
    return plain.replace("</note>", f"{lyrics}</note>").replace("<note>", f"{signs}<note>")


def in_kern(verses):
    rows = [("**kern", "**text"), ("*M4/4", "*"), ("=1", "=1"), ("1c", "la"), ("*-", "*-")]
    return "".join("\t".join([music, *[text] * verses]) + "\n" for music, text in rows)


@pytest.mark.parametrize("written", [in_musicxml, in_kern])
@pytest.mark.parametrize(("verses", "notice"), [(MAX_VERSES, None), (MAX_VERSES + 20, THINNED)])
def test_only_the_first_verses_are_drawn(engraver, written, verses, notice):
    drawing, svg = draw(engraver, written(verses))
    assert (drawing.kind, drawing.notice) == ("edition", notice)
    assert len(groups(svg, "syl")) == MAX_VERSES


def test_heaps_do_not_even_reach_verovio():
    words = "<direction><direction-type><words>{}</words></direction-type></direction>"
    heaped = in_musicxml(5000, words.format("la " * 50_000) + words.format("dolce") * 5000)
    (source,) = notation_sources(heaped.encode())
    assert source.thinned and len(source.text) < 10_000


def test_a_measure_with_too_many_notes_is_refused():
    crowded = f"<part><measure>{'<note/>' * (MAX_EVENTS + 1)}</measure></part>"
    with pytest.raises(InputError, match="more than 3,000 notes and rests"):
        thin_out(etree.fromstring(crowded))


def test_a_page_of_very_full_measures_has_fewer():
    piece = score(
        " ".join(["C4:1/16"] * 512), *[" ".join([f"{x}4:1/16"] * 512) for x in "DEFGAB" * 2]
    )
    assert paginate(piece) == [range(4), range(4, 8)]
