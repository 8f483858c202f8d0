"""Layers follow the models in use."""

import hashlib

import pytest

from graphstore.analyses.stamps import due_scores, keep_analysed
from learners import analyze
from learners.cards import ModelFile, shipped_models
from tests.jobs import drain, ingest
from tests.music import CADENCE, midi, musicxml, played
from workers.services import listing
from workers.services.backlog import backlog, expected_stamps, request_reanalysis, work_off
from workers.services.registry import register, use_model

SCALE = midi(played(*((480 * i, 480 * (i + 1), 60 + i) for i in range(8))))


def another_version(context, task):
    """The shipped weights with other bytes in their header's padding."""
    model = shipped_models()[task]
    data = model.weights.read_bytes()
    size = int.from_bytes(data[:8], "little")
    weights = (size + 8).to_bytes(8, "little") + data[8 : 8 + size] + b" " * 8 + data[8 + size :]
    card = model.card.model_copy(update={"sha256": hashlib.sha256(weights).hexdigest()})
    register(context, card, weights)
    return card


def stamps(context, score_id, task):
    (layer,) = context.store.load_with_layers(score_id, tasks=[task], sources=["model"])[1]
    return layer.model, dict(layer.made_from)


@pytest.fixture
def ids(context):
    files = {"a.xml": musicxml(*CADENCE), "b.mid": SCALE}
    return [ingest(context, name, data, analyze=True).score_id for name, data in files.items()]


def test_what_depends_on_a_promoted_task_is_made_again_one_job_per_score(context, ids):
    unanalysed = ingest(context, "c.xml", musicxml("D4 E4")).score_id
    assert (backlog(context).scores, work_off(context)) == (0, [])
    version = another_version(context, "harmony").version
    assert use_model(context, "harmony", version) == 2
    assert backlog(context).tasks == {"cadence": 2, "form": 2, "harmony": 2, "patterns": 2}
    assert sorted(job.score_id for job in drain(context)) == sorted(ids)
    assert stamps(context, ids[0], "form")[1]["harmony"] == version
    assert (backlog(context).scores, context.store.model_versions(unanalysed)) == (0, {})
    assert request_reanalysis(context, [unanalysed]) == [unanalysed]
    drain(context)
    assert context.store.model_versions(unanalysed).keys() == shipped_models().keys()


def test_new_spelling_weights_after_an_upgrade_reach_the_harmony_of_midi_only(
    context, ids, monkeypatch
):
    card = another_version(context, "spelling")
    context.database.write("MATCH (m:Model {version: $v}) DELETE m", v=card.version)
    upgraded = ModelFile("spelling", card, context.artifacts.path(card.sha256))
    monkeypatch.setattr(
        listing, "shipped_models", lambda: shipped_models() | {"spelling": upgraded}
    )
    assert (backlog(context).tasks["spelling"], backlog(context).tasks["harmony"]) == (2, 1)
    work_off(context)
    drain(context)
    assert [stamps(context, x, "harmony")[1] for x in ids] == [{}, {"spelling": card.version}]


def test_a_missing_layer_is_added(context, ids):
    context.database.write("MATCH (a:Analysis {task: 'difficulty'}) DETACH DELETE a")
    assert backlog(context).tasks == {"difficulty": 2}
    work_off(context)
    drain(context)
    assert all("difficulty" in context.store.model_versions(x) for x in ids)


def test_the_setting_holds_it_back_until_someone_asks(context, ids):
    context.settings = context.settings.model_copy(update={"reanalyze": False})
    version = another_version(context, "lines").version
    use_model(context, "lines", version)
    ingest(context, "a.xml", musicxml(*CADENCE), analyze=True)
    assert (work_off(context), backlog(context).scores, backlog(context).held) == ([], 2, True)
    request_reanalysis(context, ids[:1])
    drain(context)
    assert [stamps(context, x, "lines")[0] == version for x in ids] == [True, False]


def test_the_backlog_waits_for_uploads(context, ids):
    upload = context.jobs.create("ingest", {})
    use_model(context, "lines", another_version(context, "lines").version)
    assert work_off(context) == []
    context.jobs.cancel(upload.id)
    assert len(work_off(context)) == 1


def test_the_backlog_goes_round_from_the_last_score_but_serves_requests_first(context):
    files = [musicxml(notes) for notes in ("C4 D4", "D4 E4", "E4 F4")]
    oldest, middle, newest = (ingest(context, "a.xml", data).score_id for data in files)
    keep_analysed(context.database, [oldest, middle, newest])

    def due(after=None, *, taken=(), held=False):
        expected = expected_stamps(shipped_models())
        return due_scores(context.database, expected, 2, held=held, taken=taken, after=after)

    assert due() == due("a deleted score") == [newest, middle]
    assert due(middle) == [middle, oldest]
    assert due(oldest, taken=[oldest]) == [newest, middle]
    assert due(middle, held=True) == []
    context.database.write("MATCH (s:Score {id: $id}) SET s.reanalyze = true", id=middle)
    assert due() == [middle, newest]
    assert due(oldest) == [middle, oldest]
    assert due(oldest, held=True) == [middle]


def test_a_bad_score_stops_no_other_and_is_not_tried_for_ever(context, ids, monkeypatch):
    def fragile(analyst, *asked, layer=analyze.Analyst.layer):
        assert analyst.score.id != ids[1], "too strange"
        return layer(analyst, *asked)

    with monkeypatch.context() as patch:
        patch.setattr(analyze.Analyst, "layer", fragile)
        use_model(context, "lines", another_version(context, "lines").version)
        both = context.jobs.create("infer", {"scores": ids[::-1]})
        drain(context)
        assert f"Score {ids[1]} could not be analysed" in context.jobs.get(both.id).error
        assert (work_off(context), backlog(context).scores) == ([], 0)
        (failed,) = backlog(context).failed
        assert (failed.score_id, "too strange" in failed.error) == (ids[1], True)
    assert request_reanalysis(context) == [ids[1]]
    drain(context)
    assert backlog(context).failed == []
