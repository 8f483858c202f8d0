"""Files go through the pipeline in batches, and come out as they would one by one."""

from dataclasses import replace

import pytest

from graphstore import batches
from graphstore.jobs import Jobs
from graphstore.scores.catalog import list_scores
from graphstore.search.index import refresh_index
from ingest import SourceFile
from learners.analyze import Analyst
from tests.jobs import drain, ingest
from tests.music import CADENCE, midi, musicxml, played
from tests.platforms import wipe
from workers.jobs import ingestion
from workers.library.uploads import ingest_request, submit_ingests
from workers.models.backlog import backlog, request_reanalysis
from workers.pipeline import stages, writing
from workers.pipeline.reading import Upload

LONGER = [" | ".join([voice] * 3) for voice in CADENCE]
FILES = [
    SourceFile("plain.xml", musicxml(*CADENCE)),
    SourceFile("begun.xml", musicxml(*LONGER), {"begun.rntxt": b"m1 C: I b2 IV\nm2 vi b3 V"}),
    SourceFile("scale.mid", midi(played(*((480 * i, 480 * (i + 1), 60 + i) for i in range(8))))),
]
TUNES = [SourceFile(f"{x}.xml", musicxml(f"{x}4 {x}5", "A3 D3", title=x)) for x in "CDEFGAB"]
RELATIONS = """
MATCH (a)-[r]->(b) WHERE NOT b:FormerLabels
RETURN labels(a)[0] AS a, type(r) AS type, labels(b)[0] AS b, r.source AS source,
  r.preferred AS preferred, r.type AS outside, count(*) AS count
ORDER BY a, type, b, source, preferred, outside
"""
INDEXES = "MATCH (s:Score)-[:HAS_INDEX]->(i) RETURN i.data AS data ORDER BY s.id"


class Killed(BaseException):
    """No `except` of the product's stops it, as none stops a signal."""


def upload_all(context, files, *, analyze=False):
    jobs = submit_ingests(context, [ingest_request(context, x, analyze=analyze) for x in files])
    drain(context)
    return context.jobs.get_many([job.id for job in jobs])


def said(context, score_id):
    """All labels, without the confidences, whose last digits depend on the size of a batch."""
    found = {}
    for layer in context.store.load_with_layers(score_id)[1]:
        unsure = {"confidence": None} | ({"alternatives": ()} if layer.task == "harmony" else {})
        items = [replace(item, **unsure) for item in layer.items]
        found[layer.task, layer.source] = (layer.model, layer.made_from, items)
    return found


def test_a_batch_gets_the_graph_that_its_scores_get_when_they_are_exported(
    context, shared, monkeypatch
):
    chorale = shared / "corpora" / "chorales" / "chor001.krn"
    analysis = {"chor001.rntxt": chorale.with_suffix(".rntxt").read_bytes()}
    files = [*FILES, SourceFile(chorale.name, chorale.read_bytes(), analysis)]
    with monkeypatch.context() as patch:
        patch.setattr(stages, "write_layers", lambda *_: pytest.fail("A score is written twice."))
        ids = [x.score_id for x in stages.ingest(context, [(Upload(), file) for file in files])]
    labels, relations = [said(context, x) for x in ids], context.database.read(RELATIONS)
    assert backlog(context).scores == 0
    indexes = context.database.read(INDEXES)
    for score_id in ids:
        refresh_index(context.database, score_id)
    assert context.database.read(INDEXES) == indexes

    wipe(context.database)
    assert [job.score_id for job in upload_all(context, files)] == ids
    request_reanalysis(context, ids)
    drain(context)
    assert [said(context, x) for x in ids] == labels
    assert context.database.read(RELATIONS) == relations


def test_a_bad_file_costs_only_itself(context, monkeypatch):
    def fragile_layer(analyst, *asked, layer=Analyst.layer):
        assert analyst.score.title != "D", "too strange"
        return layer(analyst, *asked)

    def fragile_write(tx, new, write=batches._write):
        assert new.score.title != "E", "too odd"
        return write(tx, new)

    monkeypatch.setattr(Analyst, "layer", fragile_layer)
    monkeypatch.setattr(batches, "_write", fragile_write)
    files = [SourceFile("bad.xml", b"<score-partwise"), *TUNES[:4]]
    bad, *read = stages.ingest(context, [(Upload(), file) for file in files])
    assert bad.error.startswith("bad.xml")
    stored = {x.title: bool(x.unanalysed) for x in read if x.is_new}
    assert stored == {"C": False, "D": True, "F": False}
    assert ["too odd" in x.error for x in read if x.error] == [True]
    assert {x.title: "harmony" in x.tasks for x in list_scores(context.database)[1]} == {
        "C": True,
        "D": False,
        "F": True,
    }


def test_a_killed_worker_loses_nothing_and_duplicates_nothing(context, monkeypatch):
    def die(*_):
        raise Killed

    context.jobs = Jobs(context.database, lease_seconds=-0.001)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(writing, "_outcome", die)
        upload_all(context, TUNES, analyze=True)
    assert 1 < list_scores(context.database)[0] < len(TUNES)
    context.jobs.sweep()
    context.jobs = Jobs(context.database)
    drain(context)
    assert context.jobs.counts() == {"done": len(TUNES)}
    listed = list_scores(context.database)[1]
    assert [(x.title, "harmony" in x.tasks) for x in listed] == [(x, True) for x in "ABCDEFG"]


def test_a_worker_gives_back_the_files_that_it_has_no_time_for(context, monkeypatch):
    monkeypatch.setattr(ingestion, "_TURN_SECONDS", -1)
    assert [(job.state, job.attempts) for job in upload_all(context, TUNES)] == [("done", 1)] * 7


def test_copies_and_near_copies_in_one_batch_know_of_each_other(context):
    mended = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:])
    files = [FILES[0], SourceFile("mended.xml", mended), replace(FILES[0], name="copy.xml")]
    first, near, copy = stages.ingest(context, [(Upload(analyze=False), file) for file in files])
    assert (first.resembles, near.resembles.score_id) == (None, first.score_id)
    assert (copy.score_id, copy.is_new) == (first.score_id, False)


def test_a_score_that_another_worker_stores_meanwhile_is_known(context, monkeypatch):
    def overtaken(*asked, write=stages.write):
        monkeypatch.undo()
        ingest(context, "plain.xml", FILES[0].data)
        return write(*asked)

    monkeypatch.setattr(stages, "write", overtaken)
    outcomes = stages.ingest(context, [(Upload(analyze=False), x) for x in (FILES[0], TUNES[0])])
    assert {x.title: x.is_new for x in outcomes} == {"Test": False, "C": True}
    assert list_scores(context.database)[0] == 2
