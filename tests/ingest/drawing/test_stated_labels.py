"""Figures, chord symbols, keys and modal cadences are drawn as labels, and nothing twice."""

import pytest
from lxml import etree

from ingest.drawing.drawer import Overlay, ScoreDrawer
from ingest.drawing.key_plan import key_plan
from scoregraph.errors import NotFoundError
from scoregraph.figures.svg import groups
from tests.drawings import PERFORMANCE, by_id, head_place, words
from tests.ingest.export.test_stated import (
    AS_LYRICS,
    FILES,
    figures,
    keys,
    numerals,
    phrygian,
    symbols,
    with_own,
    written,
)
from tests.music import musicxml, parse

KERN = FILES["krn"]


def drawn(engraver, data, layers=(), *, first=0, **options):
    piece = parse(data).score
    bars, overlay = range(first, len(piece.measures)), Overlay(layers, **options)
    return etree.fromstring(
        ScoreDrawer(piece, lambda: data).page(engraver, bars, overlay, 2100).svg
    )


def labels(svg):
    return [(x.get("id"), x.get("data-text")) for x in groups(svg, "harm") if x.get("data-text")]


def files_own(svg):
    return [group for group in groups(svg, "harm") if not group.get("data-text")]


def box(svg, name):
    """The top and the bottom of a label."""
    frame = by_id(svg, name).find("{*}rect")
    return float(frame.get("y")), float(frame.get("y")) + float(frame.get("height"))


@pytest.mark.parametrize("name", FILES)
def test_the_files_own_signs_give_way_to_their_layers(engraver, name):
    data = with_own(name).data
    piece = parse(data).score
    svg = drawn(engraver, data, [figures(piece, (4, 4, "6 5")), symbols(piece, (0, 16, "Bb7"))])
    assert sorted(labels(svg)) == [("figures-0", "6/5"), ("symbols-0", "Bb7")]
    assert not files_own(svg)


def test_figures_that_were_typed_as_lyrics_are_drawn_once(engraver):
    svg = drawn(engraver, AS_LYRICS, parse(AS_LYRICS).annotations)
    assert labels(svg) == [("figures-0", "6")] and not groups(svg, "verse")


def test_without_a_layer_the_files_signs_stay_unless_they_are_hidden(engraver):
    data = with_own("mei").data
    assert len(files_own(drawn(engraver, data))) == 8
    assert len(files_own(drawn(engraver, data, hidden={"figures"}))) == 4


@pytest.mark.parametrize("name", FILES)
def test_what_an_export_made_of_numerals_is_not_drawn_as_the_files_own(engraver, name):
    layers = [numerals(parse(FILES[name]).score)]
    data = written(name, FILES[name], layers, "figures").data
    assert not files_own(drawn(engraver, written(name, data, layers, "symbols").data))


def test_symbols_stand_above_and_figures_between_the_bass_and_the_numerals(engraver):
    reading = parse(with_own("krn").data)
    svg = drawn(engraver, KERN, [numerals(reading.score), *reading.annotations])
    assert box(svg, "symbols-0")[1] < head_place(svg, "n1")[1]
    assert head_place(svg, "n0")[1] < box(svg, "figures-0")[0]
    assert box(svg, "figures-0")[1] <= box(svg, "harmony-0")[0]
    assert words(by_id(svg, "figures-0")) == "♭6♯42"
    (lines,) = groups(svg, "continuation")
    assert lines.get("data-label") == "figures-3" and len(lines) == 2
    assert float(lines[0].get("d").partition("H")[2]) > head_place(svg, "n7")[0]


def test_numerals_shown_otherwise_keep_their_ids_and_their_origin(engraver):
    layers = [numerals(parse(KERN).score)]
    svg = drawn(engraver, KERN, layers, harmony_as="figures")
    assert labels(svg) == [("harmony-0", "6"), ("harmony-1", "6/5"), ("harmony-2", "6/4")]
    svg = drawn(engraver, KERN, layers, first=3, harmony_as="symbols")
    assert by_id(svg, "harmony-2").get("class") == "harm label harmony predicted as-symbols"
    assert words(by_id(svg, "harmony-2")) == "(C)"


def test_symbols_are_drawn_at_the_written_pitch_of_their_staff(engraver):
    in_b_flat = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    data = musicxml("D5:4", attributes=in_b_flat)
    svg = drawn(engraver, data, [symbols(parse(data).score, (0, 4, "C7/E"))])
    assert words(by_id(svg, "symbols-0")) == "D7/F♯"


def test_a_modal_cadence_names_its_goal_and_marks_its_voices(engraver):
    svg = drawn(engraver, KERN, [phrygian(parse(KERN).score)])
    assert words(by_id(svg, "cadence-0")) == "Phrygian on B♭"
    heights = {words(x): float(x.find(".//{*}tspan").get("y")) for x in groups(svg, "role")}
    assert heights["C"] < head_place(svg, "n8")[1] < heights["T"] < head_place(svg, "n7")[1]
    assert "C cantizans, T tenorizans" in words(groups(svg, "drawing-legend")[0])


def test_a_melodys_keys_are_drawn_and_give_a_key_plan(engraver):
    piece = parse(KERN).score
    assert words(by_id(drawn(engraver, KERN, [keys(piece)]), "keys-0")) == "B♭ major"
    plan = key_plan(piece, [keys(piece)], range(4), 2100)
    assert plan.xpath("//*[@class = 'key']/@data-key") == ["Bb"]
    with pytest.raises(NotFoundError, match="only on request"):
        key_plan(piece, [phrygian(piece)], range(4), 2100)


def test_a_piano_roll_shows_harmonies_as_symbols(engraver):
    layers = [numerals(parse(PERFORMANCE).score)]
    assert labels(drawn(engraver, PERFORMANCE, layers, harmony_as="symbols"))[0][1] == "Am"
