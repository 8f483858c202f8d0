"""Finding the score files in paths, folders and zips, and the files that belong to each."""

import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from ingest.files.archives import read_capped, read_member, unpacking
from scoregraph.errors import InputError, naming

SUFFIXES = (
    ".musicxml", ".xml", ".mxl", ".mei", ".krn", ".kern", ".mscx", ".mscz", ".abc", ".mid", ".midi",
    ".match", ".tsv.gz", ".notes.tsv",
)  # fmt: skip
"""What counts as a score in a folder or zip. A file that is named directly may have any name."""


@dataclass(frozen=True)
class SourceFile:
    """A score file, and the files that lie beside it."""

    name: str
    data: bytes
    companions: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Found:
    """A score file that has not been read yet. In a zip, `path` goes on inside the archive."""

    path: Path
    archive: Path | None = None
    members: tuple[str, ...] = ()
    """In a zip, the score's name and those of its companions."""

    def load(self) -> SourceFile:
        with naming(self.path):
            if self.archive:
                with unpacking(), zipfile.ZipFile(self.archive) as archive:
                    data = [read_member(archive, name) for name in self.members]
                names = [PurePosixPath(name).name for name in self.members]
            else:
                beside = _companions(
                    PurePosixPath(self.path.resolve()), lambda p: Path(p).is_file()
                )
                paths = [self.path, *map(Path, beside)]
                data, names = [read_file(path) for path in paths], [path.name for path in paths]
        return SourceFile(self.path.name, data[0], dict(zip(names[1:], data[1:], strict=True)))


def read_file(path: Path) -> bytes:
    with path.open("rb") as stream:
        return read_capped(stream)


def find_scores(path: Path) -> list[Found]:
    """The scores at a path, in a stable order. Never empty."""
    with naming(path):
        if path.is_dir():
            files = sorted(p for p in path.rglob("*") if p.is_file())
            found = [Found(p) for p in files if _is_score(p.relative_to(path).parts)]
            found += [f for p in files if p.suffix.lower() == ".zip" for f in scores_in_zip(p)]
        elif path.suffix.lower() == ".zip":
            found = scores_in_zip(path)
        else:
            path.stat()
            found = [Found(path)]
        if not found:
            raise InputError(f"no file in it ends in one of {', '.join(SUFFIXES)}.")
    return found


def scores_in_zip(path: Path, shown_as: Path | None = None) -> list[Found]:
    try:
        with unpacking(), zipfile.ZipFile(path) as archive:
            names = {PurePosixPath(name): name for name in sorted(archive.namelist())}
    except InputError:
        # Reading it as a score gives the error its place among the other files.
        return [Found(path)]
    return [
        Found(
            (shown_as or path).joinpath(
                *(part for part in member.parts if part not in ("/", ".."))
            ),
            path,
            tuple(names[m] for m in (member, *_companions(member, names.__contains__))),
        )
        for member in names
        if _is_score(member.parts)
    ]


def _is_score(parts: tuple[str, ...]) -> bool:
    hidden = any((p.startswith(".") and p != "..") or p in ("__MACOSX", "META-INF") for p in parts)
    return bool(parts) and not hidden and parts[-1].lower().endswith(SUFFIXES)


def is_table_of_score(name: str) -> bool:
    """Whether a companion has more of the notes or measures, and is no annotation."""
    return name.endswith((".measures.tsv", "notes.csv"))


def _candidates(score: PurePosixPath) -> Iterable[PurePosixPath]:
    """By the layouts of DCML, When in Rome and BPS-FH. Of two layers the later one is preferred."""
    stem = score.stem.removesuffix(".notes")
    is_note_table = stem != score.stem
    for kind in ("measures", "harmonies") if is_note_table else ("harmonies",):
        yield score.parent.parent / kind / f"{stem}.{kind}.tsv"
        yield score.with_name(f"{stem}.{kind}.tsv")
    yield from (score.with_name(stem + end) for end in (".cadences.tsv", ".dez", ".rntxt"))
    if score.suffix.lower() == ".mid" and stem == score.parent.name:
        yield from (score.with_name(name) for name in ("notes.csv", "phrases.xlsx"))


_WHEN_IN_ROME = ("analysis_dez_format.dez", "analysis_B.txt", "analysis_A.txt", "analysis.txt")


def _companions(
    score: PurePosixPath, exists: Callable[[PurePosixPath], bool]
) -> list[PurePosixPath]:
    wanted = list(_candidates(score))
    # When in Rome has a folder per piece, with `score.mxl` and perhaps a MuseScore file.
    in_piece_folder = score.suffix.lower() == ".mscz" and exists(score.with_name("score.mxl"))
    if score.stem.lower() == "score" or in_piece_folder:
        wanted += map(score.with_name, _WHEN_IN_ROME)
    return list(filter(exists, wanted))
