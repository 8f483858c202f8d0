"""The order of playing in the store, and how a stored score gains its jumps and tempo marks."""

from dataclasses import replace

import networkx

from graphstore.migrations.format_6 import give_order
from graphstore.scores.originals import Original
from graphstore.search.index import SearchIndex
from graphstore.statistics.counting import Request
from graphstore.statistics.tables import statistics
from scoregraph.graph import graph_of, score_of
from scoregraph.model.analysis import Analysis, KeySpan
from scoregraph.model.marks import Mark
from scoregraph.model.record import score_from_record, score_record
from scoregraph.theory.pitch import Key
from tests.jobs import ingest
from tests.music import musicxml, writer_for
from tests.scoregraph.test_folding import MINUET
from workers.library.rereading import reread, with_tempo_marks

PIECE = replace(MINUET, marks=(Mark("tempo", 0, 0, 0, 1, 1, "Menuetto", quarters_per_minute=120),))
BARE = replace(MINUET, measures=tuple(replace(m, jumps=()) for m in MINUET.measures))
PATH = """
MATCH (:Measure {score_id: $id})-[r:PLAYED_NEXT]->(m) WITH r, m ORDER BY r.step
RETURN collect(m.number + '.' + r.next_pass) AS path
"""
REPEATED = "2.1 3.1 1.2 2.2 3.2 4.1 5.1 6.1 7.1"


def path(database, score_id):
    return " ".join(database.read(PATH, id=score_id)[0]["path"])


def test_a_score_gains_its_signs_from_another_file_and_loses_none(store):
    trio, end = MINUET.measures[3].onset_ticks, MINUET.duration_ticks
    keys = KeySpan(0, trio, Key(0)), KeySpan(trio, end - trio, Key(-1))
    store.add(BARE, [Analysis("keys", "annotation", keys)], original=Original("a", "a.krn"))
    index = SearchIndex(store.database)

    def plan():
        return statistics(index.corpus(), "key_plans", Request()).rows[0][2]

    assert (path(store.database, BARE.id), plan()) == (REPEATED, "I IV")
    assert not store.add(PIECE, original=Original("b", "b.xml"))
    store.add(BARE, original=Original("a", "a.krn"))
    stored = store.load(BARE.id)
    assert (stored.measures, stored.marks) == (PIECE.measures, PIECE.marks)
    assert (path(store.database, BARE.id), plan()) == (f"{REPEATED} 1.3 2.3 3.3", "I IV I")
    assert store.database.read("MATCH (m:Measure {last: true}) RETURN m.number AS n") == [
        {"n": "3"}
    ]


def test_a_released_score_gets_its_path_and_then_the_signs_of_its_kept_file(context):
    words = "<direction><direction-type><words>{}</words></direction-type>{}</direction>"
    bars = musicxml("C4:4 G4:4 F4:4").decode().split("</measure>")
    bars[0] = bars[0].replace("<note>", words.format("Allegro", '<sound tempo="132"/>') + "<note>")
    bars[1] += words.format("Fine", '<sound fine="yes"/>')
    bars[2] += words.format("D.C. al Fine", '<sound dacapo="yes"/>')
    score_id = ingest(context, "a.xml", "</measure>".join(bars).encode()).score_id
    database, whole = context.database, context.store.load(score_id)
    database.write("MATCH (:Measure)-[r:PLAYED_NEXT]->() DELETE r")
    database.write("MATCH (m:Measure) REMOVE m.jumps, m.times, m.steps, m.last")
    database.write("MATCH (m:Mark {kind: 'tempo'}) DETACH DELETE m")

    database.writing(lambda tx: give_order(tx, score_id))
    assert path(database, score_id) == "2.1 3.1"
    database.write("MATCH (s:Score) SET s.reader = 2")
    assert with_tempo_marks(context, context.store.load(score_id)).marks == whole.marks
    change = reread(context, score_id)
    assert (change.new_id, change.signs) == (score_id, ("jumps", "tempo marks"))
    stored = context.store.load(score_id)
    assert (stored.measures, stored.marks) == (whole.measures, whole.marks)
    assert path(database, score_id) == "2.1 3.1 1.2 2.2"
    assert reread(context, score_id) is None


def test_backups_and_exported_graphs_keep_the_signs():
    saved = score_from_record(score_record(PIECE))
    assert (saved.measures, saved.marks) == (PIECE.measures, PIECE.marks)

    graph = graph_of(PIECE).to_hetero()
    assert score_of(graph).measures == PIECE.measures
    assert graph.tempo_marks == [[0, "Menuetto", 120]]
    assert [6, 0] in graph["measure", "played_next", "measure"].edge_index.T.tolist()

    graphml = networkx.parse_graphml(writer_for("graphml")(PIECE, []).decode())
    assert [edge["kind"] for edge in graphml["m6"]["m0"].values()] == ["da capo"]
    assert (graphml.nodes["m2"]["jumps"], graphml.nodes["m2"]["steps"]) == ("fine", "2, 5, 12")
    assert graphml.nodes["mark-0"]["quarters_per_minute"] == 120
