"""Downloading a collection: one commit, and of that only the scores, analyses and tables.

Git cannot take up a transfer that broke off. So the list of files is fetched first and the files
after it, in batches, each of which stays once it has arrived.
"""

import json
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from ingest.collections.git import Git, GitError, local_folder
from ingest.collections.known import Collection
from scoregraph.errors import InputError
from scoregraph.files import write_whole

FILES_PER_FETCH = 100
_FETCH = ("fetch", "--quiet", "--no-tags", "--no-recurse-submodules", "--filter=blob:none")
_REMOTE = "collection"
"""Not `origin`, for which the user may have settings that are meant for other repositories."""
_HASHES = {40: "sha1", 64: "sha256"}
"""By the length of a commit's id."""
_NO_SUCH_COMMIT = re.compile(r"not our ref|unadvertised object|couldn't find remote ref")
# A folder's own git serves it, and filters only if it is told that it may.
_LOCAL_SERVER = (
    "git -c uploadpack.allowFilter=true -c uploadpack.allowAnySHA1InWant=true upload-pack"
)

Progress = Callable[[int, int], None]
"""Takes the number of files that are there, and of all. Both are 0 until the list has come."""


@dataclass(frozen=True)
class Download:
    """A collection's files in a folder."""

    folder: Path
    source: str
    commit: str
    """The collection's, unless a mirror lacks that and has given its newest instead."""


def download(
    collection: Collection,
    folder: Path,
    mirror: str | None = None,
    progress: Progress = lambda done, total: None,
) -> Download:
    """Fetch what the folder lacks. If it lacks nothing, the source is not asked.

    `mirror` comes from `mirror_url`.
    """
    source, state = mirror or collection.url, (0, 0)
    folder.mkdir(parents=True, exist_ok=True)
    git = Git(folder, waiting=lambda: progress(*state))
    with FileLock(folder.with_name(f"{folder.name}.lock")):
        try:
            commit = _fetch_list(git, collection, source)
            wanted, missing = _files(git, commit)
            if not wanted:
                patterns = ", ".join(x for x in collection.patterns if not x.startswith("!"))
                raise InputError(f"{source} is no copy of {collection.name}: it has no {patterns}.")
            for start in range(0, len(missing), FILES_PER_FETCH):
                state = (wanted - len(missing) + start, wanted)
                progress(*state)
                batch = "\n".join(missing[start : start + FILES_PER_FETCH])
                git.run(*_FETCH, "--no-write-fetch-head", "--stdin", _REMOTE, typed=batch + "\n")
            state = (wanted, wanted)
            git.run("reset", "--quiet", "--hard", commit)
        except GitError as error:
            raise InputError(
                f"{collection.name} could not be downloaded from {source}. Git says: "
                f"{str(error).rstrip('.')}. What has arrived is kept, and the next try goes on."
            ) from None
    progress(*state)
    return Download(folder, source, commit)


def _prepare(git: Git, collection: Collection, source: str, commit: str) -> None:
    """Make a repository whose ids are like `commit`. Clears away what a killed git has left."""
    inside, hash_name = git.folder / ".git", _HASHES[len(commit)]
    for left in [*inside.rglob("*.lock"), *inside.glob("objects/pack/tmp_*")]:
        left.unlink(missing_ok=True)
    if inside.exists() and _hash_of(git) != hash_name:
        # It can take nothing from this source, and its files may be those of another.
        shutil.rmtree(git.folder)
        git.folder.mkdir()
    git.run("init", "--quiet", "--template=", f"--object-format={hash_name}")
    settings = {
        "url": source,
        "promisor": "true",
        "partialCloneFilter": "blob:none",
        "uploadpack": _LOCAL_SERVER if local_folder(source) else "git-upload-pack",
    }
    git.run("config", "core.repositoryFormatVersion", "1")
    for name, value in settings.items():
        git.run("config", "--", f"remote.{_REMOTE}.{name}", value)
    patterns = (*collection.patterns, "/LICENSE*")
    write_whole(inside / "info" / "sparse-checkout", "\n".join(patterns).encode())


def _hash_of(git: Git) -> str | None:
    """None for a repository whose making was broken off."""
    try:
        return git.run("rev-parse", "--show-object-format").strip()
    except GitError:
        return None


def _fetch_list(git: Git, collection: Collection, source: str) -> str:
    """Fetch the commit with its folders but without their files, and return its id."""
    note, asked = git.folder / ".git" / "fetched.json", [collection.commit, source]
    earlier = json.loads(note.read_text()) if note.exists() else {}
    if earlier.get("commit") == collection.commit or earlier.get("asked") == asked:
        _prepare(git, collection, source, earlier["commit"])
        return str(earlier["commit"])
    # A mirror that was not cloned but made anew may name its commits by another hash.
    newest = "" if source == collection.url else _newest_commit(git, source)
    is_other_hash = len(newest) in _HASHES and len(newest) != len(collection.commit)
    wanted = newest if is_other_hash else collection.commit
    _prepare(git, collection, source, wanted)
    try:
        git.run(*_FETCH, "--depth=1", _REMOTE, wanted)
    except GitError as error:
        if source == collection.url or not _NO_SUCH_COMMIT.search(str(error)):
            raise
        git.run(*_FETCH, "--depth=1", _REMOTE, "HEAD")
    commit = git.run("rev-parse", "FETCH_HEAD^{commit}").strip()
    # A mirror without the collection's files is asked anew next time, when it may be mended.
    if _files(git, commit)[0]:
        write_whole(note, json.dumps({"asked": asked, "commit": commit}).encode())
    return commit


def _newest_commit(git: Git, source: str) -> str:
    """Empty if the source has none."""
    return git.run("ls-remote", "--", source, "HEAD").partition("\t")[0]


def _files(git: Git, commit: str) -> tuple[int, list[str]]:
    """The number of files that are wanted, and the ids of those that have not arrived."""
    # An index of its own, since the real one must go on saying which files are in the folder.
    scratch = replace(git, index=".git/listing")
    scratch.run("read-tree", "--no-sparse-checkout", commit)
    patterns = "--exclude-from=.git/info/sparse-checkout"
    entries = scratch.run("ls-files", "-z", "--stage", "--cached", "--ignored", patterns).split(
        "\0"
    )
    files = [x.split(maxsplit=3) for x in entries if x and not x.startswith("160000")]
    if all(path.startswith("LICENSE") for *_, path in files):
        return 0, []
    objects = git.run("rev-list", "--objects", "--missing=print", commit).splitlines()
    absent = {line[1:] for line in objects if line.startswith("?")}
    wanted = dict.fromkeys(blob for _, blob, *_ in files)
    return len(wanted), [blob for blob in wanted if blob in absent]
