"""A store and a backup that each released commit writes, from its own code in git's history."""

import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from graphstore.borrowing.index import waiting_scores
from graphstore.borrowing.relatives import relatives_of
from graphstore.schema import FORMAT_VERSION, check_format, migrate, require_current_format
from scoregraph.errors import InputError
from scoregraph.model.document import to_document
from scoregraph.model.notated import NOTATED_TASKS
from tests.jobs import ingest
from tests.music import CADENCE, musicxml
from tests.platforms import Home, external, wipe
from workers.labels.analyses import list_analyses
from workers.labels.citing import CitedLink, follow
from workers.labels.comments import comments_of
from workers.labels.renewal import pending
from workers.library.backups.restoring import restore_backup
from workers.library.rereading import reread
from workers.library.ties import upkeep_steps
from workers.models.backlog import backlog


@contextmanager
def written_by(commit, script, context, folder):
    """Let a release fill the store and write a backup. Gives what its script prints."""
    code = folder / "released"
    archive = subprocess.run(
        ["git", "archive", commit], cwd=Path(__file__).parents[2], capture_output=True
    )
    if archive.returncode:
        pytest.skip(f"needs the commit {commit} in git's history")
    code.mkdir()
    subprocess.run(["tar", "-x", "-C", code], input=archive.stdout, check=True)
    shutil.copy(Path(__file__).with_name(script), code)
    context.database.write("MATCH (s:Store) DELETE s")
    home = Home(context.settings.home, external(context.database.address))
    command = [sys.executable, code / script, folder / "backup.zip"]
    try:
        yield json.loads(subprocess.check_output(command, env=home.environment))
    finally:
        migrate(context.database)


@pytest.fixture
def documents(context, tmp_path):
    """What the first release said of the three scores that it has stored."""
    with written_by("c076a3b", "write_format_1.py", context, tmp_path) as said:
        yield said


def has_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and has_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(has_all_of, new, old))
    return new == old


def assert_whole(context, documents):
    def by_layer(document):
        layers = {f"{x['task']} {x['source']}": dict(x) for x in document["analyses"]}
        for layer in layers.values():
            # A file's name stood for the author.
            if layer.get("author") == "a.harmonies.tsv":
                layer["file"] = layer.pop("author")
            # What a file states now counts over these predictions.
            if layer["task"] in NOTATED_TASKS:
                del layer["preferred"]
        # Reading a file again adds its tempo marks.
        marks = [mark for mark in document["marks"] if mark["kind"] != "tempo"]
        return document | {"analyses": layers, "marks": marks}

    for old in documents:
        new = to_document(*context.store.load_with_layers(old["id"]))
        assert has_all_of(by_layer(new), by_layer(old))
        if change := reread(context, old["id"]):
            assert (change.new_id, change.annotations) == (old["id"], ())
            assert change.signs == ("tempo marks",)
    annotated = """
    MATCH (:Analysis {source: 'annotation'})-[:HAS_ITEM]->(h:Harmony)
    RETURN h.changes AS c ORDER BY h.onset
    """
    assert [row["c"] for row in context.database.read(annotated)] == ["", "4", ""]
    authors = [[c.author for c in context.store.corrections(old["id"])] for old in documents]
    assert authors == [["Ana"], ["Ben"], []]


def test_the_released_store_and_its_backup_open_whole(context, documents, tmp_path):
    chorale, performance, _ = (document["id"] for document in documents)
    with pytest.raises(InputError, match="older format 1"):
        require_current_format(context.database)
    for _ in range(2):
        context.database.write("MATCH (s:Store) SET s.format = 1")
        migrate(context.database)
        assert_whole(context, documents)
    assert check_format(context.database) == FORMAT_VERSION
    assert list(context.store.original(chorale).companions) == ["a.harmonies.tsv"]
    assert context.store.original(performance).grid == 8
    assert (backlog(context).scores, waiting_scores(context.database)) == (2, 3)
    assert pending(context, chorale)["motifs"]
    list(upkeep_steps(context))
    found = [relatives_of(context.database, document["id"]) for document in documents]
    assert {(x.waiting, x.error) for x in found} == {(0, None)}

    assert ingest(context, "a.xml", musicxml(*CADENCE)).score_id == chorale
    mended = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:])
    assert ingest(context, "a.xml", mended).result["resembles"][0]["score_id"] == chorale

    wipe(context.database)
    shutil.rmtree(context.artifacts.root)
    assert restore_backup(context, tmp_path / "backup.zip", lambda done, total: None) == 3
    assert_whole(context, documents)


def assert_sources_of_format_5(context, said):
    old = said["document"]
    new = to_document(*context.store.load_with_layers(old["id"]))
    predicted = [[x for x in d["analyses"] if x["source"] == "model"] for d in (new, old)]
    assert has_all_of(*([x["items"] for x in layers] for layers in predicted))
    listed = {x.name: x.preferred for x in list_analyses(context, old["id"])}
    assert (listed["annotated in a.rntxt"], listed["annotated by Eva"]) == ([], ["harmony"])
    labels = """
    MATCH (h:Harmony {preferred: true}) WITH h ORDER BY h.onset LIMIT 5
    RETURN collect([h.source, h.author]) AS whose
    """
    eva, ana = ["annotation", "Eva"], ["correction", "Ana"]
    assert context.database.read(labels)[0]["whose"] == [eva, ana, eva, eva, ["model", None]]
    corrections = """
    RETURN COUNT { (:Harmony {source: 'correction'}) } AS harmonies,
      COUNT { (:Cadence {source: 'correction'}) } AS cadences,
      COUNT { ()-[:LINE_NEXT {source: 'correction'}]->() } AS links,
      COUNT { (:Pattern {preferred: true})-[:OVER]->(:Harmony {preferred: false}) } AS stray
    """
    assert list(context.database.read(corrections)[0].values()) == [1, 1, 1, 0]
    assert [comment.text for comment in comments_of(context.store, old["id"])] == ["Plain"]
    link = CitedLink(first="1", last="1", cited=said["cited"])
    assert follow(context.store, old["id"], link).changed == "nothing"


def test_the_labels_of_format_5_get_their_own_sources(context, tmp_path):
    with written_by("c2540e0", "write_format_5.py", context, tmp_path) as said:
        for _ in range(2):
            context.database.write("MATCH (s:Store) SET s.format = 5")
            migrate(context.database)
            assert_sources_of_format_5(context, said)
        wipe(context.database)
        restore_backup(context, tmp_path / "backup.zip", lambda done, total: None)
        assert_sources_of_format_5(context, said)
