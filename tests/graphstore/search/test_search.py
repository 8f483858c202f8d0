"""Each search against a plain loop over the scores, and against its own Cypher."""

from itertools import pairwise

import pytest

from graphstore.cypher.guard import check_tokens
from graphstore.search.query import Query
from graphstore.search.run import search
from graphstore.search.strands import strands as indexed_strands
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from scoregraph.model.notes import note_id
from scoregraph.theory.pitch import octave_of, step_of
from tests.music import cadences, score


def run(library, **fields):
    results = search(library.store.database, library.index.corpus(), Query(limit=10_000, **fields))
    check_tokens(results.cypher)
    by_cypher = [
        (row["score_id"], row["onset"]) for row in library.store.database.read(results.cypher)
    ]
    assert sorted(by_cypher) == sorted((m.score_id, m.onset) for m in results.matches)
    assert results.total == len(results.matches) == sum(row.matches for row in results.by_composer)
    return results.matches


def strands(piece, layers, along):
    notes = piece.notes.rows()
    if along == "lines":
        runs = []
        for link in layers[2].items:
            if not runs or runs[-1][-1] != link.first:
                runs.append([link.first])
            runs[-1].append(link.second)
        return runs
    chords = {}
    for index, note in enumerate(notes):
        if note.duration_ticks:
            chords.setdefault(note.part, {}).setdefault(note.onset_ticks, []).append(index)
    return [
        [chord[0 if along == "bottom" else -1] for chord in part.values()]
        for part in chords.values()
    ]


def rises(notes):
    return [b.midi - a.midi for a, b in pairwise(notes)]


def steps(notes):
    places = [7 * octave_of(n.tpc, n.midi) + "CDEFGAB".index(step_of(n.tpc)) for n in notes]
    return [b - a for a, b in pairwise(places)]


def lengths(notes):
    return [note.duration_ticks / 48 for note in notes]


MELODIES = [
    ({"melody": "G4 A4 B4"}, lambda n: rises(n) == [2, 2]),
    ({"melody": "C5 D5", "match": "exact"}, lambda n: [x.midi for x in n] == [72, 74]),
    ({"melody": "G4 A4 B4", "match": "diatonic"}, lambda n: steps(n) == [1, 1]),
    ({"melody": "C4 G4 D4", "match": "contour"}, lambda n: rises(n)[0] > 0 > rises(n)[1]),
    ({"melody": "C4 D4", "match": "inversion"}, lambda n: rises(n) == [-2]),
    (
        {"melody": "C4 D4 C4", "pitch_tolerance": 1},
        lambda n: 1 <= rises(n)[0] <= 3 and -3 <= rises(n)[1] <= -1,
    ),
    ({"melody": "C4:1/4 C4:1/2"}, lambda n: rises(n) == [0] and lengths(n) == [1, 2]),
    ({"melody": "C4:1/4 C4:1/2", "rhythm": False}, lambda n: rises(n) == [0]),
    (
        {"melody": "C4:1 C4:1", "any_tempo": False},
        lambda n: rises(n) == [0] and lengths(n) == [1, 1],
    ),
    (
        {"melody": "C4:2 C4:3", "duration_tolerance": 0.5},
        lambda n: rises(n) == [0] and lengths(n) != [2, 1],
    ),
]


@pytest.mark.parametrize("along", ["voices", "lines", "bottom"])
@pytest.mark.parametrize(("fields", "fits"), MELODIES, ids=[str(m[0]) for m in MELODIES])
def test_a_melody_is_found_where_a_loop_finds_it(library, fields, fits, along):
    count = len(fields["melody"].split())
    expected = {
        (piece.id, *map(note_id, run[i : i + count]))
        for piece, layers in library.pieces
        for run in strands(piece, layers, along)
        for i in range(len(run) - count + 1)
        if fits([piece.notes.rows()[note] for note in run[i : i + count]])
    }
    found = run(library, along=along, **fields)
    assert {(m.score_id, *m.notes) for m in found} == expected != set()
    assert [m.similarity for m in found] == sorted((m.similarity for m in found), reverse=True)


def names(spans):
    return [h.numeral for h in spans]


PROGRESSIONS = [
    ({"progression": "V7 I"}, [2], lambda h: names(h) == ["V7", "I"]),
    (
        {"progression": "V7 I", "inversions": False},
        [2],
        lambda h: h[0].numeral in ("V7", "V65") and h[1].numeral in ("I", "I6"),
    ),
    (
        {"progression": "IV|vi * V*"},
        [3],
        lambda h: h[0].numeral in ("IV", "vi") and h[2].numeral in ("V", "V7", "V65"),
    ),
    (
        {"progression": "Cad64 ... I"},
        [2, 3, 4, 5, 6],
        lambda h: h[0].six_four and h[-1].numeral == "I",
    ),
    (
        {"progression": "* V7", "mode": "minor"},
        [2],
        lambda h: h[1].numeral == "V7" and h[0].chord.key.minor,
    ),
    (
        {"progression": "I *", "min_confidence": 0.5},
        [2],
        lambda h: h[0].numeral == "I" and 0.3 not in [x.confidence for x in h],
    ),
    (
        {"progression": "IV", "source": "model"},
        [1],
        lambda h: h[0].numeral == "IV" and h[0].confidence,
    ),
]


@pytest.mark.parametrize(
    ("fields", "sizes", "fits"), PROGRESSIONS, ids=[str(p[0]) for p in PROGRESSIONS]
)
def test_a_progression_is_found_where_a_loop_finds_it(library, fields, sizes, fits):
    expected = {
        (piece.id, piece.quarters(spans[0].onset_ticks))
        for piece, (layer, *_) in library.pieces
        for size in sizes
        for spans in (layer.items[i : i + size] for i in range(len(layer.items) - size + 1))
        if spans[0].chord.key == spans[-1].chord.key and fits(spans)
    }
    assert {(m.score_id, m.onset) for m in run(library, **fields)} == expected != set()


