"""A store and a backup that the released commit writes, from its own code in git's history."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from graphstore.schema import FORMAT_VERSION, check_format, migrate, require_current_format
from learners.cards import shipped_models
from scoregraph.errors import InputError
from scoregraph.model.document import to_document
from tests.jobs import ingest
from tests.music import CADENCE, musicxml
from tests.platforms import Home, external, wipe
from workers.services.backlog import backlog
from workers.services.rereading import reread
from workers.services.restoring import restore_backup

RELEASE = "c076a3b"


@pytest.fixture
def documents(context, tmp_path):
    """What the release said of the three scores that it has stored."""
    code = tmp_path / "released"
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=Path(__file__).parents[2], capture_output=True
    )
    if archive.returncode:
        pytest.skip(f"needs the commit {RELEASE} in git's history")
    code.mkdir()
    subprocess.run(["tar", "-x", "-C", code], input=archive.stdout, check=True)
    shutil.copy(Path(__file__).with_name("write_store.py"), code)
    context.database.write("MATCH (s:Store) DELETE s")
    home = Home(context.settings.home, external(context.database.address))
    command = [sys.executable, code / "write_store.py", tmp_path / "backup.zip"]
    try:
        yield json.loads(subprocess.check_output(command, env=home.environment))
    finally:
        migrate(context.database)


def has_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and has_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(has_all_of, new, old))
    return new == old


def assert_whole(context, documents):
    def by_layer(document):
        return document | {
            "analyses": {f"{x['task']} {x['source']}": x for x in document["analyses"]}
        }

    for old in documents:
        new = to_document(*context.store.load_with_layers(old["id"]))
        assert has_all_of(by_layer(new), by_layer(old))
        assert reread(context, old["id"]) is None
    annotated = "MATCH (h:Harmony {source: 'annotation'}) RETURN h.changes AS c ORDER BY h.onset"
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
    released = {x["task"]: x["model"] for x in documents[0]["analyses"] if x["model"]}
    upgraded = any(model.card.version != released.get(t) for t, model in shipped_models().items())
    assert backlog(context).scores == (2 if upgraded else 0)

    assert ingest(context, "a.xml", musicxml(*CADENCE)).score_id == chorale
    mended = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:])
    assert ingest(context, "a.xml", mended).result["resembles"][0]["score_id"] == chorale

    wipe(context.database)
    shutil.rmtree(context.artifacts.root)
    assert restore_backup(context, tmp_path / "backup.zip", lambda done, total: None) == 3
    assert_whole(context, documents)
