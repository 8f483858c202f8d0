"""A score is drawn as its file has it, with our note ids and labels."""

import io
from itertools import pairwise

import pytest
from lxml import etree
from PIL import Image

from ingest.drawing.drawer import Overlay, ScoreDrawer
from ingest.drawing.pages import paginate
from ingest.export.labelling import with_labels
from scoregraph.figures.files import figure_file
from scoregraph.figures.svg import groups
from tests.drawings import PERFORMANCE, by_id, clefs, draw, glyphs, head_place, words
from tests.music import cadences, harmonies, musicxml, parse, score

# The same two measures for viola: C4 with a trill, slurred to D4, and then E5 in the treble clef.
MUSICXML = """<score-partwise version="4.0">
<part-list><score-part id="P"><part-name>Viola</part-name></score-part></part-list>
<part id="P"><measure number="1">
  <attributes><divisions>1</divisions><time><beats>2</beats><beat-type>4</beat-type></time>
    <clef><sign>C</sign><line>3</line></clef></attributes>
  <direction placement="above"><direction-type><words>Adagio</words></direction-type></direction>
  <direction><direction-type><dynamics><sf/></dynamics></direction-type></direction>
  <note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration><type>quarter</type>
    <notations><slur type="start"/><ornaments><trill-mark/></ornaments></notations></note>
  <note><pitch><step>D</step><octave>4</octave></pitch><duration>1</duration><type>quarter</type>
    <notations><slur type="stop"/></notations></note>
</measure><measure number="2">
  <attributes><clef><sign>G</sign><line>2</line></clef></attributes>
  <note><pitch><step>E</step><octave>5</octave></pitch><duration>2</duration><type>half</type></note>
</measure></part></score-partwise>"""
MEI = """<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1">
<music><body><mdiv><score><scoreDef meter.count="2" meter.unit="4">
  <staffGrp><staffDef n="1" lines="5" clef.shape="C" clef.line="3"/></staffGrp></scoreDef>
<section><measure n="1"><staff n="1"><layer n="1">
  <note xml:id="n1" pname="c" oct="4" dur="4"/><note xml:id="n0" pname="d" oct="4" dur="4"/>
  <clef shape="G" line="2"/></layer></staff>
  <slur startid="#n1" endid="#n0"/><trill startid="#n1"/>
  <tempo staff="1" tstamp="1">Adagio</tempo><dynam staff="1" tstamp="1">sf</dynam>
</measure><measure n="2"><staff n="1"><layer n="1"><note pname="e" oct="5" dur="2"/></layer></staff>
</measure></section></score></mdiv></body></music></mei>"""
KERN = """**kern	**dynam
*clefC3	*
*M2/4	*
=1	=1
!LO:TX:a:t=Adagio	!
(4cT	sf
4d)	.
*clefG2	*
=2	=2
2ee	.
==	==
*-	*-
"""
MUSESCORE = """<museScore version="3.02"><Score><Division>480</Division>
<Part><Staff id="1"><defaultClef>C3</defaultClef></Staff><Instrument/></Part>
<Staff id="1"><Measure><voice>
  <TimeSig><sigN>2</sigN><sigD>4</sigD></TimeSig>
  <Tempo><tempo>1</tempo><text>Adagio</text></Tempo><Dynamic><subtype>sf</subtype></Dynamic>
  <Chord><durationType>quarter</durationType>
    <Spanner type="Slur"><Slur/>
      <next><location><fractions>1/4</fractions></location></next></Spanner>
    <Articulation><subtype>ornamentTrill</subtype></Articulation>
    <Note><pitch>60</pitch><tpc>14</tpc></Note></Chord>
  <Chord><durationType>quarter</durationType><Note><pitch>62</pitch><tpc>16</tpc></Note></Chord>
</voice></Measure><Measure><voice>
  <Clef><concertClefType>G</concertClefType></Clef>
  <Chord><durationType>half</durationType><Note><pitch>76</pitch><tpc>18</tpc></Note></Chord>
</voice></Measure></Staff></Score></museScore>"""
FILES = {"MusicXML": MUSICXML, "MEI": MEI, "kern": KERN, "MuseScore": MUSESCORE}


@pytest.mark.parametrize("name", FILES)
def test_every_format_keeps_its_clefs_slurs_ornaments_and_words(engraver, name):
    drawing, svg = draw(engraver, FILES[name])
    assert (drawing.kind, drawing.notice) == ("edition", None)
    assert [note.get("id") for note in groups(svg, "note")] == ["n0", "n1", "n2"]
    assert clefs(svg) == ["C", "G"]
    assert [len(groups(svg, sign)) for sign in ("slur", "trill", "dynam")] == [1, 1, 1]
    assert "Adagio" in words(svg)


@pytest.mark.parametrize("name", FILES)
def test_an_excerpt_opens_with_the_one_clef_that_holds(engraver, name):
    _, svg = draw(engraver, FILES[name], bars=range(1, 2))
    assert clefs(svg) == ["G"]
    assert [note.get("id") for note in groups(svg, "note")] == ["n2"]


