"""Music without numerals: modal cadences, the keys of melodies, and pitch-class sets."""

from dataclasses import replace

import pytest
from music21 import chord
from pydantic import ValidationError

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.search.query import Query
from graphstore.search.set_classes import SETS, class_of
from graphstore.search.sources import LabelSource
from graphstore.statistics.counting import Request, Trust
from graphstore.statistics.errors import TableErrors
from graphstore.statistics.examples import Bar, examples
from graphstore.statistics.tables import statistics
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, KeySpan, ModalCadence
from scoregraph.model.score import Part
from scoregraph.theory.pitch import Key, parse_class
from tests.graphstore.search.test_one_definition import (
    BEAT,
    PIECE,
    arrivals,
    found,
    labels,
    records,
)
from tests.graphstore.search.test_stated import counts, onsets
from tests.music import score

DUO = replace(
    score("C#4 D4 G4 A4 F#4 G4", "E3 D3 Bb3 A3 A3 G3"),
    parts=(Part("P1", "Contratenor"), Part("P2", "Tenor")),
)
DORIAN = {"idiom": "modal polyphony", "final": "G", "system": "mollis", "cleffing": "C3 C4"}
DORIAN["mode"] = "transposed Dorian on G"


def clausulae(*places):
    """From (quarter, kind, goal, the roles from the lowest note up)."""
    items = (
        ModalCadence(
            at * DUO.ticks_per_quarter, kind, None, (2 * at, 2 * at + 1), 0.8,
            goal=parse_class(goal), roles=tuple(roles.split()),
        )
        for at, kind, goal, roles in places
    )  # fmt: skip
    return Analysis("cadence", "model", tuple(items))


def library(*pieces):
    """From (score, layers, what the catalogue knows)."""
    listed = [Listed(f"s{n}", "", "Anon.", None, [], "", **x[2]) for n, x in enumerate(pieces)]
    return Corpus(listed, [digest_of(piece, layers) for piece, layers, _ in pieces])


CADENCES = clausulae(
    (1, "clausula vera", "D", "tenorizans cantizans"),
    (3, "phrygian", "A", "tenorizans cantizans"),
    (5, "clausula vera", "G", "cantizans tenorizans"),
)
KEYS = tuple(KeySpan(12 * n * BEAT, 12 * BEAT, Key.parse(x), 0.7) for n, x in enumerate("aC"))
MIXED = library(
    (DUO, [CADENCES], DORIAN),
    (DUO, [clausulae()], DORIAN),
    (PIECE, [labels("V I", "model"), arrivals((1, "PAC", 0.9))], {"idiom": "tonal"}),
    (PIECE, [Analysis("keys", "model", KEYS)], {"idiom": "single melody"}),
)


@pytest.mark.parametrize(
    ("fields", "places"),
    [
        ({"cadence": "modal"}, [1, 3, 5]),
        ({"cadence": "any"}, [1, 3, 5, 1]),
        ({"cadence": "Phrygian"}, [3]),
        ({"goal": "d"}, [1]),
        ({"degree": 2}, [3]),
        ({"cantizans": "tenor"}, [5]),
        ({"cadence": "clausula vera", "tenorizans": "2"}, [1]),
        ({"bassizans": "any"}, []),
        ({"cadence": "any", "mode": "dorian", "final": "g", "cleffing": "c3 c4"}, [1, 3, 5]),
        ({"cadence": "any", "mode": "Dorian on D"}, []),
        ({"cadence": "any", "system": "cantus durus"}, []),
        ({"melody": "C#4 D4", "idiom": "modal", "match": "exact"}, [0, 0]),
    ],
)
def test_modal_cadences_are_found_by_kind_goal_degree_and_voice(fields, places):
    assert onsets(MIXED, **fields) == places


def test_a_modal_match_names_its_goal_and_its_voices():
    (match,) = found(MIXED, cadence="phrygian").matches
    assert (match.goal, match.degree, match.notes, match.key) == ("A", 2, ["n6", "n7"], None)
    assert (match.cantizans, match.tenorizans, match.bassizans) == ("Contratenor", "Tenor", None)


@pytest.mark.parametrize(
    ("fields", "searched"),
    [({"cadence": "PAC"}, 1), ({"progression": "V"}, 1), ({"cadence": "phrygian"}, 2)],
)
def test_a_rate_is_of_the_pieces_that_have_such_labels(fields, searched):
    results = found(MIXED, **fields)
    assert (results.by_composer[0].pieces, results.without_labels) == (searched, 4 - searched)