def sounding(piece, time):
    return [
        n for n in piece.notes.rows() if n.onset_ticks <= time < n.onset_ticks + n.duration_ticks
    ]


def test_a_progression_may_have_to_end_in_a_cadence(library):
    expected = {
        (piece.id, piece.quarters(a.onset_ticks))
        for piece, (layer, arrivals, _) in library.pieces
        for a, b in pairwise(layer.items)
        for c in arrivals.items
        if a.chord.key == b.chord.key
        and c.type == "HC"
        and b.onset_ticks <= c.onset_ticks < b.offset_ticks
    }
    assert {
        (m.score_id, m.onset) for m in run(library, progression="* *", cadence="HC")
    } == expected


def test_degrees_are_those_of_the_outer_notes(library):
    def has(piece, harmony, pick, fifths):
        times = {
            t
            for t in (harmony.onset_ticks, *piece.notes.onset_ticks)
            if harmony.onset_ticks <= t < harmony.offset_ticks
        }
        outer = (
            (t, pick(notes, key=lambda n: n.midi)) for t in times if (notes := sounding(piece, t))
        )
        return any(
            max(n.onset_ticks, harmony.onset_ticks) == t
            and n.tpc - harmony.chord.key.tonic == fifths
            for t, n in outer
        )

    expected = {
        (piece.id, piece.quarters(a.onset_ticks))
        for piece, (layer, *_) in library.pieces
        for a, b in pairwise(layer.items)
        if a.chord.key == b.chord.key and has(piece, a, max, 2) and has(piece, b, min, 0)
    }
    found = run(library, melody_degrees="2 *", bass_degrees="* 1")
    assert {(m.score_id, m.onset) for m in found} == expected != set()


@pytest.mark.parametrize(
    ("fields", "fits"),
    [
        (
            {"sonority": "G B D"},
            lambda c, bass: any({(x - t) % 12 for x in c} == {0, 4, 7} for t in c),
        ),
        ({"sonority": "0 4", "subset": True}, lambda c, bass: any((t + 4) % 12 in c for t in c)),
        ({"sonority": "0 7", "same_bass": True}, lambda c, bass: c == {bass, (bass + 7) % 12}),
        ({"sonority": "C E", "match": "exact"}, lambda c, bass: c == {0, 4}),
    ],
)
def test_a_sonority_is_found_where_a_loop_finds_it(library, fields, fits):
    expected = {
        (piece.id, piece.quarters(time))
        for piece, _ in library.pieces
        for time in piece.notes.onset_ticks[~piece.notes.grace].tolist()
        if fits(
            {n.midi % 12 for n in sounding(piece, time)},
            min(n.midi for n in sounding(piece, time)) % 12,
        )
    }
    assert {(m.score_id, m.onset) for m in run(library, **fields)} == expected != set()


@pytest.mark.parametrize(
    ("filters", "pieces"),
    [
        ({"composer": "o'nei"}, "23"),
        ({"corpus": "corpus 0", "year_from": 1805}, "1"),
        ({"year_to": 1806}, "01"),
        ({"composer": '" OR true //'}, ""),
    ],
)
def test_filters_choose_scores(library, filters, pieces):
    assert {m.title[-1] for m in run(library, melody="C4 C4", **filters)} == set(pieces)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"melody": "C4 H4 E4"}, "melody: token 2, 'H4' at character 4"),
        ({"progression": "ii6  X7"}, "progression: token 2, 'X7' at character 6"),
        ({"progression": "V ..."}, "token 2, '...', must stand between"),
        ({"progression": "V I", "bass_degrees": "5"}, "one degree for each of the 2"),
        ({"sonority": " "}, "sonority: give from 1"),
        ({}, "Give one of"),
    ],
)
def test_a_malformed_pattern_is_pointed_at(library, fields, cause):
    with pytest.raises(InputError, match=cause):
        run(library, **fields)


def test_a_change_of_labels_keeps_what_was_derived_from_the_notes(library):
    piece = score("Bb4 A4 C5 B4 G6")
    library.store.add(piece, [cadences(piece, (1, "HC"), source="model")])
    before = library.index.corpus()
    melodies, types = (
        indexed_strands(before, "voices", "model"),
        before.column("model cadence", "type"),
    )
    library.store.put(piece, [cadences(piece, (1, "HC"), (4, "PAC"), source="model")])
    after = library.index.corpus()
    library.store.delete(piece.id)
    assert indexed_strands(after, "voices", "model") is melodies
    assert len(after.column("model cadence", "type")) == len(types) + 1


def test_matches_across_the_borders_of_blocks_are_found(library, monkeypatch):
    whole = run(library, melody="C4 D4 C4", match="contour")
    monkeypatch.setattr("graphstore.search.melody._BLOCK", 7)
    assert run(library, melody="C4 D4 C4", match="contour") == whole != []


def test_the_index_follows_the_store(library):
    piece, motto = score("Bb4 A4 C5 B4 F#6"), "Bb3 A3 C4 B3 F#5"
    library.store.add(piece)
    assert [m.notes for m in run(library, melody=motto)] == [["n0", "n1", "n2", "n3", "n4"]]
    library.store.add(piece, entry=Entry(composer="Bach"))
    assert [m.composer for m in run(library, melody=motto)] == ["Bach"]
    library.store.delete(piece.id)
    assert run(library, melody=motto) == []
