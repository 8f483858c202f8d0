"""The routes and commands of one running platform."""

import csv
import io
import json
import zipfile

import pytest

from learners.cards import shipped_tasks
from scoregraph.model.notated import NOTATED_TASKS
from tests.music import FILE, TITLE, musicxml
from tests.platforms import upload


def test_the_document_has_the_notes_and_all_analyses(client, score_id):
    document = client.get(f"/scores/{score_id}").json()
    assert (document["title"], len(document["notes"])) == (TITLE, 36)
    assert {layer["task"] for layer in document["analyses"]} == {
        *shipped_tasks(None),
        *NOTATED_TASKS,
    }
    predicted = [layer for layer in document["analyses"] if layer["source"] == "model"]
    assert {layer["task"] for layer in predicted} == set(shipped_tasks(None))
    assert all(0 <= item["confidence"] <= 1 for layer in predicted for item in layer["items"])
    assert client.get(f"/scores/{score_id}/original").content == FILE
    assert upload(client, "again.xml", FILE)["score_id"] == score_id


def test_scores_are_listed_in_pages(client, score_id):
    page = client.get("/scores", params={"q": "beach", "limit": 1}).json()
    assert (page["total"], [item["id"] for item in page["items"]]) == (1, [score_id])
    assert client.get("/scores", params={"q": "beach", "offset": 1}).json()["items"] == []


def test_cypher_finds_what_the_models_found(client, score_id):
    query = """
        MATCH (c:Cadence {type: 'PAC', preferred: true, score_id: $id})-[:CLOSES_WITH]->(h),
              (c)-[:ARRIVES_ON]->(n {name: 'C5'})<-[:LINE_NEXT {semitones: 1}]-(leading)
        RETURN c.measure AS measure, h.numeral AS numeral, leading.name AS leading
    """
    answer = client.post("/cypher", json={"query": query, "parameters": {"id": score_id}}).json()
    assert answer == {
        "columns": ["measure", "numeral", "leading"], "rows": [["3", "I", "B4"]], "truncated": False
    }  # fmt: skip


def test_a_bad_upload_fails_with_its_name_and_leaves_the_store_alone(client, home):
    before = client.get("/scores").json(), set((home.path / "artifacts").glob("*/*"))
    job = upload(client, "../../letter.krn", b"Dear reader")
    assert (job["state"], job["score_id"]) == ("failed", None)
    assert job["error"].startswith("letter.krn: the content is not")
    assert (client.get("/scores").json(), set((home.path / "artifacts").glob("*/*"))) == before


def test_a_deleted_score_is_gone(client):
    gone = upload(client, "short.xml", musicxml("D4:4"), analyze="false")["score_id"]
    assert client.delete(f"/scores/{gone}").status_code == 204
    assert client.get(f"/scores/{gone}").status_code == 404


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("GET", "/jobs/none", None, 404),
        ("GET", "/nowhere", None, 404),
        ("DELETE", "/scores/none", None, 404),
        ("GET", "/scores?limit=0", None, 422),
        ("POST", "/scores", None, 422),
        ("POST", "/cypher", {"query": "MATCH (n) DETACH DELETE n"}, 403),
        ("POST", "/cypher", {"query": "RETURN ("}, 422),
        ("POST", "/cypher", {"query": "RETURN $n", "parameters": {"n": 10**30}}, 422),
        ("POST", "/cypher", {"query": "RETURN '\ud800'"}, 422),
    ],
)
def test_errors_are_problem_details(client, method, path, body, status):
    kind = {"content-type": "application/json"}
    response = client.request(method, path, content=json.dumps(body), headers=kind)
    assert (response.status_code, response.json()["status"]) == (status, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["detail"]


def test_ingest_goes_on_past_bad_files_and_exits_with_1(home, tmp_path):
    (tmp_path / "bad.mei").write_text("<mei")
    (tmp_path / "good.xml").write_bytes(musicxml("E4:4"))
    result = home.run(
        "ingest", tmp_path, "missing.krn", "--corpus", "mixed", "--no-analyze", status=1
    )
    assert f"{tmp_path / 'bad.mei'}: the XML is not well formed" in result.stderr
    assert "missing.krn: No such file" in result.stderr
    query = (
        "MATCH (:Corpus {name: 'mixed'})-->(s) RETURN s.notes AS n, COUNT { (s)<-[:OF]-() } AS a"
    )
    assert home.ask(query) == [{"n": 1, "a": 0}]


def test_the_cypher_command_prints_text_as_text(home, score_id):
    query = ("cypher", "MATCH (s {id: $id})-[:BY]->(c) RETURN s.title AS title, c.name AS name")
    query += ("--param", f'id="{score_id}"')
    assert TITLE in home.run(*query).stdout
    assert list(csv.reader(io.StringIO(home.run(*query, "--csv").stdout)))[1] == [
        TITLE,
        "'=Amy Beach",
    ]
    assert home.ask("RETURN 'CREATE' AS offset") == [{"offset": "CREATE"}]
    assert "read-only" in home.run("cypher", "CREATE (n)", status=1).stderr


def test_export_backup_and_restore(home, client, score_id, tmp_path):
    document = client.get(f"/scores/{score_id}").json()
    home.run("backup", tmp_path / "all.zip")
    client.delete(f"/scores/{score_id}")
    home.run("restore", tmp_path / "all.zip")
    home.run("export", score_id, "--to", "json", "--out", tmp_path)
    assert json.loads((tmp_path / f"{score_id}.json").read_text()) == document


def test_a_zip_gives_all_its_good_scores_and_names_the_bad(client):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("../two.krn", "**kern\n1f\n*-\n**kern\n1g\n*-\n")
        archive.writestr("bad.mei", "<mei")
    job = upload(client, "suite.zip", packed.getvalue())
    assert job["warnings"][0].startswith("bad.mei: the XML is not well formed")
    documents = [client.get(f"/scores/{score}").json() for score in job["score_ids"]]
    assert [(d["notes"][0]["name"], bool(d["analyses"])) for d in documents] == [
        ("F4", True),
        ("G4", True),
    ]


def test_an_analysis_is_attached_later_and_becomes_the_preferred_one(home, client, tmp_path):
    (file := tmp_path / "piece.xml").write_bytes(musicxml("A3+C4+E4:4 E3+G#3+B3:4"))
    added = upload(client, "piece.xml", file.read_bytes())["score_id"]
    (tmp_path / "mine.txt").write_text("m1 a: i\nm2 V\n")
    assert (
        "2 of harmony"
        in home.run("annotate", file, tmp_path / "mine.txt", "--author", "Ada").stdout
    )
    assert "Analyst: Ada" in client.get(f"/scores/{added}", params={"format": "rntxt"}).text
    answer = client.post(f"/scores/{added}/annotations", files={"file": ("b", b"m1 a: i\nm2 N\n")})
    assert answer.json()["items"] == {"harmony": 2}
    assert "do not fit the notes (measure 2)" in answer.json()["warnings"][0]
    refused = client.post(f"/scores/{added}/annotations", files={"file": ("c", b"Dear reader")})
    assert refused.status_code == 422