def test_a_clef_changes_by_a_definition_between_two_measures_of_mei(engraver):
    change = '<staffDef n="1" clef.shape="F" clef.line="4"/><measure n="2">'
    changed = MEI.replace('<clef shape="G" line="2"/>', "").replace('<measure n="2">', change)
    assert clefs(draw(engraver, changed)[1]) == ["C", "F"]


def test_two_triplets_under_one_beam_keep_their_ids(engraver):
    notes = [f'<note xml:id="t{i}" pname="{x}" oct="4" dur="8"/>' for i, x in enumerate("cdedcd")]
    span = '<tupletSpan num="3" numbase="2" staff="1" startid="#t{}" endid="#t{}"/>'
    opening, rest = MEI.split('<note xml:id="n1"')[0], MEI.partition("</measure>")[2]
    measure = f"<beam>{''.join(notes)}</beam></layer></staff>{span.format(0, 2)}{span.format(3, 5)}"
    _, svg = draw(engraver, f"{opening}{measure}</measure>{rest}")
    assert [len(groups(tuplet, "note")) for tuplet in groups(svg, "tuplet")] == [3, 3]
    assert [note.get("id") for note in groups(svg, "note")] == [f"n{i}" for i in range(7)]


def test_a_musescore_staff_without_a_clef_has_a_treble_clef_whatever_its_instrument(engraver):
    plain = MUSESCORE.replace("<defaultClef>C3</defaultClef>", "")
    _, svg = draw(
        engraver, plain.replace("<Instrument/>", "<Instrument><clef>F</clef></Instrument>")
    )
    assert clefs(svg)[0] == "G"


def test_a_musescore_chord_that_cannot_be_read_is_missing_from_score_and_page_alike(engraver):
    broken = MUSESCORE.replace("quarter</durationType><Note>", "crotchet</durationType><Note>")
    drawing, svg = draw(engraver, broken)
    assert parse(broken).score.notes.names() == ["C4", "E5"]
    assert drawing.notice is None
    assert [note.get("id") for note in groups(svg, "note")] == ["n0", "n1"]


def test_a_musescore_clef_that_only_restates_the_last_is_left_out(engraver):
    assert clefs(draw(engraver, MUSESCORE.replace(">G</", ">C3</"))[1]) == ["C"]


def test_a_clarinet_is_drawn_at_written_pitch_with_the_ids_of_its_sounding_notes(engraver):
    in_b_flat = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    clarinet = musicxml("D5:2 E5:2", attributes=in_b_flat)
    assert parse(clarinet).score.notes.names() == ["C5", "D5"]
    _, transposing = draw(engraver, clarinet)
    _, plain = draw(engraver, musicxml("D5:2 E5:2"))
    assert head_place(transposing, "n1") == head_place(plain, "n1")


def test_a_tied_note_has_one_id_for_each_of_its_heads(engraver):
    _, svg = draw(engraver, "**kern\n*M2/4\n=1\n4c\n[4d\n=2\n4d]\n4e\n==\n*-\n")
    assert [note.get("id") for note in groups(svg, "note")] == ["n0", "n1", "n1-t1", "n2"]


@pytest.mark.parametrize(("notes", "beams"), [("8c 8d 8e 8f", 2), ("8cL 8dJ 8e 8f", 1)])
def test_kern_is_beamed_by_its_meter_only_if_it_has_no_beams_at_all(engraver, notes, beams):
    _, svg = draw(engraver, "\n".join(["**kern", "*M2/4", "=1", *notes.split(), "==", "*-", ""]))
    assert len(groups(svg, "beam")) == beams


def test_musicxml_with_only_durations_gets_its_note_values_or_is_rebuilt(engraver):
    _, svg = draw(engraver, musicxml("C4:3 D4:1/2 r:1/2"))
    assert [len(groups(svg, sign)) for sign in ("dots", "flag", "rest")] == [1, 1, 1]
    drawing, _ = draw(engraver, musicxml("C4:5/4 D4:11/4"))
    assert drawing.kind == "rebuilt" and "measure 1 has no note value" in drawing.notice


def test_mei_with_only_separate_parts_is_rebuilt_and_says_why(engraver):
    parts = MEI.replace("<score>", "<parts><part>").replace("</score>", "</part></parts>")
    drawing, _ = draw(engraver, parts)
    assert drawing.kind == "rebuilt" and "only separate parts" in drawing.notice


def test_abc_in_two_voices_is_rebuilt_though_the_second_has_few_notes(engraver):
    tune = f"X:1\nT:Duo\nM:4/4\nL:1/4\nK:C\nV:1\n{'C D E F |' * 4}\nV:2\nz4 | z4 | z4 | C,4 |\n"
    drawing, svg = draw(engraver, tune)
    assert (drawing.kind, len(groups(svg, "note"))) == ("rebuilt", 17)
    assert "only one voice of ABC" in drawing.notice


def test_a_score_without_a_file_is_rebuilt_and_says_so(engraver):
    drawer = ScoreDrawer(score("C4 D4 E4 F4"), lambda: None)
    drawing = drawer.page(engraver, range(1), Overlay(), 2100)
    assert drawing.kind == "rebuilt"
    assert drawing.notice in words(etree.fromstring(drawing.svg))


