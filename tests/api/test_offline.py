"""The commands that need no platform."""

import json
import subprocess
import sys

import pytest

from tests.music import CADENCE, musicxml
from tests.platforms import Home


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")


def test_convert_goes_on_past_a_bad_file_and_keeps_namesakes_apart(home, tmp_path):
    for name, data in {
        "a/s.xml": musicxml("C4"),
        "b/s.xml": musicxml("D4"),
        "b/x.mid": b"?",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    result = home.run("convert", "a", "b", "--to", "json", "--out", "out", status=1)
    assert "b/x.mid: the content is not" in result.stderr
    written = [json.loads((tmp_path / f"out/{f}/s.xml.json").read_text()) for f in "ab"]
    assert [(d["notes"][0]["name"], d["analyses"]) for d in written] == [("C4", []), ("D4", [])]
    assert not home.path.exists()


def test_analyze_runs_the_chosen_tasks(home, tmp_path):
    (tmp_path / "K1.xml").write_bytes(musicxml(*CADENCE))
    tasks = ("--task=cadence", "--task=lines")
    assert "leaked" not in home.run("analyze", "K1.xml", "--to=json", "--out=out", *tasks).stderr
    cadence, lines = json.loads((tmp_path / "out/K1.xml.json").read_text())["analyses"]
    assert (cadence["items"][-1]["type"], cadence["items"][-1]["key"]) == ("PAC", "C")
    assert lines["task"] == "lines"
    failure = home.run("analyze", "K1.xml", "--to=json", "--out=out", "--task=mood", status=1)
    assert "There is no task 'mood'" in failure.stderr


def test_without_the_platform_commands_say_how_to_start_it(home):
    assert "scoregraph up" in home.run("cypher", "RETURN 1", status=1).stderr
    assert "scoregraph up" in home.run("status", status=1).stdout
    assert "not running" in home.run("down").stdout


def test_a_bad_setting_is_named(tmp_path):
    assert (
        "SCOREGRAPH_DEVICE"
        in Home(tmp_path / "h", {"device": "tpu"}).run("status", status=1).stderr
    )


def test_tokens_are_created_listed_and_revoked(home):
    assert home.run("tokens", "create", "seminar", "--role", "editor").stdout.startswith("sg_")
    assert [(token["name"], token["role"]) for token in home.json("tokens")] == [
        ("seminar", "editor")
    ]
    home.run("tokens", "revoke", "seminar")
    assert home.json("tokens", "list") == []


def test_neither_the_api_nor_the_command_line_imports_torch():
    code = "import sys, api.cli, api.web.app, workers.tasks; sys.exit('torch' in sys.modules)"
    environment = Home(None, {"broker_url": "memory://"}).environment
    assert subprocess.run([sys.executable, "-c", code], env=environment).returncode == 0


def test_many_files_and_movements_are_converted_side_by_side(home, tmp_path):
    for index in range(8):
        (tmp_path / f"{index}.KRN").write_text("**kern\n1c\n*-\n" * (1 + (index == 7)))
    assert "out: 9." in home.run("convert", ".", "--to=musicxml", "--out=out").stdout
    assert {"7.KRN.musicxml", "7.KRN.2.musicxml"} <= {p.name for p in (tmp_path / "out").iterdir()}
