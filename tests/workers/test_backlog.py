"""Layers follow the models in use."""

import hashlib
from dataclasses import replace

import pytest

from graphstore.analyses.stamps import keep_analysed
from graphstore.migrations.format_6 import add_notated_layers
from graphstore.scores.editing import move
from graphstore.search.passages import passage_version
from learners import analyze, stamping
from learners.cards import ModelFile, shipped_models
from scoregraph.model.analysis import preferred
from scoregraph.model.catalog import Entry
from tests.jobs import drain, ingest
from tests.music import CADENCE, midi, musicxml, played, score
from workers.labels.corrections import Change, correct
from workers.models import listing
from workers.models.backlog import advance_backlog, backlog, request_reanalysis
from workers.models.conventions import choose_convention
from workers.models.registry import promote, register, use_model
from workers.models.requesting import request_tasks

SCALE = midi(played((0, 3840, 48), *((480 * i, 480 * (i + 1), 60 + i) for i in range(8))))
DEFAULT_TASKS = {"harmony", "cadence", "form", "lines", "patterns", "motifs"}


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
    return layer.model, {name: value for name, value in layer.made_from if name != "code"}


@pytest.fixture
def ids(context):
    files = {"a.xml": musicxml(*CADENCE), "b.mid": SCALE}
    return [ingest(context, name, data, analyze=True).score_id for name, data in files.items()]


def test_what_depends_on_a_promoted_task_is_made_again_one_job_per_score(context, ids):
    unanalysed = ingest(context, "c.xml", musicxml("D4 E4", "B3 C4")).score_id
    assert (backlog(context).scores, advance_backlog(context)) == (0, [])
    version = another_version(context, "harmony").version
    assert use_model(context, "harmony", version) == 2
    assert backlog(context).tasks == {"cadence": 2, "form": 2, "harmony": 2, "patterns": 2}
    assert sorted(job.score_id for job in drain(context)) == sorted(ids)
    assert stamps(context, ids[0], "form")[1]["harmony"] == version
    assert (backlog(context).scores, context.store.model_versions(unanalysed)) == (0, {})
    assert request_reanalysis(context, [unanalysed]) == [unanalysed]
    drain(context)
    assert context.store.model_versions(unanalysed).keys() == DEFAULT_TASKS


def test_new_spelling_weights_after_an_upgrade_reach_the_harmony_of_midi_only(
    context, ids, monkeypatch
):
    card = another_version(context, "spelling")
    context.database.write("MATCH (m:Model {version: $v}) DELETE m", v=card.version)
    upgraded = ModelFile("spelling", card, context.artifacts.path(card.sha256))
    monkeypatch.setattr(
        listing, "shipped_models", lambda: shipped_models() | {"spelling": upgraded}
    )
    assert (backlog(context).tasks["spelling"], backlog(context).tasks["harmony"]) == (1, 1)
    advance_backlog(context)
    drain(context)
    assert [stamps(context, x, "harmony")[1] for x in ids] == [{}, {"spelling": card.version}]


def test_a_missing_layer_is_added(context, ids):
    for score_id in ids:
        form = counting(context, score_id, "form")
        context.store.revise(context.store.load(score_id), lambda x, form=form: x.remove(form))
    assert backlog(context).tasks == {"form": 2}
    advance_backlog(context)
    drain(context)
    assert all("form" in context.store.model_versions(x) for x in ids)


def test_the_setting_holds_it_back_until_someone_asks(context, ids):
    context.settings = context.settings.model_copy(update={"reanalyze": False})
    version = another_version(context, "lines").version
    use_model(context, "lines", version)
    ingest(context, "a.xml", musicxml(*CADENCE), analyze=True)
    assert (advance_backlog(context), backlog(context).scores, backlog(context).held) == (
        [],
        2,
        True,
    )
    request_reanalysis(context, ids[:1])
    drain(context)
    assert [stamps(context, x, "lines")[0] == version for x in ids] == [True, False]


def test_the_backlog_waits_for_uploads(context, ids):
    upload = context.jobs.create("ingest", {})
    use_model(context, "lines", another_version(context, "lines").version)
    assert advance_backlog(context) == []
    context.jobs.cancel(upload.id)
    assert len(advance_backlog(context)) == 1


