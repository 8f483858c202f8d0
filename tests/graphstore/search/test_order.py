"""Search follows repeats and jumps, and lists a match once."""

import random
from dataclasses import replace
from itertools import groupby, pairwise

import pytest

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.search.query import Stretch
from graphstore.search.run import match_record, match_table
from scoregraph.model.analysis import Analysis, Figures, Link, Pattern
from scoregraph.model.harmonies import parse_harmony
from scoregraph.model.order import playing_order
from scoregraph.model.stated import chord_symbol
from scoregraph.theory.pitch import Key
from tests.graphstore.search.test_one_definition import BEAT, arrivals, found, labels
from tests.music import score

ENDINGS = "2 |:, 5 [1, 5 :|, 6 [2, 7 |:, 11 :|"
MINUET = "3 :|, 4 |:, 7 :|, 7 fine, 8 |:, 10 :|, 12 da capo"
CODA = "3 segno, 5 to coda, 9 dal segno, 10 coda"
SYMBOLS = {"I": "C", "V": "G", "IV": "F", "ii": "Dm"}


def with_signs(piece, signs):
    """Each sign has the number of its measure before it."""
    measures = list(piece.measures)
    for number, sign in (text.split(maxsplit=1) for text in signs.split(",") if text):
        old = measures[int(number) - 1]
        if sign.startswith("["):
            changes = {"ending": sign[1:]}
        else:
            repeats = {"|:": {"repeat_start": True}, ":|": {"repeat_end": True}}
            changes = repeats.get(sign, {"jumps": (*old.jumps, sign)})
        measures[int(number) - 1] = replace(old, **changes)
    return replace(piece, measures=tuple(measures))


def library(piece, *layers):
    """Behind a score without jumps, so that no row of the piece is the first of its table."""
    listed = [Listed(name, name, None, None, [], "") for name in ("plain", "piece")]
    return Corpus(listed, [digest_of(score("B6"), [labels("iii")]), digest_of(piece, layers)])


def tune(notes, signs="", numbers=None):
    """A measure for each note."""
    piece = with_signs(score(notes, time="1/4"), signs)
    renumbered = (replace(x, number=n) for x, n in zip(piece.measures, numbers or "", strict=False))
    return replace(piece, measures=tuple(renumbered)) if numbers else piece


def places(corpus, **fields):
    matches = found(corpus, **fields).matches
    return [x.stretches_in_words or f"{x.measure}-{x.last_measure}" for x in matches]


TWO_ENDINGS = tune("C4 D4 E4 G4 B4 F4", "3 [1, 3 :|, 4 [2")


@pytest.mark.parametrize(
    ("progression", "wanted"),
    [
        ("I ii", ["1-2"]),
        ("V I", ["m. 3, then m. 1"]),
        ("ii V7", ["m. 2, then m. 4"]),
        ("V V7", []),
        ("ii V*", ["2-3", "m. 2, then m. 4"]),
        ("V I ii V7 vi", ["m. 3, then mm. 1\N{EN DASH}2, then mm. 4\N{EN DASH}5"]),
        # Each step is played, but never these in a row.
        ("V I ii V", []),
    ],
)
def test_a_progression_is_found_as_it_is_played(progression, wanted):
    corpus = library(TWO_ENDINGS, labels("I ii V V7 vi IV"))
    assert places(corpus, progression=progression) == wanted


def test_a_chord_that_goes_on_over_the_repeat_sign_makes_no_second_match():
    corpus = library(tune("C4 D4 E4 F4", "3 :|"), labels("I V I IV"))
    assert places(corpus, progression="V I") == ["2-3"]
    assert places(corpus, progression="I V") == ["1-2"]
    assert places(corpus, progression="I") == ["1-1", "3-3"]


def test_a_chord_that_is_held_into_a_repeated_passage_is_one_match():
    folded = library(tune("C4 D4 E4 F4 G4 A4", "2 |:, 5 :|"), labels("I I IV ii V vi"))
    notes, numbers = "C4 D4 E4 F4 G4 D4 E4 F4 G4 A4", "1234523456"
    unfolded = library(tune(notes, numbers=numbers), labels("I I IV ii V I IV ii V vi"))
    assert places(folded, progression="I") == places(unfolded, progression="I") == ["1-2"]


