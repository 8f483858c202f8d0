"""Patterns in the store: written back, renewed, decided by people and learned from."""

from dataclasses import asdict
from itertools import islice

import pytest

from graphstore.schema import migrate
from graphstore.search.index import SearchIndex
from graphstore.search.query import Query
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, PieceLabel, preferred
from scoregraph.model.record import layer_from_record
from tests.jobs import drain, ingest
from tests.music import FILE, parse
from tests.workers.test_retraining import retrain, works
from workers.labels.checks import Check, save_check
from workers.labels.corrections import Change, correct, undo
from workers.labels.renewal import submit_renewal
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.models.backlog import backlog
from workers.models.searching import search_library

TYPES = """
MATCH (h:Harmony {preferred: true})-[c:COVERS]->(n) WHERE c.type IS NOT NULL
RETURN n.name AS note, c.type AS type, c.figures AS figures ORDER BY n.index
"""
PASSING = {"note": "D5", "type": "passing", "figures": None}
SUSPENSION = {"note": "C5", "type": "suspension", "figures": "4-3"}


def chorale(close="c4"):
    """A passing D over the tonic, and a C that is held into the dominant."""
    voices = ("e3/2 d/2 c2-", "G2 A2", "E2 F2", "C2 F,2")
    ends = (f"c2 B2 | {close}", "G2 G2 | G4", "D2 D2 | E4", "G,2 G,2 | C4")
    lines = (f"V:{n}\n{a} | {b} |]\n" for n, (a, b) in enumerate(zip(voices, ends, strict=True)))
    return ("X:1\nM:4/4\nL:1/4\nK:C\n" + "".join(lines)).encode()


@pytest.fixture
def score_id(context):
    return ingest(context, "chorale.abc", chorale(), analyze=True).score_id


def change(context, score_id, task="patterns", **fields):
    found = correct(context, score_id, Change(task=task, **fields), "Ana")
    submit_renewal(context, score_id)
    assert {job.state for job in drain(context)} <= {"done"}
    return found


def layer(context, score_id, task="patterns"):
    return preferred(context.store.load_with_layers(score_id, tasks=[task])[1])[0]


def test_a_pattern_involves_its_notes_and_stands_over_its_harmony(context, score_id):
    assert context.database.read(TYPES) == [PASSING, SUSPENSION]
    query = """
        MATCH (h)<-[:OVER]-(p:Pattern {kind: 'suspension', preferred: true})-[r:INVOLVES]->(n)
        RETURN h.root AS root, r.role AS role, n.name AS note ORDER BY r.index
    """
    assert [tuple(row.values()) for row in context.database.read(query)] == [
        ("G", "dissonance", "C5"),
        ("G", "resolution", "B4"),
    ]


def test_patterns_follow_a_corrected_harmony_and_its_undoing(context, score_id):
    found = change(context, score_id, "harmony", onset=4, duration=2, numeral="ii7")
    assert SUSPENSION not in context.database.read(TYPES)
    undo(context, score_id, found.id)
    assert backlog(context).tasks == {"patterns": 1}
    submit_renewal(context, score_id)
    drain(context)
    assert SUSPENSION in context.database.read(TYPES)
    assert backlog(context).scores == 0
    assert submit_renewal(context, score_id) is None


def test_a_rejection_outlasts_a_renewal_and_a_backup(context, score_id, tmp_path):
    change(context, score_id, kind="Suspensions", onset=4, remove=True)
    change(context, score_id, "harmony", onset=8, numeral="I")
    assert context.database.read(TYPES) == [PASSING]
    write_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    context.store.delete(score_id)
    restore_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    assert context.database.read(TYPES) == [PASSING]
    assert [pattern.kind for pattern in layer(context, score_id).rejected] == ["suspension"]


def test_a_person_confirms_retypes_and_adds(context, score_id):
    (note,) = next(x.notes for x in layer(context, score_id).items if x.kind == "passing")
    change(context, score_id, kind="suspension", onset=4)
    change(context, score_id, kind="escape", notes=[f"n{note}"])
    added = change(context, score_id, kind="prinner", onset=0, duration=8)
    own = [x.kind for x in layer(context, score_id).items if x.confidence is None]
    assert own == ["prinner", "escape", "suspension"]
    assert context.database.read(TYPES) == [PASSING | {"type": "escape"}, SUSPENSION]
    undo(context, score_id, added.id)
    assert "prinner" not in {x.kind for x in layer(context, score_id).items}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"kind": "meyer", "onset": 0}, "no pattern 'meyer'"),
        ({"kind": "schemata", "onset": 0}, "one `kind`"),
        ({"kind": "prinner", "onset": 0}, "give its `notes`"),
        ({"kind": "prinner", "onset": 0, "remove": True}, "stands there"),
        ({"kind": "passing", "notes": ["n999"]}, "ids of the score's notes"),
    ],
)
def test_a_change_that_names_no_pattern_is_refused(context, score_id, fields, cause):
    with pytest.raises(InputError, match=cause):
        change(context, score_id, **fields)


def test_a_family_is_found_by_name_with_what_was_measured(context, score_id):
    corpus = SearchIndex(context.database).corpus()
    results = search_library(context, corpus, Query(pattern="Outside the chord"))
    assert {match.kind for match in results.matches} == {"passing", "suspension"}
    measured = {kind["name"]: kind["precision"] for kind in results.kinds}
    assert 0.5 < measured["suspension"] < 1


def test_a_person_names_the_parts_of_a_form(context, score_id):
    change(context, score_id, "form", onset=0, function="exposition")
    change(context, score_id, "form", onset=8, function="coda")
    sections = [x for x in layer(context, score_id, "form").items if x.level == "section"]
    assert [x.function for x in sections] == ["exposition", "coda"]
    change(context, score_id, "form", onset=8, function="none")
    assert {x.function for x in layer(context, score_id, "form").items} == {"exposition", ""}


def test_the_ranker_learns_from_rejections_and_checks_promote_it(context):
    context.settings = context.settings.model_copy(update={"retrain_min_works": 2})
    names = [*islice(works(True), 2), *islice(works(False), 4)]
    for work, close in zip(names, ("c4", "e4", "g4", "c2 e2", "c2 g2", "e2 c2"), strict=True):
        name = ingest(context, "a.abc", chorale(close), analyze=True, work=work).score_id
        change(context, name, kind="suspension", onset=4, remove=True)
        change(context, name, kind="suspension", notes=["n3"])
        save_check(context, name, Check(task="patterns"), "Ana")
    result = retrain(context, task="patterns").result
    contest = result["contests"]["patterns"]
    assert contest["works"] >= 2
    assert contest["challenger"] >= contest["champion"]


def test_an_older_store_gains_its_words_and_keeps_a_label_called_patterns(context):
    piece = parse(FILE).score
    context.store.add(piece, [Analysis("other", "annotation", (PieceLabel("few"),))])
    words = "MATCH (w:Word)-[:SUNG_ON]->() RETURN collect(DISTINCT w.text) AS words"
    before = context.database.read(words)
    context.database.write("MATCH (w:Word) DETACH DELETE w")
    context.database.write("MATCH (a:Analysis) SET a.task = 'patterns'")
    context.database.write("MERGE (s:Store {name: 'scoregraph'}) SET s.format = 3")
    migrate(context.database)
    assert context.database.read(words) == before != [{"words": []}]
    (stored,) = context.store.load_with_layers(piece.id)[1]
    assert (stored.task, stored.items) == ("patterns label", (PieceLabel("few"),))
    assert layer_from_record(asdict(stored) | {"task": "patterns"}) == stored
