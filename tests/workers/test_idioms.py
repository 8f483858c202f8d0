"""A score's idiom decides its layers, and people can choose another."""

from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from api.tokens import TokenFile
from api.web.app import create_app
from graphstore.analyses.stamps import keep_analysed
from graphstore.migrations.format_6 import give_idiom
from graphstore.scores.catalog import fully_labelled, human_layers, list_scores, memberships
from ingest.files.manifest import read_manifest
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import Harmony, preferred
from scoregraph.model.catalog import Entry
from scoregraph.model.idiom_rules import idiom_of
from tests.jobs import drain, ingest
from tests.music import CADENCE, harmonies, musicxml, score
from tests.platforms import wipe
from tests.scoregraph.test_idioms import MOTET, TUNE
from workers.labels.checks import Check, save_check
from workers.labels.corrections import Change, correct
from workers.labels.renewal import pending, submit_renewal
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.library.editing import Amendment, amend
from workers.library.idioms import choose_idiom, report_idiom
from workers.models.backlog import backlog, request_reanalysis
from workers.models.datasets import load_pieces
from workers.models.requesting import drop_tasks, request_tasks
from workers.pipeline import analysis

TONAL = {"harmony", "cadence", "form", "lines", "patterns", "motifs"}
MODAL = {"cadence", "lines", "patterns", "motifs"}


def modelled(context, score_id):
    """Once the jobs have run, after which nothing may be left for the backlog."""
    assert {job.state for job in drain(context)} <= {"done"}
    assert backlog(context).tasks == {}
    return set(context.store.model_versions(score_id))


def numerals(context, score_id):
    layers = preferred(context.store.load_with_layers(score_id, tasks=["harmony"])[1])
    return [item.numeral for layer in layers for item in layer.of(Harmony)]


def idioms(context):
    return {x.title: (x.idiom, x.idiom_source) for x in list_scores(context.database)[1]}


def test_another_idiom_takes_the_models_numerals_away_and_leaves_hers_and_what_she_asks_for(
    context,
):
    score_id = ingest(context, "a.xml", musicxml(*CADENCE), analyze=True).score_id
    correct(context, score_id, Change(task="harmony", onset=1, duration=1, numeral="ii6"), "Ana")
    before = numerals(context, score_id)
    choose_idiom(context, "not tonal", [score_id])
    assert modelled(context, score_id) == {"lines", "patterns", "motifs"}
    assert numerals(context, score_id) == ["ii6"]
    last = next(context.store.former(score_id))
    then = context.store.load_with_layers(score_id, tasks=["harmony"], as_of=last.number)[1]
    assert [item.numeral for item in preferred(then)[0].items] == before

    request_tasks(context, ["harmony"], [score_id])
    drain(context)
    mended = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:])
    new_id = ingest(context, "b.xml", mended, analyze=True, replaces=score_id).score_id
    assert modelled(context, new_id) == {"harmony", "lines", "patterns", "motifs"}
    report = report_idiom(context, context.store.load(new_id))
    assert (report.idiom, report.automatic.idiom) == ("not tonal", "tonal")
    assert (report.requested, report.on_request) == (["harmony"], ["cadence", "form"])

    assert drop_tasks(context, ["harmony"], [new_id]) == 1
    with pytest.raises(NotFoundError, match="run on request"):
        drop_tasks(context, ["lines"], [new_id])
    choose_idiom(context, None, [new_id])
    assert modelled(context, new_id) == TONAL


def test_symbols_typed_over_a_melody_make_a_lead_sheet_whose_numerals_follow_them(context):
    score_id = ingest(context, "tune.xml", musicxml(TUNE), analyze=True).score_id
    assert modelled(context, score_id) == {"keys", "lines", "motifs"}
    for text, root in (("C", "C"), ("Am", "A")):
        correct(context, score_id, Change(task="symbols", onset=0, text=text), "Ana")
        assert submit_renewal(context, score_id)
        assert pending(context, score_id)["harmony"]
        assert modelled(context, score_id) == TONAL
        found = "MATCH (h:Harmony {preferred: true, onset: 0}) RETURN h.root AS root"
        assert context.database.read(found) == [{"root": root}]
    assert pending(context, score_id) == {"patterns": False, "harmony": False, "motifs": False}
    assert idioms(context) == {"Test": ("lead sheet", "notes")}
    request_tasks(context, ["keys"], [score_id])
    assert modelled(context, score_id) == TONAL | {"keys"}


