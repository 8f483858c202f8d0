"""Figures are fit to print: each sign once, numerals under their chords, and real pages."""

import re
from dataclasses import replace

import pytest
from lxml import etree

from ingest.drawing.drawer import Overlay, ScoreDrawer
from ingest.drawing.pages import keeping_together
from scoregraph.errors import InputError
from scoregraph.figures.files import figure_file
from scoregraph.figures.svg import groups
from scoregraph.theory.pitch import parse_class
from tests.drawings import PERFORMANCE, by_id, clefs, draw, glyphs, head_place, words
from tests.music import harmonies, musicxml, parse

# Four measures for piano. A tie leads into the second, and the third has two sharps.
_NOTE = "<note><pitch><step>G</step><octave>4</octave></pitch><duration>4</duration>{}</note>"
_TIE = '<tie type="{0}"/><type>whole</type><notations><tied type="{0}"/></notations>'
MUSICXML = f"""<score-partwise version="4.0">
<part-list><score-part id="P"><part-name>Pianoforte</part-name></score-part></part-list>
<part id="P"><measure number="1"><attributes><divisions>1</divisions><key><fifths>-1</fifths></key>
  <time><beats>4</beats><beat-type>4</beat-type></time><staves>2</staves>
  <clef number="1"><sign>G</sign><line>2</line></clef>
  <clef number="2"><sign>F</sign><line>4</line></clef></attributes>
  {_NOTE.format(_TIE.format("start"))}</measure>
<measure number="2">{_NOTE.format(_TIE.format("stop"))}</measure>
<measure number="3"><attributes><key><fifths>2</fifths></key></attributes>{_NOTE.format("")}
</measure><measure number="4">{_NOTE.format("")}</measure></part></score-partwise>"""
_MEASURE = """<measure n="{}"><staff n="1"><layer><note pname="g" oct="4" dur="1" {}/></layer>
</staff><staff n="2"><layer><mRest/></layer></staff></measure>"""
MEI = f"""<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1"><music><body><mdiv>
<score><scoreDef keysig="1f" meter.count="4" meter.unit="4"><staffGrp symbol="brace">
  <label>Pianoforte</label><staffDef n="1" lines="5" clef.shape="G" clef.line="2"/>
  <staffDef n="2" lines="5" clef.shape="F" clef.line="4"/></staffGrp></scoreDef>
<section>{_MEASURE.format(1, 'tie="i"')}{_MEASURE.format(2, 'tie="t"')}
<scoreDef keysig="2s" meter.count="4" meter.unit="4"/>{_MEASURE.format(3, "")}
<scoreDef keysig="2s"/>{_MEASURE.format(4, "")}</section></score></mdiv></body></music></mei>"""
KERN = """**kern	**kern
*part1	*part1
*staff2	*staff1
*I"Pianoforte	*
*clefF4	*clefG2
*k[b-]	*k[b-]
*M4/4	*M4/4
=1	=1
1r	[1g
=2	=2
1r	1g]
=3	=3
*k[f#c#]	*k[f#c#]
1r	1g
=4	=4
1r	1g
==	==
*-	*-
"""
_SIGNS = ("<KeySig><accidental>-1</accidental></KeySig><TimeSig><sigN>4</sigN><sigD>4</sigD>"
          "</TimeSig>", "", "<KeySig><accidental>2</accidental></KeySig>", "")  # fmt: skip
_SPANNER = '<Spanner type="Tie">{0}<{1}><location><measures>{2}</measures></location></{1}>'
_TIES = [f"{_SPANNER.format(*end)}</Spanner>" for end in (("<Tie/>", "next", 1), ("", "prev", -1))]
_CHORD = "<Chord><durationType>whole</durationType><Note>{}<pitch>67</pitch><tpc>15</tpc></Note>"
_BAR = "<Measure><voice>{}{}</voice></Measure>"
_UPPER = "".join(
    map(_BAR.format, _SIGNS, [f"{_CHORD.format(x)}</Chord>" for x in [*_TIES, "", ""]])
)
_LOWER = "".join(_BAR.format(x, "<Rest><durationType>whole</durationType></Rest>") for x in _SIGNS)
MUSESCORE = f"""<museScore version="3.02"><Score><Division>480</Division>
<Part><Staff id="1"/><Staff id="2"><defaultClef>F</defaultClef></Staff>
<Instrument><longName>Pianoforte</longName></Instrument></Part>
<Staff id="1">{_UPPER}</Staff><Staff id="2">{_LOWER}</Staff></Score></museScore>"""
FILES = {"MusicXML": MUSICXML, "MEI": MEI, "kern": KERN, "MuseScore": MUSESCORE}

A4, LETTER = (210, 297), (216, 279)


def figure(engraver, data, bars=None, layers=()):
    data = data.encode() if isinstance(data, str) else data
    piece = parse(data).score
    bars = bars or range(len(piece.measures))
    return ScoreDrawer(piece, lambda: data).figure(engraver, bars, Overlay(layers), 2100).svg


