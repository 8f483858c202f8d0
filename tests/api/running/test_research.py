"""Search and statistics by route, by command and from a notebook."""

import csv
import io
import json
import subprocess
import sys
from dataclasses import fields

import pytest

import scoregraph.client
from api.launch.ports import claim_port
from graphstore.scores.catalog import ScoreSummary
from graphstore.search.run import match_table
from scoregraph.client import Client
from scoregraph.errors import InputError, NotFoundError, UnavailableError
from tests.manual import run_docstrings
from tests.music import CADENCE, FILE, musicxml


@pytest.fixture
def notebook(client):
    return Client(str(client.base_url).removesuffix("/api/v1/"))


def test_the_route_and_the_command_find_the_same(home, client, score_id):
    answer = client.post(
        "/search", json={"progression": "ii6 Cad64 V I", "composer": "Beach"}
    ).json()
    (match,) = answer["matches"]
    assert (match["score_id"], match["measure"], match["onset"], len(match["notes"])) == (
        score_id,
        "2",
        5,
        16,
    )
    assert home.json("search", "--progression", "ii6 Cad64 V I", "--composer", "Beach") == answer
    refused = client.post("/search", json={"melody": "C4 Q4"})
    assert (refused.status_code, "token 2, 'Q4'" in refused.json()["detail"]) == (422, True)


def test_a_name_stays_text_in_a_downloaded_table(client, score_id):
    text = client.get("/statistics/cadences", params={"format": "csv", "composer": "Beach"}).text
    assert ["'=Amy Beach", "predictions", "PAC", "1"] in [
        r[:4] for r in csv.reader(io.StringIO(text))
    ]


def test_files_and_frames_have_all_rows(client, notebook, score_id):
    many = "UNWIND range(1, 10500) AS n RETURN n"
    assert client.post("/cypher", json={"query": many}).json()["truncated"]
    assert notebook.cypher(many).n.tolist() == list(range(1, 10501))
    assert client.post("/cypher?format=csv", json={"query": many}).text.split()[-1] == "10500"
    anything = {"melody": "C4", "match": "exact", "pitch_tolerance": 12}
    total = client.post("/search", json=anything | {"limit": 0}).json()["total"]
    rows = list(csv.DictReader(io.StringIO(client.post("/search?format=csv", json=anything).text)))
    assert len(notebook.search(**anything)) == len(rows) == total > 0


def test_the_nearest_passage_is_the_same_music_in_another_register(notebook, score_id, tmp_path):
    lower = [voice.replace("3", "2").replace("G2 C2", "G1 C2") for voice in CADENCE[3:]]
    (tmp_path / "a.xml").write_bytes(musicxml(*CADENCE[:3], *lower))
    (tmp_path / "b.xml").write_bytes(musicxml("F#4 A#4 B4 G4 " * 3, "B2:4 F#2:4 B2:4"))
    alike, _ = (notebook.add(tmp_path / name, corpus="variants") for name in ("a.xml", "b.xml"))
    found = notebook.search(like={"score_id": score_id, "measure": 1}, corpus="variants")
    assert (len(found), found.score_id[0]) == (2, alike)
    assert found.similarity[0] > found.similarity[1]
    assert notebook.cypher(found.attrs["cypher"]).score_id[0] == alike


def test_the_notebook_client_gives_frames_and_excerpts(notebook, score_id):
    assert score_id in set(notebook.scores(q="beach").id)
    assert notebook.notes(score_id).midi.max() == 77
    assert notebook.labels(score_id, "harmony").numeral[1] == "IV"
    chords = notebook.statistics("chords", score_id=score_id, by="all", six_four_apart=True)
    assert chords["count"].sum() == 9
    match = notebook.search(melody="F5 E5 D5", match="exact", score_id=score_id).iloc[0]
    assert notebook.excerpt(match)._repr_svg_().count('fill="#d6321f"') == 3
    with pytest.raises(NotFoundError, match="no score"):
        notebook.notes("nothing")
    with pytest.raises(InputError, match="token 1"):
        notebook.search(sonority="X")


def test_the_examples_in_the_clients_docstrings_hold(notebook, score_id, tmp_path, monkeypatch):
    (tmp_path / "cadence.musicxml").write_bytes(FILE)
    monkeypatch.chdir(tmp_path)
    run_docstrings(scoregraph.client, graph=notebook, score_id=score_id)


def test_the_clients_empty_results_have_their_columns(notebook, score_id):
    pairs = [
        (notebook.scores(q="nobody at all"), [field.name for field in fields(ScoreSummary)]),
        (notebook.search(melody="C1 C8 C1", match="exact"), match_table([])[0]),
    ]
    for frame, columns in pairs:
        assert frame.empty
        assert list(frame.columns) == columns


def test_the_client_says_where_nothing_answers():
    with pytest.raises(UnavailableError, match=r"does not answer at http://127\.0\.0\.1"):
        Client(f"http://127.0.0.1:{claim_port('127.0.0.1', 0)}").scores()


def test_the_client_imports_no_other_folder():
    code = "import sys, scoregraph.client; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "pandas" in loaded
    assert not {"api", "workers", "ingest", "graphstore", "learners", "torch", "neo4j"} & set(
        loaded
    )


def test_an_explanation_is_a_job_that_is_done_only_once(home, client, score_id):
    found = json.loads(home.run("explain", score_id, "--note", "n35").stdout)
    assert (found["item"]["type"], found["method"]) == ("PAC", "integrated_gradients")
    again = client.post(f"/scores/{score_id}/explanations", json={"onset": 8}).json()
    assert client.get(f"/jobs/{again['job_id']}").json()["result"] == found
    for question, cause in (({"note": "n99"}, "no note n99"), ({"onset": 1}, "No model has found")):
        refused = client.post(f"/scores/{score_id}/explanations", json=question)
        assert (refused.status_code, cause in refused.json()["detail"]) == (404, True)