def test_a_match_across_a_jump_has_its_stretches_and_what_sounds_in_them():
    (match,) = found(library(TWO_ENDINGS, labels("I ii V V7")), progression="V I ii").matches
    assert match.stretches == [Stretch("3", "3", 2, 1), Stretch("1", "2", 0, 2)]
    assert (match.measure, match.last_measure, match.onset, match.duration) == ("3", "2", 2, 3)
    assert (match.notes, match.numerals) == (["n2", "n0", "n1"], ["V", "I", "ii"])
    assert match_record(match)["stretches"][1]["last_measure"] == "2"
    header, rows = match_table([match])
    assert next(rows)[header.index("stretches")] == "m. 3, then mm. 1\N{EN DASH}2"


def test_the_chords_before_a_cadence_in_the_second_ending_are_those_before_the_first():
    corpus = library(TWO_ENDINGS, labels("IV V vi I"), arrivals((2, "DC", 0.9), (3, "PAC", 0.8)))
    (match,) = found(corpus, progression="* * I", cadence="any").matches
    assert (match.numerals, match.cadence, match.confidence) == (["IV", "V", "I"], "PAC", 0.8)


def test_a_condition_holds_in_any_stretch_but_not_in_what_is_jumped_over():
    def with_pattern(measure):
        pattern = Pattern("passing", (measure - 1) * BEAT, BEAT, (measure - 1,), ("note",))
        corpus = library(TWO_ENDINGS, Analysis("patterns", "annotation", (pattern,)))
        return found(corpus, melody="D4 G4", match="exact", pattern="passing").total

    assert [with_pattern(measure) for measure in (2, 3, 4)] == [1, 0, 1]


def test_peoples_labels_follow_each_other_unless_the_models_are_played_between():
    mixed = labels("I! ii! V V7! vi", source="model")
    assert places(library(TWO_ENDINGS, mixed), progression="ii *", source="annotation") == [
        "m. 2, then m. 4"
    ]


def test_a_line_stops_at_a_jump():
    lines = Analysis("lines", "model", tuple(Link(*pair, 0.9) for pair in pairwise(range(6))))
    corpus = library(TWO_ENDINGS, lines)
    rising = {"melody": "C4 D4", "match": "contour", "along": "lines"}
    assert places(corpus, **rising) == ["1-2", "2-3", "4-5"]


def test_selected_notes_are_found_across_a_jump():
    piece = tune("G4 C4 A4 F#4 D5 Bb4 E5 D5 Bb4 E5 G4 C4 A4", "7 :|")
    first, second = found(library(piece), find="piece:8-13", min_similarity=1).matches
    assert (first.measure, second.stretches_in_words) == (
        "8",
        "mm. 5\N{EN DASH}7, then mm. 1\N{EN DASH}3",
    )


@pytest.mark.parametrize(
    ("fields", "total", "restated"),
    [
        ({"progression": "ii V"}, 1, 1),
        ({"progression": "V I"}, 1, 1),
        ({"progression": "I I6"}, 1, 0),
        ({"root_motion": "-5"}, 3, 2),
        ({"melody": "D4 E4", "match": "exact"}, 1, 1),
        ({"sonority": "D", "match": "exact"}, 1, 1),
        ({"cadence": "PAC"}, 1, 1),
    ],
    ids=str,
)
def test_a_repeat_that_is_written_out_has_the_matches_of_its_signs(fields, total, restated):
    folded = library(
        tune("C4 D4 E4 F4 A4", "4 :|"), labels("I6 ii V I IV"), arrivals((3, "PAC", 0.9))
    )
    unfolded = library(
        tune("C4 D4 E4 F4 C4 D4 E4 F4 A4", numbers="123412345"),
        labels("I6 ii V I I6 ii V I IV"),
        arrivals((3, "PAC", 0.9), (7, "PAC", 0.9)),
    )
    one, other = (found(corpus, score_id="piece", **fields) for corpus in (folded, unfolded))
    assert [(x.measure, x.last_measure) for x in one.matches] == [
        (x.measure, x.last_measure) for x in other.matches
    ]
    assert (other.total, other.in_written_out_repeats) == (total, restated)
    assert one.by_composer == other.by_composer
    assert found(unfolded, score_id="piece", fold_repeats=False, **fields).total == total + restated


