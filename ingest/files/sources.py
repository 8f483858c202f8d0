"""Finding the score files in paths, folders and zips, and the files that belong to each."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from ingest.files.archives import member_names, open_zip, read_file, read_member
from ingest.files.corpus_tables import CorpusTables, folder_hints
from ingest.files.encoding import Warn
from ingest.files.layouts import SUFFIXES, analyses_without_scores, best_files, companions
from ingest.files.trees import Tree, ZipTree
from ingest.files.unread import refusing_unread, unread_among
from scoregraph.errors import InputError, naming
from scoregraph.limits import MAX_ZIP_BYTES


@dataclass(frozen=True)
class SourceFile:
    """A score file, and the files that lie beside it."""

    name: str
    data: bytes
    companions: dict[str, bytes] = field(default_factory=dict)
    facts: Mapping[str, str] = field(default_factory=dict)
    """What its corpus's tables say of it. They overrule the file."""
    hints: Mapping[str, str] = field(default_factory=dict)
    """What the names of its folders say. They count only where all else is silent."""

    @classmethod
    def at(cls, path: Path) -> "SourceFile":
        """One file alone, such as an analysis."""
        with naming(path):
            return cls(path.name, read_file(path))


@dataclass(frozen=True)
class Found:
    """A score file that has not been read yet. In a zip, `path` goes on inside the archive."""

    path: Path
    archive: Path | None = None
    members: tuple[str, ...] = ()
    """The score's path and those of its companions. If it is empty, these are yet to be found."""
    facts: Mapping[str, str] = field(default_factory=dict, compare=False)
    hints: Mapping[str, str] = field(default_factory=dict, compare=False)

    def load(self) -> SourceFile:
        """Read the file and its companions."""
        with naming(self.path), refusing_unread(self.path.name):
            paths = self.members or _beside(Tree(), self.path)
            if self.archive:
                data = [read_member(open_zip(self.archive), name) for name in paths]
            else:
                data = [read_file(Path(path)) for path in paths]
        names = [PurePosixPath(path).name for path in paths]
        others = dict(zip(names[1:], data[1:], strict=True))
        return SourceFile(self.path.name, data[0], others, self.facts, self.hints)


def find_scores(path: Path, warn: Warn = lambda text: None) -> list[Found]:
    """The scores at a path, each piece once and in a stable order. Never empty.

    `warn` is told of each analysis and table that is left out.
    """
    left_out: list[str] = []
    with naming(path):
        if path.is_dir():
            found = _in_folder(path, left_out.append)
        elif path.suffix.lower() == ".zip":
            found = _in_zip(path, path, left_out.append)
        else:
            path.stat()
            found = _on_disk([path], [path], left_out.append)
        if not found:
            causes = "".join(f" {text}" for text in left_out[:3])
            raise InputError(f"no file in it ends in one of {', '.join(SUFFIXES)}.{causes}")
    for text in left_out:
        warn(text)
    return found


def _in_folder(folder: Path, warn: Warn) -> list[Found]:
    files = sorted(p for p in folder.rglob("*") if p.is_file())
    shown = [p for p in files if not _is_hidden(p.relative_to(folder).parts)]
    found = _on_disk(shown, [p for p in shown if _is_score(p.name)], warn)
    for archive in (p for p in shown if p.suffix.lower() == ".zip"):
        try:
            found += scores_in_zip(archive, archive, warn)
        except InputError as error:
            warn(f"{error} It is left out.")
    return found


def _on_disk(files: Sequence[Path], scores: Sequence[Path], warn: Warn) -> list[Found]:
    def absolute(path: Path) -> PurePosixPath:
        return PurePosixPath(os.path.normpath(path.absolute()))

    tree, given = Tree(), {absolute(path): path for path in files}
    pieces = _pieces(
        tree,
        list(given),
        [absolute(path) for path in scores],
        lambda path, text: warn(f"{given.get(path, path)}: {text}"),
    )
    return [
        Found(given[path], None, _beside(tree, given[path]), facts, folder_hints(path))
        for path, facts in pieces
    ]


def _beside(tree: Tree, score: Path) -> tuple[str, ...]:
    """The paths of a score on disk and of its companions."""
    found = map(Path, companions(tree, PurePosixPath(score.resolve())))
    return tuple(map(str, (score, *filter(Path.is_file, found))))


def scores_in_zip(path: Path, shown_as: Path, warn: Warn) -> list[Found]:
    """Like `find_scores`, but it may be empty."""
    with naming(shown_as):
        return _in_zip(path, shown_as, warn)


def _in_zip(path: Path, shown_as: Path, warn: Warn) -> list[Found]:
    try:
        archive = open_zip(path)
    except InputError:
        # Reading it as a score gives the error its place among the other files.
        return [Found(path)]
    tree = ZipTree(path, member_names(archive))

    def shown(member: PurePosixPath) -> Path:
        return shown_as.joinpath(*(x for x in member.parts if x not in ("/", "..")))

    def with_companions(member: PurePosixPath) -> tuple[str, ...]:
        paths = (member, *companions(tree, member))
        return tuple(tree.members[own] for own in paths if own in tree.members)

    files = [member for member in tree.members if not _is_hidden(member.parts)]
    scores = [member for member in files if _is_score(member.name)]
    pieces = _pieces(tree, files, scores, lambda own, text: warn(f"{shown(own)}: {text}"))
    found = [
        Found(shown(member), path, with_companions(member), facts, folder_hints(member))
        for member, facts in pieces
    ]
    if sum(archive.getinfo(name).file_size for x in found for name in x.members) > MAX_ZIP_BYTES:
        raise InputError(f"the zip's scores are over {MAX_ZIP_BYTES // 10**9} GB when unpacked.")
    return found


def _pieces(
    tree: Tree,
    files: Sequence[PurePosixPath],
    scores: Sequence[PurePosixPath],
    warn: Callable[[PurePosixPath, str], None],
) -> list[tuple[PurePosixPath, dict[str, str]]]:
    """The best file of each piece, with what the tables say of it."""
    tables = CorpusTables(tree)
    pieces = [(path, tables.facts(path)) for path in best_files(tree, scores)]
    left_out = (*analyses_without_scores(tree, files, scores), *unread_among(files, scores))
    for path, text in (*tables.faults.items(), *left_out):
        warn(path, text)
    return pieces


def _is_hidden(parts: tuple[str, ...]) -> bool:
    return any((p.startswith(".") and p != "..") or p in ("__MACOSX", "META-INF") for p in parts)


def _is_score(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def is_table_of_score(name: str) -> bool:
    """Whether a companion has more of the notes or measures, and is no annotation."""
    return name.endswith((".measures.tsv", "notes.csv"))