def test_a_file_with_other_notes_is_not_passed_off_as_the_original(engraver):
    drawer = ScoreDrawer(score("F4 G4 A4 B4"), lambda: KERN.encode())
    assert "finds only 0% of the notes" in drawer.page(engraver, range(1), Overlay(), 2100).notice


def test_a_performance_is_a_piano_roll_without_bars(engraver):
    drawing, svg = draw(engraver, PERFORMANCE)
    assert drawing.kind == "piano roll"
    assert {f"n{number}" for number in range(12)} <= {g.get("id") for g in groups(svg, "note")}
    assert groups(svg, "measure") == []


def test_no_page_ends_in_a_stub(engraver):
    data = musicxml(" ".join(["C4 D4 E4 F4"] * 45))
    for bars in paginate(parse(data).score):
        _, svg = draw(engraver, data, bars=bars)
        counts = [len(groups(system, "measure")) for system in groups(svg, "system")]
        assert max(counts) - min(counts) <= 1 < min(counts)


def dense():
    """A measure of sixteenths with a long numeral on each, and then one chord."""
    data = musicxml(" ".join(["D4:1/4 F4:1/4"] * 8) + " C4:4")
    piece = parse(data).score
    chords = [(1, root, "dominant seventh chord") for root in ("D", "Ab", "E", "Bb")]
    return data, piece, harmonies(piece, *chords, (4, "C", "major triad"))


def test_numerals_in_a_dense_measure_do_not_collide(engraver):
    data, _, layer = dense()
    _, svg = draw(engraver, data, [layer], width=800)
    boxes = [by_id(svg, f"harmony-{index}").find("{*}rect") for index in range(4)]
    spans = [(float(box.get("x")), float(box.get("width"))) for box in boxes]
    assert all(x + width < following for (x, width), (following, _) in pairwise(spans))


def test_a_cadence_does_not_widen_its_measure(engraver):
    data, piece, layer = dense()
    _, plain = draw(engraver, data, [layer])
    _, marked = draw(engraver, data, [layer, cadences(piece, (0, "HC"))])
    assert words(by_id(marked, "cadence-0")) == "HC"
    assert head_place(marked, "n15")[0] == head_place(plain, "n15")[0]


def test_an_excerpt_repeats_the_harmony_that_sounds_on_into_it(engraver):
    layer = harmonies(parse(KERN).score, (4, "G", "dominant seventh chord"))
    _, svg = draw(engraver, KERN, [layer], bars=range(1, 2))
    assert words(by_id(svg, "harmony-0")) == "(C: V7)"


def test_the_files_own_numerals_give_way_to_the_layers_and_its_chord_symbols_stay(engraver):
    signs = '<harm staff="1" tstamp="1">V7</harm><harm staff="1" tstamp="2">Dm</harm><slur '
    _, svg = draw(engraver, MEI.replace("<slur ", signs))
    assert [words(sign) for sign in groups(svg, "harm")] == ["Dm"]


@pytest.mark.parametrize(
    ("name", "to"),
    [("MusicXML", "musicxml"), ("MEI", "mei"), ("kern", "krn"), ("MuseScore", "mscx")],
)
def test_labels_that_were_written_into_a_file_are_not_drawn_twice(engraver, name, to):
    data = FILES[name].encode()
    piece = parse(data).score
    layers = [harmonies(piece, (4, "C", "major triad")), cadences(piece, (2, "PAC"))]
    labelled = with_labels(data, to, [(piece, layers)]).data
    assert words(draw(engraver, labelled, layers)[1]) == words(draw(engraver, data, layers)[1])


def test_no_script_or_link_of_a_file_reaches_the_page(engraver):
    picture = (
        '<dir staff="1" tstamp="1" type="panel" color="url(#x)">&lt;b&gt;<fig>'
        '<svg xmlns="http://www.w3.org/2000/svg" onload="f()"><script>f()</script></svg>'
        "</fig></dir><slur "
    )
    drawing, svg = draw(engraver, MEI.replace("<slur ", picture))
    assert drawing.kind == "edition" and "<b>" in words(svg)
    assert not [text for text in ("script", "onload", "panel", "url(#x)") if text in drawing.svg]


def test_a_figure_needs_no_font_and_is_a_png_or_pdf_too(engraver):
    piece = parse(KERN).score
    overlay = Overlay([harmonies(piece, (4, "G", "dominant seventh chord"))], lit=["n1"])
    svg = ScoreDrawer(piece, KERN.encode).figure(engraver, range(2), overlay, 2100).svg
    assert glyphs(by_id(etree.fromstring(svg), "n1"))
    assert etree.fromstring(figure_file(svg, "svg")).find(".//{*}text") is None
    assert figure_file(svg, "pdf").startswith(b"%PDF")
    picture = Image.open(io.BytesIO(figure_file(svg, "png"))).convert("RGB")
    colours = {colour for _, colour in picture.getcolors(1 << 20)}
    assert {(0, 0, 0), (0xD6, 0x32, 0x1F), (0x1D, 0x4F, 0x91)} <= colours