def signs(svg):
    """For each measure, how many clefs, key signatures and time signatures it shows."""
    return [
        [sum(len(sign) > 0 for sign in groups(bar, tag)) for tag in ("clef", "keySig", "meterSig")]
        for bar in groups(svg, "measure")
    ]


def page_sizes(pdf):
    boxes = re.findall(rb"/MediaBox ?\[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    return [tuple(round(float(points) / 72 * 25.4) for points in box) for box in boxes]


@pytest.mark.parametrize("name", FILES)
def test_a_passage_that_a_tie_leads_into_has_each_sign_and_name_once(engraver, name):
    drawing, page = draw(engraver, FILES[name], bars=range(1, 4))
    assert drawing.kind == "edition"
    for svg in (page, etree.fromstring(figure(engraver, FILES[name], range(1, 4)))):
        assert signs(svg) == [[2, 2, 2], [0, 2, 0], [0, 0, 0]]
        # MuseScore names no instrument that plays alone.
        assert words(svg).count("Pianoforte") == (name != "MuseScore")
        assert len(groups(svg, "tie")) == 1


def test_a_passage_does_not_announce_the_key_that_follows_it(engraver):
    slurred = MEI.replace("</measure>", '<slur staff="1" tstamp="1" tstamp2="2m+1"/></measure>', 1)
    assert signs(draw(engraver, slurred, bars=range(2))[1]) == [[2, 2, 2], [0, 0, 0]]


def test_a_clef_that_opens_a_passage_takes_the_place_of_the_old_one(engraver):
    opening = '<measure n="4"><staff n="1"><layer>'
    changed = MEI.replace(opening, f'{opening}<clef shape="C" line="3"/>')
    assert clefs(draw(engraver, changed, bars=range(3, 4))[1]) == ["C", "F"]


@pytest.mark.parametrize(("bars", "sign"), [(range(1), "E08A"), (range(2, 3), "E911")])
def test_kern_shows_common_time_and_the_mensuration_that_holds(engraver, bars, sign):
    data = "**kern *M4/4 *met(c) =1 1c =2 *M3/2 *met(O) 1.c =3 1.c == *- ".replace(" ", "\n")
    _, svg = draw(engraver, data, bars=bars)
    assert [x for tag in ("meterSig", "mensur") for g in groups(svg, tag) for x in glyphs(g)] == [
        sign
    ]


def test_a_numeral_stands_under_its_chord_whatever_is_named_with_it(engraver):
    data = musicxml("G4:2 G4:2 G4:4")
    chords = [(2, "C", "major triad"), (2, "G", "major triad"), (4, "C", "major triad")]
    layer = harmonies(parse(data).score, *chords)
    held = [replace(harmony, pedal=parse_class("G")) for harmony in layer.items[:2]]
    _, svg = draw(engraver, data, [replace(layer, items=(*held, layer.items[2]))])
    label = by_id(svg, "harmony-0")
    assert words(label) == "G ped. [C: I"
    places = {span.text: span for span in label.iter("{*}tspan")}
    assert abs(float(places["I"].get("x")) - head_place(svg, "n0")[0]) < 30
    assert places["G ped. "].get("x") == places["I"].get("x")
    assert float(places["G ped. "].get("y")) > float(places["I"].get("y"))


@pytest.fixture(scope="module")
def long_piece(engraver):
    data = musicxml(" ".join(["C4 D4 E4 F4"] * 96))
    layer = harmonies(parse(data).score, *[(4, "C", "major triad")] * 96)
    return figure(engraver, data, layers=[layer])


def test_a_long_figure_runs_on_and_recalls_its_key_in_each_system(long_piece):
    svg = etree.fromstring(long_piece)
    systems = groups(svg, "system")
    assert len(systems) > 10 and len(groups(svg, "measure")) == 96
    assert len(groups(svg, "meterSig")) == 1
    assert [words(key) for key in groups(svg, "recalled-key")] == ["(C)"] * (len(systems) - 1)


@pytest.mark.parametrize(("paper", "size"), [(None, A4), ("letter", LETTER)])
def test_a_whole_piece_is_on_real_pages(long_piece, paper, size):
    assert page_sizes(figure_file(long_piece, "pdf", paper=paper)) == [size, size]


def test_a_short_passage_is_cropped_unless_paper_is_asked_for(engraver):
    svg = figure(engraver, KERN, range(2))
    ((width, height),) = page_sizes(figure_file(svg, "pdf"))
    assert width < 210 and height < 100
    assert page_sizes(figure_file(svg, "pdf", paper="a4")) == [A4]
    with pytest.raises(InputError, match="Only a PDF has pages"):
        figure_file(svg, "png", paper="a4")


def test_a_performance_is_on_real_pages_too(engraver):
    assert page_sizes(figure_file(figure(engraver, PERFORMANCE), "pdf")) == [A4]


def test_a_page_turn_is_put_off_until_after_a_hit():
    pages = [range(10), range(10, 20)]
    assert keeping_together(pages, range(9, 12)) == [range(12), range(12, 20)]
    assert keeping_together(pages, range(10, 12)) == pages