def test_what_only_the_written_out_repeat_has_is_listed():
    piece = tune("C4 D4 E4 F4 C4 D4 E4 F4", numbers="12341234")
    (match,) = found(library(piece, labels("I ii V I I IV V I")), progression="IV V").matches
    assert match.onset == 5


def beats_library(beats, signs=""):
    """From (note, numeral, figures) for each beat. A label lasts while its numeral does."""
    piece = with_signs(score(" ".join(beat[0] for beat in beats), time="2/4"), signs)
    harmonies, symbols, onset = [], [], 0
    for numeral, same in groupby(beat[1] for beat in beats):
        length, label = len(list(same)) * BEAT, parse_harmony(numeral, Key.parse("C"))
        harmonies.append(replace(label, onset_ticks=onset, duration_ticks=length))
        symbols.append(chord_symbol(piece, SYMBOLS[numeral], onset, length))
        onset += length
    stacks = [Figures(n * BEAT, BEAT, (x[2],), (n,)) for n, x in enumerate(beats) if x[2]]
    tasks = {"harmony": harmonies, "symbols": symbols, "figures": stacks}
    return piece, library(piece, *(Analysis(x, "annotation", tuple(tasks[x])) for x in tasks))


CHORD_SEARCHES = [
    *({"progression": text} for text in ("V", "V I", "* I *", "ii ... I", "* * * *")),
    *({"root_motion": text} for text in ("-5", "* +2")),
    *({"symbols": text} for text in ("G C", "* Dm *")),
]
BEAT_SEARCHES = [
    {"melody": "C4 D4"},
    {"melody": "C4 D4 C4", "match": "contour"},
    {"pitch_set": "024", "melodic": True},
    *({"figures": text} for text in ("6 7", "* 5/3", "* * *")),
    {"figures": "7 *", "bass_motion": "falling"},
]


@pytest.mark.parametrize("signs", [ENDINGS, MINUET, CODA])
@pytest.mark.parametrize("seed", range(3))
def test_search_with_jumps_finds_what_a_plain_search_of_the_unfolded_music_does(signs, seed):
    dice = random.Random(f"{seed} {signs}")
    choices = (["C4", "D4", "E4"], ["I", "I", "V", "V", "IV", "ii"], ["6", "7", "", ""])
    beats = [[dice.choice(own) for own in choices] for _ in range(24)]
    piece, written = beats_library(beats, signs)
    heard = [2 * measure + beat for measure in playing_order(piece.measures) for beat in (0, 1)]
    unfolded = beats_library([beats[beat] for beat in heard])[1]

    def beats_of(match):
        spans = [(int(x.onset), int(x.duration)) for x in match.stretches or [match]]
        return [beat for onset, length in spans for beat in range(onset, onset + length)]

    def identity(own):
        """The first and the last chord may last longer on one pass than on another."""
        chords = [list(same) for _, same in groupby(own, lambda beat: beats[beat][1])]
        if fields in BEAT_SEARCHES:
            return own[0], own[-1]
        return (chords[0][-1], chords[-1][0]) if len(chords) > 1 else (own[0],)

    across = 0
    for fields in CHORD_SEARCHES + BEAT_SEARCHES:
        matches = found(written, **fields).matches
        plain = [[heard[x] for x in beats_of(one)] for one in found(unfolded, **fields).matches]
        assert all(beats_of(match) in plain for match in matches), fields
        if fields == {"progression": "V"}:
            # A chord that starts within another one is that chord on a later pass.
            held = {
                later
                for own in plain
                for beat, later in pairwise(own)
                if own[0] < later == beat + 1
            }
            plain = [own for own in plain if own[0] not in held]
        once = sorted(identity(beats_of(match)) for match in matches)
        assert once == sorted(set(map(identity, plain))), fields
        across += sum(bool(match.stretches) for match in matches)
    assert across
