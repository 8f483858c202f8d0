"""The manual's examples of an encoder of one's own and of `--select`, with running workers."""

import pytest

from scoregraph.model.catalog import Entry
from tests.manual import blocks, command
from tests.music import exercise, harmonies, score
from tests.platforms import Home, external, wipe

ROLES = ["train"] * 4 + ["valid", "test"]


@pytest.fixture(scope="module")
def home(server, tmp_path_factory):
    wipe(server)
    home = Home(tmp_path_factory.mktemp("own") / "home", external(server.address))
    with home.serving("worker"), home.serving("trainer"):
        yield home


def test_the_manuals_encoder_is_trained_evaluated_and_restored_only_on_trust(store, home):
    for seed, role in enumerate(ROLES):
        piece, *layers = exercise(seed)
        store.add(piece, layers, entry=Entry(corpus="mine", roles={"tonal": role}))
    module = home.path.parent / "attention.py"
    module.write_text(blocks("encoders.md", "python")[0])
    version = home.json(*command("encoders.md", "train"))["version"]
    module.unlink()
    evaluate = [version if x == "VERSION" else x for x in command("encoders.md", "evaluate")]
    assert home.json(*evaluate)["harmony"]["mine"]["numeral"] >= 0.75

    home.run("backup", "all.zip")
    assert "attention.py:Attention" in home.run("restore", "all.zip", status=1).stderr
    home.run("restore", "all.zip", "--trust-code")


def test_the_manuals_query_trains_on_its_scores_without_the_test_work(store, home):
    for top, year, roles in [
        ("C5", 1750, {}),
        ("E5", 1760, {}),
        ("G5", 1770, {"tonal": "test"}),
        ("C6", 1850, {"tonal": "train"}),
    ]:
        piece = score(f"{top}:4 " * 20, "C3+E3+G3:4 " * 20)
        layer = harmonies(piece, (80, "C", "major triad"))
        store.add(piece, [layer], entry=Entry(corpus="mine", year=year, roles=roles))
    arguments = command("training.md", "--select")
    said = home.run(*arguments, "--set", "width=8", "--set", "windows=1").stdout
    assert "1 for training, 1 for validation, 1 left out as test works" in said
    card = next(m["card"] for m in home.json("models") if not m["shipped"])
    assert (card["data"], card["select"]) == ({"mine": 1}, arguments[-1])


def test_the_manuals_pack_is_trained_elsewhere_and_its_model_comes_back(store, home):
    for seed, role in enumerate(ROLES):
        piece, *layers = exercise(seed)
        store.add(piece, layers, entry=Entry(corpus="mine", roles={"tonal": role}, work=str(seed)))
    store.add(exercise(6)[0], entry=Entry(corpus="lieder"))
    store.add(exercise(7)[0], entry=Entry(corpus="lieder", work="5"))
    said = home.run(*command("gpu.md", "pack")).stdout
    assert "4 for training, 1 for validation, 1 without labels" in said

    arguments = [*command("gpu.md", "train-pack"), "--steps", "2", "--set", "windows=1"]
    stopped = home.run(*arguments, "--until", "2020-01-01 12:00", status=75)
    assert "Stopped at 0% of the budget" in stopped.stderr
    version = home.json(*arguments)["version"]
    assert f"Added {version}" in home.run(*command("gpu.md", "add")).stdout
    assert home.json("evaluate", "harmony", "--version", version)["harmony"]["mine"]["pieces"] == 1
