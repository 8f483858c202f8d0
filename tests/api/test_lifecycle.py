"""A new user's first day, from a wheel that is installed outside the checkout."""

import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import sysconfig
import venv
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

from graphstore.database import Address, Database
from scoregraph.errors import UnavailableError
from tests.music import CADENCE, musicxml, parse
from tests.platforms import PATIENCE, Home, ended, eventually, upload

ROOT = Path(__file__).parents[2]


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *map(str, arguments)], check=True)


def build(source, folder):
    """Install the project alone in a new environment that borrows this one's dependencies."""
    pip("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, source)
    venv.create(folder / "env")
    pip("--python", folder / "env/bin/python", "install", "--no-deps", *folder.glob("*.whl"))
    (packages,) = (folder / "env/lib").glob("python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return Home(folder / "home", command=(folder / "env/bin/scoregraph",))


def bolt(given):
    return Database(Address(given["uri"], given["user"], Path(given["password_file"]).read_text()))


def processes_of(home):
    found = psutil.process_iter(["environ", "status"])
    mark = ("SCOREGRAPH_HOME", str(home.path))
    return [p for p in found if mark in (p.info["environ"] or {}).items()]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    installed = build(ROOT, tmp_path_factory.mktemp("wheel"))
    try:
        installed.started = installed.run("up", "--demo", "--detach")
        yield installed
    finally:
        installed.run("down")


@pytest.fixture(scope="module")
def warm(home):
    """The same home, for questions that need not wait for a new interpreter each."""
    return Home(home.path)


def test_the_demo_prints_an_address_and_a_query_that_works(home):
    assert re.search(r"ready at http://127\.0\.0\.1:\d+", home.started.stdout)
    _, command, query = shlex.split(home.started.stdout.splitlines()[-1])
    assert home.json(command, query)[0]["approach"] in ("V", "V7")


def test_the_demo_has_each_idiom_with_its_own_analyses(warm):
    (found,) = warm.ask("""
        RETURN COUNT { (:Score) } AS scores,
          COUNT { MATCH (h:Harmony {source: 'model'}) RETURN DISTINCT h.score_id } AS harmony,
          COUNT { MATCH (c:Cadence {source: 'model'}) RETURN DISTINCT c.score_id } AS cadence,
          COUNT { MATCH (n)-[:LINE_NEXT {source: 'model'}]->() RETURN DISTINCT n.score_id } AS lines
    """)
    assert found["scores"] == found["lines"] == 41
    rows = warm.ask("MATCH (s:Score) RETURN s.idiom AS idiom, count(*) AS scores")
    idioms = {row["idiom"]: row["scores"] for row in rows}
    others = {"modal polyphony": 1, "not tonal": 2, "single melody": 1}
    assert idioms == {"tonal": 35, "lead sheet": 2} | others
    assert found["harmony"] == 37
    assert found["cadence"] >= 27


def test_the_demo_has_a_fugue_whose_subject_enters_in_all_four_voices(warm):
    (found,) = warm.ask("""
        MATCH (s:Score) WHERE s.title CONTAINS 'fugal'
        MATCH (p:Pattern {score_id: s.id})-[i:INVOLVES]->() WHERE p.kind IN ['subject', 'entry']
        RETURN count(DISTINCT i.role) AS voices
    """)
    assert found["voices"] == 4


def test_the_demo_ties_the_settings_of_one_tune(warm):
    assert warm.json("status")["waiting_for_ties"] == 0
    (chorale,) = warm.json("scores", "list", "302")
    found = warm.json("relatives", chorale["id"])["relatives"]
    assert {relative["title"] for relative in found[:2]} == {"Chorale BWV 303", "Chorale BWV 80.8"}


def test_every_example_that_the_page_offers_has_hits_in_the_demo(warm):
    script = (ROOT / "api/web/static/search/examples.js").read_text()
    examples = re.findall(r'\{ (\w+: "[^{}]*") \}', script)
    assert len(examples) > 15
    with warm.client() as client:
        for example in examples:
            query = dict(re.findall(r'(\w+): "([^"]*)"', example))
            assert client.post("/search", json=query).json()["total"], query
        script = (ROOT / "api/web/static/statistics/tables.js").read_text()
        for example in re.findall(r'\{ (table: "[^{}]*") \}', script):
            query = dict(re.findall(r'(\w+): "([^"]*)"', example))
            assert client.get(f"/statistics/{query.pop('table')}", params=query).json()["rows"]
        for recipe in client.get("/cypher/examples").json():
            assert client.post("/cypher", json={"query": recipe["query"]}).json()["rows"], recipe


def test_everything_listens_on_loopback(home):
    sockets = [c for p in processes_of(home) for c in p.net_connections() if c.status == "LISTEN"]
    assert len(sockets) == 2
    assert {c.laddr.ip.removeprefix("::ffff:") for c in sockets} == {"127.0.0.1"}


def test_status_tells_how_to_connect_without_showing_the_password(home, warm):
    given, text = warm.json("status")["bolt"], home.run("status").stdout
    password, database = Path(given["password_file"]), bolt(given)
    assert database.answers()
    database.close()
    assert all(word in text for word in ("cypher-shell", "notebook", "Neo4j Desktop", given["uri"]))
    assert password.read_text() not in text
    logs = list((home.path / "logs").iterdir())
    assert {path.stat().st_mode & 0o777 for path in (password, *logs)} == {0o600}
    assert all(password.read_text() not in log.read_text() for log in logs)


def test_services_that_die_come_back_at_their_addresses_though_up_has_returned(warm):
    before = warm.json("status")
    for name in ("neo4j", "worker", "trainer", "beat", "api"):
        os.kill(before["services"][name], signal.SIGKILL)

    def healthy():
        with suppress(httpx.TransportError):
            return asking.get(f"{before['url']}/healthz").is_success

    with httpx.Client(trust_env=False) as asking:
        eventually(healthy)
    after = warm.json("status")
    assert (after["url"], after["bolt"]) == (before["url"], before["bolt"])
    assert after["restarts"] == dict.fromkeys(before["services"], 1) | {"supervisor": 0}
    with warm.client() as client:
        job = upload(client, "scale.xml", musicxml("C4 D4 E4 F4"), analyze="false")
        assert client.delete(f"/scores/{job['score_id']}").status_code == 204


def test_after_neo4j_is_killed_in_a_write_up_recovers_and_down_leaves_no_process(
    home, warm, tmp_path
):
    (tmp_path / "last.xml").write_bytes(musicxml(*CADENCE))
    home.run("ingest", tmp_path, "--no-analyze")
    status, long = warm.json("status"), musicxml(*(f"{voice} " * 150 for voice in CADENCE))
    database = bolt(status["bolt"])
    client = httpx.Client(base_url=f"{status['url']}/api/v1", timeout=PATIENCE, trust_env=False)
    os.kill(status["services"].pop("supervisor"), signal.SIGKILL)
    blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN 1"
    with pytest.raises(UnavailableError), database.session() as session:
        # Holding the id of a late note keeps the worker in the middle of its write.
        tx = session.begin_transaction()
        tx.run("CREATE (:Note {score_id: $id, id: 'n5000'})", id=parse(long).score.id).consume()
        accepted = client.post("/scores", files={"file": long}, data={"analyze": "false"})
        eventually(lambda: database.read(blocked))
        os.kill(status["services"].pop("neo4j"), signal.SIGKILL)
        eventually(lambda: not database.answers())
        tx.run("RETURN 1").consume()
    job = accepted.json()["job_id"]
    database.close()
    assert client.get("/scores").status_code == 503
    for pid in status["services"].values():
        os.kill(pid, signal.SIGKILL)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([*home.command, "up"], env=home.environment, **pipes) as foreground:
        try:
            said = []
            while not said or "Ctrl-C" not in said[-1]:
                said.append(foreground.stdout.readline())
                assert said[-1], said
            assert any("recovering" in line for line in said)
            stored = client.get(f"/scores/{ended(client, job)['score_id']}").json()
            assert (len(stored["notes"]), client.get("/scores").json()["total"]) == (150 * 36, 43)
            os.kill(warm.json("status")["services"]["supervisor"], signal.SIGKILL)
            assert any("supervisor died and was started again" in x for x in foreground.stdout)
            home.run("down")
            assert foreground.wait(PATIENCE) == 0
        finally:
            foreground.terminate()
    eventually(lambda: not processes_of(home))


def test_a_taken_port_is_named_and_nothing_starts(tmp_path):
    other = Home(tmp_path / "home")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port}" in other.run("up", "--detach", "--port", port, status=1).stderr
    assert processes_of(other) == []


def test_an_install_from_git_has_the_weights(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    (tmp_path / "piece.xml").write_bytes(musicxml(*CADENCE))
    build(f"git+{ROOT.as_uri()}", tmp_path).run("analyze", "piece.xml", "--to=csv", "--out=.")
    assert ",PAC," in (tmp_path / "piece.xml.csv").read_text()
