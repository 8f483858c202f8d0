"""A stored score comes back as its own file with the labels in it."""

import json

from scoregraph.client import Client
from tests.music import musicxml, parse
from tests.platforms import upload

REMARK = b"<!-- engraved by hand -->"
FILE = musicxml("G4:4 A4:4 B4:4 C5:4", "E3:4 F3:4 G3:4 C3:4").replace(
    b"<part-list>", REMARK + b"<part-list>"
)


def test_every_way_out_gives_the_original_with_its_labels(home, client, tmp_path):
    score_id = upload(client, "own.musicxml", FILE)["score_id"]
    path, analysis = f"/scores/{score_id}", b"m1 C: I6\nm2 IV\nm3 V\nm4 I"
    assert client.post(f"{path}/annotations", files={"file": ("a.rntxt", analysis)}).is_success
    try:
        listed = {x["format"]: x["into_original"] for x in client.get(f"{path}/formats").json()}
        assert [name for name in listed if listed[name]] == ["musicxml", "mxl"]
        assert all(client.get(path, params={"format": name}).is_success for name in listed)
        assert "did not come from one" in client.get(path, params={"format": "krn"}).text

        own = client.get(path, params={"format": "musicxml"}).content
        assert REMARK in own
        numerals = [harmony.numeral for harmony in parse(own).annotations[0].items]
        assert numerals == ["I6", "IV", "V", "I"]
        rebuilt = client.get(path, params={"format": "musicxml", "rebuilt": True}).content
        assert REMARK not in rebuilt

        home.run("export", score_id, "--to", "musicxml", "--out", tmp_path)
        assert REMARK in (tmp_path / f"{score_id}.musicxml").read_bytes()
        with Client(home.json("status")["url"]) as graph:
            graph.download(score_id, tmp_path / "a.musicxml", rebuilt=True)
            assert graph.formats(score_id).query("into_original").format.tolist() == [
                "musicxml", "mxl"
            ]  # fmt: skip
        assert parse((tmp_path / "a.musicxml").read_bytes()).score.music_id == (
            parse(FILE).score.music_id
        )
    finally:
        client.delete(path)


def test_convert_writes_into_the_file_unless_it_is_to_be_rebuilt(home, tmp_path):
    (path := tmp_path / "a.xml").write_bytes(FILE)
    (tmp_path / "a.rntxt").write_text("m1 C: I6")
    for options, is_kept in (((), True), (("--rebuilt",), False)):
        home.run("convert", path, "--to", "musicxml", "--out", tmp_path / "out", *options)
        written = (tmp_path / "out" / "a.xml.musicxml").read_bytes()
        assert (REMARK in written, b"I6" in written) == (is_kept, True)


def test_the_command_line_narrows_as_the_routes_do(home, client, score_id, tmp_path):
    own = upload(client, "dated.musicxml", FILE)["score_id"]
    try:
        home.run("scores", "edit", own, "--year", "1722")
        listed = home.json("scores", "list", "--year-from", "1720", "--year-to", "1725")
        assert [item["id"] for item in listed] == [own]
        for one in (own, score_id):
            hits = home.run("search", "--progression", "I", "--score-id", one, "--csv").stdout
            assert {x for x in (own, score_id) if x in hits} == {one}
        home.run("export", own, "--to", "json", "--task", "harmony", "--out", tmp_path)
        document = json.loads((tmp_path / f"{own}.json").read_bytes())
        assert {layer["task"] for layer in document["analyses"]} == {"harmony"}
    finally:
        client.delete(f"/scores/{own}")
