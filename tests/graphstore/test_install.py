"""Installing through jgo, from a Maven repository on loopback."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from graphstore.server.install import install
from graphstore.server.jars import NEO4J_VERSION, Jar, listed_jars
from graphstore.server.local import memory_plan
from scoregraph.errors import UnavailableError

JARS = [
    Jar(hashlib.sha256(name.encode()).hexdigest(), "org.example", name, "1.0", classifier)
    for name, classifier in (("core", ""), ("native", "linux-x86_64"))
]


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / "repo/org/example" / jar.artifact / "1.0" / jar.filename for jar in JARS]
    for jar, path in zip(JARS, paths, strict=True):
        path.parent.mkdir(parents=True)
        path.write_text(jar.artifact)
    return paths


@pytest.fixture
def run(files, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "repo")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        url = f"http://127.0.0.1:{server.server_port}"
        yield partial(install, tmp_path / "cache", repository=url, jars=JARS)
        server.shutdown()


def complete(tmp_path):
    return [path for path in (tmp_path / "cache").glob("neo4j-*") if path.suffix != ".partial"]


def test_jars_are_fetched_once(run, files):
    steps = []
    library = run(progress=lambda *step: steps.append(step))
    assert sorted(p.name for p in library.iterdir()) == [
        "core-1.0.jar",
        "native-1.0-linux-x86_64.jar",
    ]
    assert (steps[0], steps[-1]) == ((0, 2), (2, 2))
    for file in files:
        file.unlink()
    assert run() == library


def test_a_jar_with_another_sum_is_never_installed(run, files, tmp_path):
    files[0].write_text("tampered")
    with pytest.raises(UnavailableError, match=r"core-1\.0\.jar does not have the listed SHA-256"):
        run()
    assert complete(tmp_path) == []
    files[0].write_text("core")
    assert (run() / "core-1.0.jar").read_text() == "core"


def test_an_interrupted_install_does_not_look_complete(run, tmp_path):
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt)
    assert complete(tmp_path) == []
    assert len(list(run().iterdir())) == 2


def test_a_missing_jar_is_named(run, files):
    files[1].unlink()
    with pytest.raises(
        UnavailableError, match=r"native-1\.0-linux-x86_64\.jar could not be fetched"
    ):
        run()


def test_a_damaged_cache_is_mended(run):
    (run() / "core-1.0.jar").write_text("")
    assert (run() / "core-1.0.jar").read_text() == "core"


def test_the_list_has_the_server_and_no_name_twice():
    names = [jar.filename for jar in listed_jars()]
    assert f"neo4j-{NEO4J_VERSION}.jar" in names
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("total", [4096, 16384, 262144])
def test_neo4j_takes_at_most_a_third_of_the_machine(total):
    heap, page_cache = memory_plan(total)
    assert heap >= 768
    assert heap + page_cache <= total / 3
