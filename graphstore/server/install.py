"""Installing the server into the cache that all homes share."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock

from graphstore.server.jars import NEO4J_VERSION, Jar, fetch_with_jgo, fetch_with_maven, listed_jars
from scoregraph.errors import UnavailableError


def install(
    cache: Path,
    *,
    repository: str | None = None,
    jars: Sequence[Jar] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Path:
    """Return the folder of checked jars, fetching those that are missing or damaged.

    Jars gather in a `.partial` folder, which gets its real name only when every sum is right.
    A later call resumes from it. `progress` is called only if something is fetched.
    """
    wanted = listed_jars() if jars is None else jars
    checksum = hashlib.sha256("".join(jar.sha256 for jar in wanted).encode()).hexdigest()[:8]
    jar_folder = cache / f"neo4j-{NEO4J_VERSION}-{checksum}"
    partial = jar_folder.with_name(jar_folder.name + ".partial")
    cache.mkdir(parents=True, exist_ok=True)
    with FileLock(cache / "install.lock"):
        if jar_folder.is_dir():
            if not _unsound(wanted, jar_folder):
                return jar_folder
            shutil.rmtree(partial, ignore_errors=True)
            jar_folder.rename(partial)
        partial.mkdir(exist_ok=True)
        missing = _unsound(wanted, partial)
        _remove_others(partial, {jar.filename for jar in wanted if jar not in missing})

        def tick() -> None:
            progress(len(list(partial.glob("*.jar"))), len(wanted))

        tick()
        if missing and not repository and (mvn := shutil.which("mvn")):
            fetch_with_maven(missing, partial, tick, mvn=mvn)
        else:
            fetch_with_jgo(missing, partial, tick, repository=repository)
        if wrong := _unsound(missing, partial):
            raise UnavailableError(
                f"{wrong[0].filename} does not have the listed SHA-256 sum, so Neo4j was not "
                "installed. Check the Maven mirror and its local copy of that file."
            )
        tick()
        partial.rename(jar_folder)
    return jar_folder


def _unsound(jars: Sequence[Jar], folder: Path) -> list[Jar]:
    paths = ((jar, folder / jar.filename) for jar in jars)
    return [jar for jar, path in paths if not path.is_file() or not jar.matches(path)]


def _remove_others(folder: Path, keep: set[str]) -> None:
    for path in folder.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name not in keep:
            path.unlink()