def test_the_backlog_serves_requests_first_and_then_the_newest_score(context):
    files = [musicxml(notes) for notes in ("C4 D4", "D4 E4", "E4 F4")]
    oldest, middle, newest = (ingest(context, "a.xml", data).score_id for data in files)
    keep_analysed(context.database, [oldest, middle, newest])
    request_reanalysis(context, [middle])
    assert [job.score_id for job in drain(context)] == [middle, newest, oldest]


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
        assert (advance_backlog(context), backlog(context).scores) == ([], 0)
        (failed,) = backlog(context).failed
        assert (failed.score_id, "too strange" in failed.error) == (ids[1], True)
    assert request_reanalysis(context) == [ids[1]]
    drain(context)
    assert backlog(context).failed == []


def counting(context, score_id, task):
    (layer,) = preferred(context.store.load_with_layers(score_id, tasks=[task])[1])
    return layer


def test_what_a_file_states_counts_and_its_models_run_only_on_request(context, ids):
    notation, performance = ids
    assert context.store.model_versions(notation).keys() == DEFAULT_TASKS
    arranging = {"voices", "chords", "staves", "spelling"}
    assert context.store.model_versions(performance).keys() == DEFAULT_TASKS | arranging

    request_tasks(context, ["voices", "difficulty"], [notation])
    drain(context)
    assert context.store.model_versions(notation).keys() == DEFAULT_TASKS | {"voices", "difficulty"}
    links = (
        "MATCH (:Note {score_id: $id})-[r:VOICE_NEXT {preferred: true}]->() RETURN r.source AS s"
    )
    assert {row["s"] for row in context.database.read(links, id=notation)} == {"notation"}
    assert use_model(context, "difficulty", another_version(context, "difficulty").version) == 1

    link = counting(context, notation, "voices").items[0]
    change = Change(task="voices", first=f"n{link.first}", second=f"n{link.second}")
    correct(context, notation, change, "Ana")
    corrected = counting(context, notation, "voices")
    assert {corrected.source_of(x) for x in corrected.items} == {"notation", "correction"}


def test_the_unasked_predictions_of_an_older_store_stay_but_do_not_count_over_the_file(context):
    piece = score(*CADENCE)
    layers = analyze.analyze(piece, shipped_models(), ["voices", "difficulty"])
    context.store.add(piece, [replace(layer, made_from=()) for layer in layers])
    for _ in range(2):
        context.database.writing(lambda tx: add_notated_layers(tx, piece.id))
    keep_analysed(context.database, [piece.id])
    assert counting(context, piece.id, "voices").source == "notation"
    assert context.store.model_versions(piece.id).keys() == {"voices", "difficulty"}
    assert backlog(context).tasks.keys() == DEFAULT_TASKS


def test_a_change_of_a_rule_makes_its_layers_stale(context, ids, monkeypatch):
    def changed(patterns, own=stamping.code_hash):
        return "new" if "learners/tasks/patterns/**/*.py" in patterns else own(patterns)

    monkeypatch.setattr(stamping, "code_hash", changed)
    assert backlog(context).tasks == {"patterns": 2}


def test_a_score_follows_the_convention_of_the_corpus_that_it_joins_and_leaves(context):
    context.store.add(score("D4 E4"), entry=Entry(corpus="songs"))
    choose_convention(context, "songs", "dlc")
    file = musicxml(*CADENCE)
    score_id = ingest(context, "a.xml", file, analyze=True, corpus="songs").score_id
    assert stamps(context, score_id, "harmony")[1] == {"convention": "dlc"}
    context.store.changing([score_id], lambda tx: move(tx, score_id, "others"))
    assert backlog(context).tasks["harmony"] == 1
    advance_backlog(context)
    drain(context)
    assert stamps(context, score_id, "harmony")[1] == {}
    context.store.add(context.store.load(score_id), entry=Entry(corpus="songs"))
    assert backlog(context).tasks["harmony"] == 1


def test_a_promotion_leaves_other_corpora_their_labels_and_all_passages_comparable(context, ids):
    shipped, new = shipped_models()["harmony"].card, another_version(context, "harmony")
    context.store.add(context.store.load(ids[0]), entry=Entry(corpus="mine"))
    promote(context, "harmony", new.version, ["mine"])
    assert [job.score_id for job in drain(context)] == ids[:1]
    assert [stamps(context, x, "harmony")[0] for x in ids] == [new.version, shipped.version]
    assert {passage_version(context.database, x) for x in ids} == {shipped.version}
    use_model(context, "harmony", new.version)
    drain(context)
    assert {passage_version(context.database, x) for x in ids} == {new.version}
