"""Downloading, always from a repository that the test makes."""

import shutil
from dataclasses import replace

import pytest

from ingest.collections import download as downloading
from ingest.collections.download import download
from ingest.collections.git import Git, mirror_url
from ingest.collections.known import COLLECTIONS, collection_named
from scoregraph.errors import InputError
from tests.repositories import commit_files

SONGS = {f"scores/Lang,_Josephine/_/Lied_{n}/lc{n}.mxl": f"song {n}" for n in range(5)}
WANTED = SONGS | {"data/scores.tsv": "path\tname\n", "LICENSE": "CC0"}
OTHERS = {"scores/Lang,_Josephine/_/Lied_1/lc1.pdf": "a scan", "README.md": "about"}


@pytest.fixture
def mirror(tmp_path):
    """The collection, pinned to the second of the mirror's three commits, and the mirror's URL."""
    folder = tmp_path / "-a mirror; $(x)"
    commit_files(folder, {"README.md": "first"})
    pinned = commit_files(folder, WANTED | OTHERS)
    commit_files(folder, {"scores/later.mxl": "too new"})
    return replace(collection_named("lieder"), commit=pinned), mirror_url(str(folder))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and ".git" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def absent(folder):
    return Git(folder).run("rev-list", "--objects", "--missing=print", "HEAD").count("?")


def test_only_the_wanted_files_of_the_pinned_commit_are_fetched(mirror, tmp_path):
    collection, url = mirror
    found = download(collection, tmp_path / "lieder", url)
    assert (found.commit, files_in(found.folder)) == (collection.commit, WANTED)
    assert absent(found.folder) == len(OTHERS)
    assert Git(found.folder).run("rev-list", "--count", "HEAD").strip() == "1"


@pytest.mark.parametrize(
    ("name", "wanted"), [("du-chemin", "MEI 4/DC0101.mei"), ("josquin", "Jos/Jos0403a-Kyrie.krn")]
)
def test_of_the_renaissance_collections_each_piece_is_fetched_once(name, wanted, tmp_path):
    paths = (wanted, "MEI 3/DC0101E.mei", "texts/Jos/Jos0403a-Kyrie.txt")
    pinned = commit_files(tmp_path / "mirror", {path: path for path in paths})
    collection, url = replace(collection_named(name), commit=pinned), str(tmp_path / "mirror")
    assert list(files_in(download(collection, tmp_path / name, mirror_url(url)).folder)) == [wanted]


def test_a_download_goes_on_where_it_broke_off_and_then_needs_no_mirror(
    mirror, tmp_path, monkeypatch
):
    (collection, url), folder, counts = mirror, tmp_path / "lieder", []
    monkeypatch.setattr(downloading, "FILES_PER_FETCH", 2)

    def break_off(done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        download(collection, folder, url, break_off)
    (folder / ".git" / "index.lock").touch()
    download(collection, folder, url, lambda done, total: total and counts.append(done))
    assert (sorted(set(counts)), files_in(folder)) == ([4, 6, 7], WANTED)

    shutil.rmtree(next(tmp_path.glob("-a mirror*")))
    (folder / "LICENSE").unlink()
    assert download(collection, folder, url).commit == collection.commit
    assert files_in(folder) == WANTED


def test_a_mirror_without_the_pinned_commit_gives_its_newest(mirror, tmp_path):
    found = download(collection_named("lieder"), tmp_path / "lieder", mirror[1])
    assert found.commit != collection_named("lieder").commit
    assert files_in(found.folder) == WANTED | {"scores/later.mxl": "too new"}


USER_SETTINGS = """
[init]
    defaultObjectFormat = sha256
    defaultRefFormat = reftable
[protocol]
    version = 0
[core]
    autocrlf = true
    bare = true
    attributesFile = {attributes}
[index]
    sparse = true
[filter "absent"]
    required = true
[remote "origin"]
    url = file:///another/repository
[submodule]
    recurse = true
[safe]
    bareRepository = explicit
[transfer]
    fsckObjects = true
[url "{mirror}"]
    insteadOf = https://github.com/OpenScore/Lieder
"""


def test_of_the_users_settings_only_the_way_to_the_source_counts(mirror, tmp_path, monkeypatch):
    (collection, url), attributes = mirror, tmp_path / "attributes"
    attributes.write_text("* text eol=crlf filter=absent")
    settings = USER_SETTINGS.format(attributes=attributes, mirror=url)
    (tmp_path / "settings").write_text(settings + "[uploadpack]\nallowFilter = true\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "settings"))
    monkeypatch.setenv("GIT_CONFIG", str(tmp_path / "other settings"))
    monkeypatch.setenv("GIT_DEFAULT_HASH", "sha256")
    found = download(collection, tmp_path / "lieder")
    assert (found.commit, files_in(found.folder)) == (collection.commit, WANTED)
    assert (found.folder / "data/scores.tsv").read_bytes() == b"path\tname\n"


def test_the_folder_takes_the_hash_of_its_source(mirror, tmp_path, monkeypatch):
    (collection, url), folder = mirror, tmp_path / "lieder"
    monkeypatch.setenv("GIT_DEFAULT_HASH", "sha256")
    newest = commit_files(tmp_path / "made anew", {"scores/other.mxl": "another song"})
    found = download(collection, folder, mirror_url(str(tmp_path / "made anew")))
    assert (found.commit, len(newest), len(files_in(folder))) == (newest, 64, 1)
    assert download(collection, folder, url).commit == collection.commit
    assert files_in(folder) == WANTED


def test_a_link_in_a_repository_leads_nowhere(tmp_path):
    (tmp_path / "private.krn").write_text("not for the library")
    (tmp_path / "mirror/kern").mkdir(parents=True)
    (tmp_path / "mirror/kern/a.krn").symlink_to(tmp_path / "private.krn")
    commit_files(tmp_path / "mirror", {})
    url = mirror_url(str(tmp_path / "mirror"))
    found = download(collection_named("chopin-editions"), tmp_path / "chopin", url)
    assert files_in(found.folder) == {"kern/a.krn": str(tmp_path / "private.krn")}


def test_a_wrong_mirror_is_named(mirror, tmp_path):
    with pytest.raises(InputError, match="is no copy of corelli: it has no /MS3/"):
        download(collection_named("corelli"), tmp_path / "corelli", mirror[1])
    (tmp_path / "plain").mkdir()
    with pytest.raises(InputError, match="does not appear to be a git repository"):
        download(mirror[0], tmp_path / "lieder", mirror_url(str(tmp_path / "plain")))


@pytest.mark.parametrize(
    ("given", "cause"),
    [("", "neither"), ("a\nb", "neither"), ("ftp://x/y", "begins"), ("https://me:pw@x/y", "login")],
)
def test_a_mirror_is_a_url_without_a_login_or_a_folder(given, cause):
    with pytest.raises(InputError, match=cause):
        mirror_url(given)


def test_what_looks_like_an_option_is_a_folder():
    assert mirror_url("--quiet").startswith("file:///")


def test_the_collections_that_are_not_for_commercial_use_say_so():
    restricted = {x.name: (x.scores, x.labelled) for x in COLLECTIONS if x.non_commercial}
    assert restricted == {
        "josquin": (None, 0),
        "du-chemin": (377, 0),
        "when-in-rome": (None, 536),
        "mozart-sonatas": (54, 54),
        "beethoven-sonatas": (91, 64),
        "beethoven-quartets": (70, 70),
        "chopin-mazurkas": (56, 55),
        "corelli": (149, 149),
        "winterreise": (24, 24),
        "kinderszenen": (13, 13),
    }
    assert "CC BY-SA" in collection_named("orchestra").licence