def test_modal_and_tonal_cadences_are_counted_apart():
    (row,) = records(MIXED, "cadences")
    assert (row["type"], row["share"], row["pieces"]) == ("PAC", 1, 1)
    assert statistics(MIXED, "cadences", Request()).without_labels == 3
    assert counts(MIXED, "modal_cadences") == {"clausula vera": 2, "phrygian": 1}
    assert counts(MIXED, "goals", cadence="clausula vera") == {"D": 1, "G": 1}
    by_mode = {(x["mode"], x["degree"]) for x in records(MIXED, "degrees", by="mode")}
    assert by_mode == {(DORIAN["mode"], degree) for degree in ("1 (final)", "2", "5")}
    shares = {(x["role"], x["voice"]): x["share"] for x in records(MIXED, "roles")}
    assert shares["cantizans", "Contratenor"] == shares["tenorizans", "Tenor"] == 0.6667


def test_the_ranges_of_voices_are_counted():
    rows = records(MIXED, "ranges", by="cleffing", idiom="modal")
    assert [(x["cleffing"], x["basis"], x["voice"], x["range"], x["count"]) for x in rows] == [
        ("C3 C4", "notes", "Contratenor", "C#4\N{EN DASH}A4", 2),
        ("C3 C4", "notes", "Tenor", "D3\N{EN DASH}Bb3", 2),
    ]


def test_a_melody_has_keys_without_chords():
    first = found(MIXED, melody="C4 C4", mode="minor").matches[0]
    assert (first.key, first.sources) == ("a", [LabelSource("keys", "model", 0.7)])
    assert found(MIXED, melody="C4 C4", mode="minor").total == 12
    assert counts(MIXED, "key_plans") == {"I": 1, "i III": 1}
    assert counts(MIXED, "key_plans", mode="minor") == {"i III": 1}
    trust = Trust({"modulations": TableErrors(other_precision=0.5)})
    table = statistics(MIXED, "modulations", Request(by="mode"), trust)
    assert table.rows[0][:5] == ["minor", "predictions", "minor", "III", 1]
    assert table.rows[0][table.columns.index("precision")] is None
    bar = Bar("all", "predictions", ["minor", "III"])
    (match,) = examples(MIXED, "modulations", Request(by="all"), bar, slice(1)).matches
    assert (match.key, match.detail, match.onset) == ("a", "to C", 4)


@pytest.mark.parametrize("field", ["idiom", "final", "system", "mode", "goal"])
def test_an_unknown_name_is_refused(field):
    with pytest.raises(ValidationError, match=field):
        Query(**{field: "hypo"})


ATONAL = library(
    (score("C4+C#4+E4 D4+F4+F#4 C4+C#4+E4+F#4 C4+E4+G4", "r:4 G3 G3 B3 Bb3 r D3"), [], {})
)
SPELLINGS = ("3-3", "[014]", "(0, 3, 4)", "G Bb B", "T E 2", "0e3")


@pytest.mark.parametrize(
    ("fields", "places"),
    [
        *(({"pitch_set": text}, [0, 1]) for text in SPELLINGS),
        ({"pitch_set": "3-3A"}, [0]),
        ({"pitch_set": "3-3", "subset": True}, [0, 1, 2]),
        ({"pitch_set": "D F F#", "match": "exact"}, [1]),
        ({"pitch_set": "4-Z15"}, [2]),
        ({"pitch_set": "4-15a"}, [2]),
        ({"pitch_set": "4-Z29"}, []),
        ({"pitch_set": "3-11A"}, []),
        ({"pitch_set": "3-3", "melodic": True}, [4, 6]),
        ({"pitch_set": "3-3A", "melodic": True}, [6]),
    ],
)
def test_a_set_is_found_by_name_prime_form_or_notes(fields, places):
    assert onsets(ATONAL, **fields) == places


def test_sets_are_named_and_counted():
    (match,) = found(ATONAL, pitch_set="0146").matches
    assert (match.set_class, match.detail) == ("4-Z15A", "[0146], Z-related to 4-Z29")
    assert counts(ATONAL, "sets", n=3) == {"3-3 [014]": 2, "3-11 [037]": 1}
    assert counts(ATONAL, "sets", n=3, match="exact")["3-11B [047]"] == 1
    assert counts(ATONAL, "melodic_sets")["3-3 [014]"] == 2


def test_a_set_has_the_name_that_music21_gives_its_chord():
    for bits in range(1, SETS, 61):
        own, theirs = class_of(bits), chord.Chord([n for n in range(12) if bits >> n & 1])
        assert own.name.replace("Z", "") + own.side == theirs.forteClassTn
        assert list(own.prime_form) == theirs.primeForm
        assert bool(own.z_partner) == theirs.hasZRelation


@pytest.mark.parametrize(
    ("text", "words"), [("3-13", "has no 3-13"), ("3-1A", "own inversion"), ("C X", "token 2")]
)
def test_an_unknown_set_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        found(ATONAL, pitch_set=text)
