"""Each search is written for the columns and as Cypher. Random searches hold the two equal."""

import random
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

from graphstore.analyses.corrections import Correction
from graphstore.cypher.guard import check_tokens
from graphstore.search.index import SearchIndex
from graphstore.search.played import Played
from graphstore.search.query import Query
from graphstore.search.run import search
from graphstore.store import Store
from scoregraph.model.analysis import (
    CADENCE_ROLES,
    Analysis,
    Cadence,
    Figures,
    KeySpan,
    Link,
    ModalCadence,
    Occurrence,
    Pattern,
    Segment,
)
from scoregraph.model.catalog import Entry
from scoregraph.model.corrections import Edit
from scoregraph.model.harmonies import parse_harmony
from scoregraph.model.stated import chord_symbol
from scoregraph.model.voices import voice_numbers
from scoregraph.theory.pitch import Key
from tests.graphstore.search.test_order import CODA, ENDINGS, MINUET, with_signs
from tests.music import parse
from tests.platforms import wipe

SEARCHES_OF_EACH_KIND = 4
QUARTERS = 48
NUMERALS = [
    *["I", "V", "V7"] * 4,
    *["I6", "I64", "I(9)", "V(4)", "V(4)", "Cad64", "Cad64", "V65", "V7(4)", "V43/V", "V(64)/V"],
    *["V7/V", "ii6", "IV", "viio7", "Ger65", "Ger7", "It6", "N6"],
]
STACKS = ["7", "7/#", "6", "6", "#6", "n6", "6/3", "6/5", "5/3", "4", "#", "n"]
SYMBOLS = ["C", "C6", "C/E", "G7", "G7", "G9", "Dm7", "F", "C7", "N.C."]
SYLLABLES = ["Herz", "mein", "Her-zen", "la", "la", "Thrä-nen"]
MODAL = {"idiom": "modal polyphony", "final": "C", "system": "durus", "cleffing": "G2 F4"}
MODAL["mode"] = "Ionian on C"
PASSAGES = """
MATCH (s:Score)-[:HAS_MEASURE]->(m) SET s.passages = 'v1'
CREATE (s)-[:HAS_PASSAGE]->(p:Passage {model: 'v1', embedding: [m.index, s.year - 1799.5]})
SET p += m {.score_id, .onset, .onset_ticks, .duration, .duration_ticks, measure: m.number}
"""