def test_a_layer_that_stays_stale_fails_its_job_and_is_not_made_for_ever(context, monkeypatch):
    monkeypatch.setattr(analysis, "built_on", lambda *_: ("what the store has not",))
    ingest(context, "tune.xml", musicxml(TUNE), analyze=True)
    request_reanalysis(context)
    assert [job.state for job in drain(context)] == ["failed"]
    assert "stale" in backlog(context).failed[0].error


def test_a_corpuss_choice_holds_for_those_that_join_it_and_choices_survive_a_backup(
    context, tmp_path
):
    def add(title, note, **entry):
        return ingest(context, "a.xml", musicxml(f"{TUNE} {note}", title=title), **entry).score_id

    add("member", "C4", corpus="chant")
    add("own", "D4", corpus="chant", idiom="tonal")
    choose_idiom(context, "modal polyphony", corpus="chant")
    add("later", "E4", corpus="chant")
    amend(context.store, [add("moved", "F4")], Amendment(corpus="chant"))
    choose_idiom(context, "not tonal", [add("alone", "G4")])
    chosen = dict.fromkeys(("member", "later", "moved"), ("modal polyphony", "corpus"))
    chosen |= {"own": ("tonal", "score"), "alone": ("not tonal", "score")}
    assert idioms(context) == chosen
    assert list_scores(context.database, idiom="modal")[0] == 3

    write_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    wipe(context.database)
    restore_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    assert idioms(context) == chosen
    choose_idiom(context, None, corpus="chant")
    assert idioms(context)["later"] == ("single melody", "notes")
    assert context.database.read("MATCH (s:Score) WHERE s.final IS NOT NULL RETURN s") == []
    with pytest.raises(NotFoundError, match="no corpus"):
        choose_idiom(context, "tonal", corpus="chants")


def test_a_motet_of_an_older_store_gets_its_mode_and_loses_its_numerals(context):
    motet = replace(score(*MOTET), metadata={"clefs": "C1 C3 C4 F4"})
    old = harmonies(motet, (48, "D", "minor triad"), key="d", source="model", model="old")
    context.store.add(motet, [old], entry=Entry(corpus="motets"))
    context.database.write("MATCH (s:Score) REMOVE s.idiom, s.found_idiom, s.final, s.found_by")
    keep_analysed(context.database, [motet.id])
    context.database.writing(lambda tx: give_idiom(tx, motet.id))
    facts = """
    MATCH (s:Score)-[:HAS_PART]->(p {index: 0})
    RETURN [s.final, s.system, s.cleffing, s.mode, p.lowest, p.highest] AS facts
    """
    said = ["D", "durus", "C1 C3 C4 F4", "Dorian on D", "C5", "D5"]
    assert context.database.read(facts) == [{"facts": said}]
    assert idiom_of(context.store.load(motet.id)).name == "modal polyphony"
    assert "idiom" in backlog(context).tasks
    request_reanalysis(context)
    assert modelled(context, motet.id) == MODAL

    # A check of modal cadences must not teach the tonal model that there is no cadence here.
    save_check(context, motet.id, Check(task="cadence", onset=0, duration=16), "Ana")
    assert human_layers(context.database, ["cadence"]) == {}
    assert fully_labelled(context.database, ["cadence"]) == {}
    (piece,) = load_pieces(context, memberships(context.database), ["cadence"])
    assert (piece.readings("cadence"), piece.score.idiom.name) == ([], "modal polyphony")


def test_the_routes_choose_an_idiom_and_name_the_jobs_that_follow_it(context):
    score_id = ingest(context, "tune.xml", musicxml(TUNE), analyze=True).score_id
    token = TokenFile(context.settings.folder() / "tokens.json").create("Ana", "editor")
    headers, address = {"Authorization": f"Bearer {token}"}, "http://localhost:8000/api/v1"
    with TestClient(create_app(context.settings), address, headers=headers) as client:
        jobs = client.post("/idioms", json={"idiom": "modal", "score_ids": [score_id]}).json()
        said = client.get(f"/scores/{score_id}/idiom").json()
        refused = client.post("/idioms", json={"idiom": "jazz", "score_ids": [score_id]})
    assert (said["idiom"], said["mode"]["final"]) == ("modal polyphony", "G")
    assert said["job_ids"] == jobs["job_ids"] != []
    assert refused.status_code == 422
    assert modelled(context, score_id) == MODAL


def test_a_manifests_idiom_is_a_choice_and_no_piece_label(tmp_path):
    (path := tmp_path / "manifest.csv").write_text("path,idiom\na.krn,Modal\nb.krn,\n")
    assert list(read_manifest(path).values()) == [Entry(idiom="modal polyphony"), Entry()]
