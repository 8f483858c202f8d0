"""Neo4j keeps the plans of a young store while it gets a great many notes."""

import neo4j

from learners.analyze import analyze
from learners.cards import shipped_models
from tests.music import CADENCE, score


def scans(plan):
    own = [plan["args"]["Details"]] if "Scan" in plan["operatorType"] else []
    return own + [found for child in plan.get("children", ()) for found in scans(child)]


def test_reading_a_score_scans_no_notes_though_their_index_was_last_seen_empty(store, monkeypatch):
    def recording(tx, query, parameters=None, **more):
        sent[query] = (parameters or {}) | more
        return run(tx, query, parameters, **more)

    sent, run, piece = {}, neo4j.ManagedTransaction.run, score(*CADENCE)
    layers = analyze(piece, shipped_models())
    monkeypatch.setattr(neo4j.ManagedTransaction, "run", recording)
    store.add(piece, layers)
    sent.clear()
    store.load_with_layers(piece.id)
    queries = {query: given for query, given in sent.items() if ":Note" in query}
    assert len(queries) >= 5

    store.delete(piece.id)
    store.database.write("CALL db.resampleOutdatedIndexes()")
    store.add(piece, layers)
    with store.database.session() as session:
        for query, parameters in queries.items():
            plan = session.run(f"CYPHER replan=force EXPLAIN {query}", parameters).consume().plan
            assert scans(plan) == [], query