def random_score(dice, order=range(QUARTERS // 4)):
    """A song with triplets, grace notes and chords, over two voices on one staff.

    A measure that comes again in the `order` is written out, under its own number.
    """

    def bars(notes):
        beats = [*notes, f"{notes[0]}/{notes[1]}/", "z", f"(3{notes[0]}/{notes[1]}/{notes[2]}/"]
        halves = [a + b for a in beats for b in beats] + [f"{note}2" for note in notes] * 3
        drawn = ["".join(dice.choices(halves, k=2)) for _ in order]
        return "|".join(drawn[position] for position in order)

    voices = [["c", "d", "e", "_e", "{g}f", "[ce]"], ["G,", "E", "C", "[CE]"], ["C,", "G,", "F,"]]
    song, tenor, bass = map(bars, voices)
    words = " ".join(dice.choices(SYLLABLES, k=24))
    head = "X:1\n%%score 1 (2 3)\nM:4/4\nL:1/4\nK:C\n"
    piece = parse(f"{head}V:1\n{song}|\nw: {words}\nV:2\n{tenor}|\nV:3\n{bass}|\n").score
    numbered = zip(piece.measures, order, strict=True)
    return replace(piece, measures=tuple(replace(x, number=str(n + 1)) for x, n in numbered))


def random_layers(dice, piece, source, quarters=QUARTERS, **details):
    """All that can be searched, in the first so many quarters."""
    beat, end = piece.ticks_per_quarter, quarters * piece.ticks_per_quarter

    def share():
        return dice.choice([0.3, 0.7, 0.9, 0.9]) if source == "model" else None

    def spans(count):
        return pairwise([0, *sorted(dice.sample(range(beat, end, beat), count - 1)), end])

    harmonies, key = [], Key.parse("C")
    for start, stop in spans(quarters * 3 // 4):
        key = dice.choice([key] * 20 + [*map(Key.parse, ["C", "c", "G", "f#", "Bb"])])
        label = parse_harmony(dice.choice(NUMERALS), key)
        time = {"onset_ticks": start, "duration_ticks": stop - start}
        harmonies.append(replace(label, **time, confidence=share()))
    rows = [(i, note) for i, note in enumerate(piece.notes.rows()) if note.onset_ticks < end]
    line = {note.onset_ticks: i for i, note in rows if note.part == 0 and note.duration_ticks}
    found = [(at, line[at]) for at in sorted(dice.sample(sorted(line), quarters // 3))]
    functions = ["exposition", "development", "", "development", "coda"]
    items = {
        "harmony": harmonies,
        "cadence": [
            Cadence(at, dice.choice(["PAC", "HC"]), None, (n,), share()) for at, n in found
        ],
        "lines": [Link(*pair, share()) for pair in pairwise(line.values()) if dice.random() < 0.9],
        "patterns": [
            Pattern(kind, at, dice.choice([1, 3]) * beat, (n,), ("note",), detail, share())
            for at, n in found[:-3]
            for kind, detail in [dice.choice([("suspension", "4-3"), ("passing", "")])]
        ],
        "form": [
            Segment(start, stop - start, "section", confidence=share(), function=name)
            for (start, stop), name in zip(spans(5), functions, strict=True)
        ],
    }
    return [Analysis(task, source, tuple(own), **details) for task, own in items.items()]


def motif_layer(piece, source):
    """Three motifs in turn, on every ninth note and the two after it."""
    dice, onsets, occurrences = random.Random(piece.id + source), piece.notes.onset_ticks, []
    for turn, note in enumerate(range(0, len(onsets) - 2, 9)):
        span = int(onsets[note]), piece.ticks_per_quarter
        own = (note, note + 1, note + 2), turn % 3 + 1, dice.choice([(), ("inverted",)])
        share = dice.choice([0.3, 0.9]) if source == "model" else None
        occurrences.append(Occurrence("abc"[turn % 3], *span, *own, confidence=share))
    return Analysis("motifs", source, tuple(occurrences))


def stated_layers(dice, piece):
    """Figures under some of the lowest voice's notes, up to two on each, and chord symbols."""
    beat, stacks = piece.ticks_per_quarter, []
    voices = voice_numbers(piece.notes)
    for index, note in enumerate(piece.notes.rows()):
        count = dice.choice([0, 1, 1, 2]) if voices[index] == voices.max() else 0
        for place in range(count):
            length, figures = note.duration_ticks // count, dice.choice(STACKS).split("/")
            onset = note.onset_ticks + place * length
            stacks.append(Figures(onset, length, tuple(figures), (index,)))
    symbols = [chord_symbol(piece, dice.choice(SYMBOLS), n * beat, beat) for n in range(QUARTERS)]
    return [
        Analysis("figures", "annotation", tuple(stacks)),
        Analysis("symbols", "annotation", tuple(symbols)),
    ]


def layers_without_numerals(dice, piece):
    """Keys, and modal cadences whose roles go to any of the notes there."""
    beat, keys = piece.ticks_per_quarter, ["C", "a", "G", "e"]
    spans = [KeySpan(12 * n * beat, 12 * beat, Key.parse(x), 0.9) for n, x in enumerate(keys)]
    cadences = []
    for at in range(0, QUARTERS * beat, 2 * beat):
        notes = tuple(dice.sample(piece.notes_at(at), len(piece.notes_at(at))))[:3]
        own = {"goal": dice.choice([0, 1]), "roles": CADENCE_ROLES[: len(notes)]}
        kind = dice.choice(["authentic", "phrygian"])
        cadences.append(ModalCadence(at, kind, None, notes, dice.choice([0.3, 0.9]), **own))
    return [
        Analysis("keys", "model", tuple(spans), model="v1"),
        Analysis("cadence", "model", tuple(cadences), model="v1"),
    ]


@pytest.fixture(scope="module")
def library(server):
    """Scores with each way in which labels of several sources can stand beside each other."""
    wipe(server)
    store, dice = Store(server), random.Random(0)
    forms = [ENDINGS, MINUET, ENDINGS, CODA, "", "", CODA]
    pieces = [with_signs(random_score(dice), form) for form in forms]
    pieces.append(random_score(dice, [*range(4), *range(4), *range(4, 8)]))
    predicted, annotated, corrected, partial, overruled, bare, modal, written_out = pieces

    def annotation(piece, **details):
        return random_layers(dice, piece, "annotation", **{"author": "Ana"} | details)

    half = {"quarters": 24, "until_ticks": 24 * partial.ticks_per_quarter - 1}
    for index, piece in enumerate(pieces):
        layers = [] if piece is bare else random_layers(dice, piece, "model", model="v1")
        if piece is modal:
            layers = layers_without_numerals(dice, piece)
        if piece in (annotated, modal, written_out):
            layers += stated_layers(dice, piece)
        if piece in (annotated, overruled):
            layers += annotation(piece)
        if piece is annotated:
            layers += annotation(piece, author="Ben")
        if piece is partial:
            layers += annotation(piece, **half)
        if piece in (predicted, annotated, modal):
            layers.append(motif_layer(piece, "model"))
        if piece in (annotated, partial):
            layers.append(motif_layer(piece, "annotation"))
        composer = ["Antonín Dvořák", "Amy Beach"][index % 2]
        store.add(piece, layers, entry=Entry("ab"[index % 2], composer=composer, year=1800 + index))
    models = store.load_with_layers(overruled.id, sources=["model"])[1]
    store.revise(overruled, lambda revision: [revision.choose(layer) for layer in models])
    for piece in (corrected, overruled):
        edits = [
            Edit(layer.task, (item,))
            for layer in annotation(piece)[: 5 if piece is corrected else 1]
            for item in layer.items[1:9]
        ]
        store.correct(piece, [Correction(edit, "Eva") for edit in edits])
    tagged = "MATCH (s:Score) WHERE s.id IN $ids SET s.tags = ['week 3'], s.piece = $ids[0]"
    server.write(tagged, ids=[predicted.id, annotated.id])
    server.write("MATCH (s:Score {id: $id}) SET s += $facts", id=modal.id, facts=MODAL)
    return SimpleNamespace(database=server, corpus=SearchIndex(store.database).corpus())


def choices(name):
    """All values of an option that has only a few."""
    kind = Query.model_fields[name].annotation
    if kind is bool:
        return [True, False]
    return list(get_args(kind if get_origin(kind) is Literal else get_args(kind)[0]))


PROGRESSIONS = ["V I|i", "* V*", "V(4) *", "Cad64 *", "V4-3|V64-53 *", "I64 *", "Ger *", "*/V *"]
PROGRESSIONS += ["V ... I|i", "V(4) ... V*", "* Cad64", "V7(4)|I(9) V*|I", "* *"]
CADENCE = {"cadence": ["PAC", "HC", "any"]}
CHORDS = {name: choices(name) for name in ("inversions", "six_four_apart")} | CADENCE
DEGREES = {"bass_degrees": ["1 *", "* 5", "4 *"], "melody_degrees": ["* 3", "2 *", "b3 *"]}
NAMED = {
    "pattern": ["suspension", "passing|suspension"],
    "lyrics": ["Herz*", "la", "la la", "Tränen", "mein"],
    "section": ["exposition", "development", "coda"],
}
KINDS = {
    "melody": (
        ["C5 D5", "C5:1/2 D5:1/2", "C5:1/3 D5:1/3 E5:1/3", "E5:1 C5 C5:1", "G3 C3:2"],
        {name: choices(name) for name in ("match", "along", "rhythm", "any_tempo")}
        | {"pitch_tolerance": [1, 2], "duration_tolerance": [0.5, 1]},
    ),
    "progression": (PROGRESSIONS, CHORDS | {"match": ["exact"]}),
    "melody_degrees": (["* *", "1 *", "3 2"], CHORDS | DEGREES | {"progression": PROGRESSIONS}),
    "root_motion": (["-5", "+2", "* -5", "+P5 *", "-m3"], CADENCE),
    "cadence": (CADENCE["cadence"], {}),
    "sonority": (
        ["C E G", "0 7", "C E", "G C"],
        {"subset": [True], "same_bass": [True], "match": ["exact"]},
    ),
    "degree": (
        [1, 5],
        {"cadence": ["modal", "phrygian"]}
        | {"cantizans": ["1", "part 2"], "tenorizans": ["2"], "bassizans": ["any"]},
    ),
    "goal": (["C", "G"], {name: [value] for name, value in MODAL.items()}),
    "figures": (
        ["7-6", "6", "6 *", "* 5/3", "#", "n6 *", "6 6"],
        {"match": ["exact", "diatonic"], "subset": [True]}
        | {"bass_motion": ["falling", "rising", "held", "+4", "* -5"]},
    ),
    "symbols": (
        ["G7 C", "C C6", "* C", "N.C. *", "C/E", "Dm G7 *"],
        {"match": ["exact"], "extensions": [False]},
    ),
    "pitch_set": (
        ["3-11", "3-7A", "025", "C D"],
        {"melodic": [True], "along": choices("along"), "match": ["exact"]},
    ),
    "pattern": (NAMED["pattern"], {"detail": ["4-3", "4", ""], "match": ["exact"]}),
    "lyrics": (NAMED["lyrics"], {}),
    "section": (NAMED["section"], {}),
    "motif": (
        ["a", "any"],
        {"motif_rank": [2], "variation": ["inverted", "unchanged"], "key": ["C", "a minor"]},
    ),
}
"""For each kind of search, what it may ask for, and its own options."""
LABELS = {"source": ["annotation", "model"], "min_confidence": [0.5, 0.7]}
NARROWING = NAMED | {"mode": ["major", "minor"], "each_piece_once": [True]}
SCORES = {
    "corpus": ["a"],
    "composer": ["dvorak"],
    "tag": ["week 3"],
    "year_from": [1802],
    "year_to": [1804],
}


def random_search(dice, kind):
    wanted, options = KINDS[kind]
    # No model writes figures or symbols.
    labels = 0.1 if kind in ("figures", "symbols") else 0.6
    chances = [(options, 0.5), (LABELS, labels), (NARROWING, 0.15), (SCORES, 0.06)]
    fields = {
        name: dice.choice(values)
        for group, chance in chances
        for name, values in group.items()
        if dice.random() < chance
    }
    return fields | {kind: dice.choice(wanted)}


def agreed(library, kind, fields):
    """The number of matches, which the columns and the Cypher must have alike."""

    def place(row):
        return [
            round(row[name], 6) if isinstance(row[name], float) else row[name] for name in names
        ]

    results = search(library.database, library.corpus, Query(limit=None, **fields))
    check_tokens(results.cypher)
    names = ["score_id", "measure", "onset"]
    # Cadences, sonorities and sections are shown with another length than they have.
    if kind not in ("cadence", "degree", "goal", "sonority", "pitch_set", *NAMED):
        names.append("duration")
    if kind == "melody" or fields.get("melodic"):
        names.append("notes")
    by_cypher = sorted(map(place, library.database.read(results.cypher)))
    assert by_cypher == sorted(place(vars(match)) for match in results.matches), fields
    return results.total


def test_every_field_is_drawn():
    drawn = {*KINDS, *LABELS, *NARROWING, *SCORES}.union(*(own for _, own in KINDS.values()))
    # `like` runs its own Cypher, and `test_named` searches by `score_id`.
    left = {"like", "score_id", "offset", "limit", "fold_repeats"}
    without_cypher = {"find", "min_similarity", "thorough"}
    assert Query.model_fields.keys() - drawn == left | without_cypher


@pytest.mark.parametrize("kind", KINDS)
def test_the_shown_cypher_finds_the_places_that_the_columns_do(library, kind):
    dice = random.Random(kind)
    assert sum(
        agreed(library, kind, random_search(dice, kind)) for _ in range(SEARCHES_OF_EACH_KIND)
    )


@pytest.mark.parametrize("labels", [{"source": "annotation"}, {"min_confidence": 0.7}], ids=str)
def test_the_cypher_follows_the_same_lines(library, labels):
    assert agreed(library, "melody", {"melody": "C5 D5", "along": "lines"} | labels)


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (
            "pitch_set",
            {"pitch_set": "025", "melodic": True, "along": "lines", "min_confidence": 0.7},
        ),
        ("progression", {"progression": "*"}),
        ("symbols", {"symbols": "* *", "fold_repeats": False}),
        ("progression", {"progression": "* *", "cadence": "any", "pattern": "passing"}),
        ("figures", {"figures": "* 5/3", "bass_motion": "falling"}),
        ("sonority", {"sonority": "C E G", "mode": "minor", "idiom": "modal"}),
    ],
)
def test_the_cypher_agrees_where_chance_seldom_leads(library, kind, fields):
    assert agreed(library, kind, fields)


@pytest.mark.parametrize("label", ["Harmony", "ChordSymbol"])
def test_the_labels_that_count_lead_to_those_that_are_played_next(library, label):
    """Also where corrections and a partial annotation are combined with the model's labels."""
    query = f"""
    MATCH (a:{label} {{preferred: true}})-[r:PLAYED_NEXT]->(b) WHERE b.preferred AND r.preferred
    RETURN a.score_id AS score_id, [a.onset_ticks, r.pass, b.onset_ticks, r.next_pass] AS step
    """
    stored = sorted((row["score_id"], *row["step"]) for row in library.database.read(query))
    played, wanted = Played.of(library.corpus), []
    table = {"Harmony": "preferred harmony", "ChordSymbol": "preferred symbol"}[label]
    for score, rows in zip(played.scores, pairwise(played.starts(table)), strict=True):
        written = played.written_rows(table, np.arange(*rows))
        onsets = library.corpus.column(table, "onset")[written].tolist()
        heard = [(onset, onsets[: place + 1].count(onset)) for place, onset in enumerate(onsets)]
        wanted += [(score.id, *earlier, *later) for earlier, later in pairwise(heard)]
    assert stored == sorted(wanted)
    assert max(step[2] for step in stored) > 1


def test_the_steps_that_are_not_made_again_are_those_that_search_finds(library):
    query = """
    MATCH (a:Harmony {preferred: true})-[:PLAYED_NEXT {again: false}]->(b) WHERE a.root <> b.root
    MATCH (s:Score {id: a.score_id}) WHERE s.played_ticks IS NOT NULL
    RETURN s.id AS score_id, count(*) AS steps
    """
    steps = {row["score_id"]: row["steps"] for row in library.database.read(query)}
    found = {x: search(None, library.corpus, Query(root_motion="*", score_id=x)) for x in steps}
    assert steps == {score_id: results.total for score_id, results in found.items()} != {}


def test_a_condition_keeps_the_columns_of_the_cypher(library):
    def columns(**fields):
        results = search(library.database, library.corpus, Query(sonority="0 7", **fields))
        return list(library.database.read(results.cypher)[0])

    assert columns(mode="major", lyrics="la") == columns()


def test_passages_under_a_condition_stay_in_the_order_of_their_likeness(library):
    library.database.write(PASSAGES)
    query = Query(like={"score_id": library.corpus.scores[0].id}, mode="major", limit=None)
    results = search(library.database, library.corpus, query)
    by_cypher = [(row["score_id"], row["onset"]) for row in library.database.read(results.cypher)]
    assert by_cypher == [(match.score_id, match.onset) for match in results.matches] != []
