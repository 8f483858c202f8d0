"""Numerals said as chord symbols and as figures."""

from dataclasses import replace

import pytest

from scoregraph.model.analysis import Analysis, Origin
from scoregraph.model.harmonies import parse_harmony
from scoregraph.model.harmony_as import translated
from scoregraph.theory.chords import AUGMENTED_SIXTHS, QUALITIES, Chord
from scoregraph.theory.parser import STORED
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbols import parse_symbol
from scoregraph.theory.translation import sounding_tones, symbol_of
from tests.music import score


def said(harmony_as, bass, numerals, key="C", fifths=0, upper="C6:8"):
    """The texts for a numeral on each quarter."""
    piece = score(upper, bass, fifths=fifths)
    grid = piece.ticks_per_quarter
    chords = (parse_harmony(text, Key.parse(key), STORED) for text in numerals.split())
    items = (replace(x, onset_ticks=i * grid, duration_ticks=grid) for i, x in enumerate(chords))
    layer = translated(piece, Analysis("harmony", "annotation", tuple(items)), harmony_as)
    if harmony_as == "symbols":
        return " ".join(item.text for item in layer.items)
    return " ".join("/".join(item.figures) or "." for item in layer.items)


@pytest.mark.parametrize(
    ("numerals", "symbols"),
    [
        ("I ii65 V(64) V7", "C Dm7/F C/G G7"),
        ("V(4) V7(4) V42/IV viiø7", "Gsus4 G7sus4 C7/Bb Bm7b5"),
        ("I(974) IV(64) V(6)", "G7/C Bdim/F Em/G"),
        ("It6 Ger65 Fr43 N6", "Ab7(no5) Ab7 Ab7(b5) Db/F"),
        ("I(+9) I(+6) V7(b9) V7(b5)", "C(add9) C6 G7b9 G7(b5)"),
    ],
)
def test_numerals_as_symbols(numerals, symbols):
    assert said("symbols", "C3:4", numerals) == symbols


@pytest.mark.parametrize("changes", ["", "4", "64", "9", "+b9", "b5", "-3", "#7", "+6", "b6", "^2"])
def test_a_symbol_reads_back_as_the_same_tones(changes):
    for quality in set(QUALITIES) - set(AUGMENTED_SIXTHS):
        chord = Chord(Key(0), Key(0), 1, quality, inversion=1)
        tones, symbol = sounding_tones(chord, changes), parse_symbol(symbol_of(chord, changes))
        assert {tone % 12 for tone in (symbol.bass, *symbol.tones)} == {
            tone % 12 for tone in tones
        }, quality
        assert symbol.bass == tones[0]


@pytest.mark.parametrize(
    ("bass", "numerals", "figures"),
    [
        ("C3 E3 F3 G3", "I I6 ii65 V7", ". 6 6/5 7"),
        ("D3 F3 E3 D3", "V43 V42 I6 V/V", "4/3 4/2 6 #"),
        ("G3:2 C3:2", "V(64) V I(9) I", "6/4 5/3 9 8"),
        ("G3:2 D3:2", "V(4) V V(4)/V V/V", "4 3 4 #"),
        ("F3:2 G3:2", "IV ii6 V V7", "5 6 8 7"),
        ("Ab3 C3 F3:2", "Ger65 V42/V iv IV", "#6/b5 #4/2 b n"),
    ],
)
def test_numerals_as_figures(bass, numerals, figures):
    assert said("figures", bass, numerals) == figures


def test_figures_count_from_the_written_bass_under_the_written_signature():
    # G minor with one flat, as Corelli writes it, and numerals that miss the inversion.
    assert said("figures", "C3 Bb2 D3 G2", "iv i V i", key="g", fifths=-1) == "b 6 # ."


def test_a_bass_that_enters_after_a_rest_is_still_the_bass():
    assert said("figures", "r:1/2 E3:1/2", "I", upper="G5") == "6"


def test_translated_labels_keep_their_makers():
    piece, chord = score("C3:2"), parse_harmony("I", Key(0), STORED)
    makers = (Origin("model", model="3f2a"), Origin("correction", "Amy"))
    items = (
        replace(chord, onset_ticks=48 * i, duration_ticks=48, origin=maker)
        for i, maker in enumerate(makers)
    )
    layer = translated(piece, Analysis("harmony", "correction", tuple(items)), "symbols")
    assert tuple(map(layer.origin_of, layer.items)) == makers
