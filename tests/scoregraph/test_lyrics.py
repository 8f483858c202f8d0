"""Whole words from the syllables under the notes."""

from scoregraph.model.lyrics import plain_words, verses_of
from tests.music import parse


def words(music, *lines):
    tune = f"X:1\nM:4/4\nL:1/4\nK:C\n{music}\n" + "".join(f"w:{line}\n" for line in lines)
    piece = parse(tune).score
    return [
        [(w.text, piece.quarters(w.onset_ticks), len(w.notes)) for w in verse]
        for verse in verses_of(piece)
    ]


def test_syllables_join_and_a_melisma_stays_with_its_word():
    assert words("CDEF|G2 z C|", "mei-nes Her-_zens, o") == [
        [("meines", 0, 2), ("Herzens", 2, 3), ("o", 7, 1)]
    ]


def test_a_rest_ends_a_melisma():
    assert words("CD z E|", "Herz") == [[("Herz", 0, 2)]]


def test_verses_stay_apart_and_their_numbers_are_no_words():
    assert words("C2 D2|", "1.~Ach Gott", "2.~Dein Wort") == [
        [("Ach", 0, 1), ("Gott", 2, 1)],
        [("Dein", 0, 1), ("Wort", 2, 1)],
    ]


def test_two_words_may_share_a_note():
    assert words("CDE z|", "don-na~è qui") == [[("donna", 0, 2), ("è", 1, 1), ("qui", 2, 1)]]


def test_search_ignores_case_and_punctuation_but_not_accents():
    assert plain_words("„Schön, schon ch\N{RIGHT SINGLE QUOTATION MARK}io!“") == [
        "schön",
        "schon",
        "ch'io",
    ]
