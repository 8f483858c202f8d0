"""Shared material by route, by command and from a notebook, as the workers find it."""

import csv
import io
from html import escape

import pytest
from lxml import etree

from scoregraph.client import Client
from tests.music import musicxml
from tests.workers.test_ties import tune, voices

TITLE = "=Missa <Ave> & co"


@pytest.fixture(scope="module")
def files(home):
    paths = [home.path.parent / name for name in ("motet.xml", "mass.xml")]
    paths[0].write_bytes(musicxml(*voices("motet", tune(1), tune(2)), title="Ave"))
    paths[1].write_bytes(musicxml(*voices("mass", tune(2)), title=escape(TITLE)))
    return paths


@pytest.fixture(scope="module")
def ids(home, files, own_scores):
    return [x["score_id"] for x in home.json("ingest", *files, "--no-analyze", "--corpus", "ave")]


def test_a_question_right_after_an_ingest_waits_for_the_ties(home, client, files, ids):
    found = home.json("relatives", ids[0])
    assert [x["id"] for x in found["relatives"]] == ids[1:]
    assert found == client.get(f"/scores/{ids[0]}/relatives").json()

    stored = client.get(f"/scores/{ids[0]}/shared/{ids[1]}").json()
    assert stored["tied"] and stored["pairs"][0] == found["relatives"][0]["strongest"]
    assert home.json("shared", *files)["pairs"] == stored["pairs"]
    assert client.get(f"/scores/{ids[0]}/shared/{ids[0]}").status_code == 422
    assert "nothing" in client.get(f"/scores/{ids[0]}/shared/nothing").json()["detail"]


def test_the_client_draws_shared_passages_and_titles_stay_text_in_a_network(client, ids):
    with Client(str(client.base_url).removesuffix("/api/v1/")) as graph:
        assert graph.relatives(ids[1]).title.tolist() == ["Ave"]
        pair = graph.shared(*ids).iloc[0]
        assert graph.excerpt(pair.there).svg.count('fill="#d6321f"') == len(pair.second_notes)
        frame = graph.network(corpus="ave")
    assert (len(frame), frame.attrs["total_scores"], frame.attrs["waiting"]) == (1, 2, 0)

    table = client.get("/network", params={"corpus": "ave", "format": "csv"}).text
    header, row = csv.reader(io.StringIO(table))
    assert header == list(frame.columns) and f"'{TITLE}" in row
    graphml = client.get("/network", params={"corpus": "ave", "format": "graphml"}).content
    root = etree.fromstring(graphml)
    (edge,) = root.iter("{*}edge")
    assert sorted(edge.attrib.values()) == sorted(ids) and TITLE in root.itertext()
