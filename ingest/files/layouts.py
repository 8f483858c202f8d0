"""How DCML, When in Rome and OpenScore lay out their corpora.

Each has a piece in several files. Elsewhere every file is a piece of its own.
"""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from ingest.files.trees import Tree
from scoregraph.errors import InputError

SUFFIXES = (
    ".musicxml", ".xml", ".mxl", ".mei", ".krn", ".kern", ".mscx", ".mscz", ".abc", ".mid", ".midi",
    ".rmi", ".kar", ".match", ".tsv.gz", ".notes.tsv", ".notes.csv",
)  # fmt: skip
"""What counts as a score in a folder or zip. A file that is named directly may have any name."""

_BEST_FIRST = (".mxl", ".musicxml", ".xml", ".mscx", ".mscz", ".mei", ".krn", ".kern", ".abc")
_DCML_BEST_FIRST = ("MS3", "notes", "reviewed")
_DCML_MARKS = {"metadata.tsv", "notes", "measures", "harmonies", "reviewed"}
_DCML_COPY = re.compile(r"(_reviewed|_unfolded)?(\.notes)?\.\w+$")
_ANALYSIS = re.compile(r"(?i)analysis.*\.(txt|rntxt|dez)$")
_ENDS_AS_SCORE = f"({'|'.join(map(re.escape, SUFFIXES))})$"
_SCORE = re.compile(f"(?i).*{_ENDS_AS_SCORE}")
_MAIN_SCORE = re.compile(f"(?i)score{_ENDS_AS_SCORE}")
_PIECE_FOLDER_MARK = re.compile(r"(?i)analysis|remote\.json|lc\d{5}")
OPENSCORE_NAME = re.compile(r"(?:lc|sq)(\d{5,})")

Piece = tuple[PurePosixPath, str]
"""The folder of a corpus or a piece, and a name within it."""


def best_files(tree: Tree, scores: Sequence[PurePosixPath]) -> list[PurePosixPath]:
    """One file for each piece, in the order of the `scores`."""
    best: dict[Piece, tuple[tuple[int, ...], PurePosixPath]] = {}
    for score in scores:
        piece, rank = _piece_of(tree, score)
        suffix = score.suffix.lower()
        of_format = _BEST_FIRST.index(suffix) if suffix in _BEST_FIRST else len(_BEST_FIRST)
        candidate = ((rank, of_format, len(score.name)), score)
        best[piece] = min(best.get(piece, candidate), candidate)
    chosen = {score for _, score in best.values()}
    return [score for score in scores if score in chosen]


def _piece_of(tree: Tree, score: PurePosixPath) -> tuple[Piece, int]:
    """The piece that a file holds, and its rank among that piece's files."""
    if (root := dcml_root(tree, score)) is not None:
        return _dcml_piece(tree, root, score)
    if _is_in_piece_folder(tree, score):
        return (score.parent, "score"), int(score.stem.lower() != "score")
    if OPENSCORE_NAME.match(score.stem) or openscore_root(tree, score) is not None:
        stem = re.sub(r"(_melody|-adjusted)$", "", score.stem)
        return (score.parent, stem), int(stem != score.stem)
    return (score, ""), 0


def dcml_root(tree: Tree, score: PurePosixPath) -> PurePosixPath | None:
    """The folder of the DCML corpus that a score is in."""
    for folder in score.parents[1:3]:
        names = tree.names(folder)
        if ("MS3" in names and names & _DCML_MARKS) or names >= {"notes", "measures"}:
            return folder
    return None


def dcml_name(score: PurePosixPath) -> str:
    """The piece's name, which all its files and its row in `metadata.tsv` have."""
    return _DCML_COPY.sub("", score.name)


def _dcml_piece(tree: Tree, root: PurePosixPath, score: PurePosixPath) -> tuple[Piece, int]:
    name, folder = dcml_name(score), score.parent.relative_to(root).as_posix()
    if folder in _DCML_BEST_FIRST:
        return (root, name), _DCML_BEST_FIRST.index(folder)
    # Working copies, such as `MS3/drafts/numbers_for_K282-2.mscx`, end in the piece's name.
    ends = [name[mark.end() :] for mark in re.finditer("_", name) if folder.startswith("MS3/")]
    for piece in (name, *ends):
        files = ("MS3/{}.mscx", "MS3/{}.mscz", "notes/{}.notes.tsv", "notes/{}.tsv")
        if any(root / file.format(piece) in tree for file in files):
            return (root, piece), len(_DCML_BEST_FIRST)
    return (score, ""), 0


def openscore_root(tree: Tree, score: PurePosixPath) -> PurePosixPath | None:
    """The folder that holds an OpenScore corpus's composers, beside or in its `data`."""
    for folder in score.parents[1:4]:
        if tree.names(folder.parent / "data") >= {"scores.tsv", "composers.tsv"}:
            return folder
    return None


def _is_in_piece_folder(tree: Tree, score: PurePosixPath) -> bool:
    """When in Rome has a folder for each piece, with `score.mxl` and perhaps its sources."""
    stem, folder = score.stem.lower(), score.parent
    if stem == "score":
        return bool(tree.matching(folder, _PIECE_FOLDER_MARK))
    if OPENSCORE_NAME.match(stem) or stem.startswith("analysis_"):
        return bool(tree.matching(folder, _MAIN_SCORE))
    return score.suffix.lower() == ".mscz" and tree.names(folder) >= {"score.mxl", "analysis.txt"}


def is_automatic(name: str) -> bool:
    """Whether a file's name marks it as the output of When in Rome's program."""
    return name.lower().startswith("analysis_automatic")


def is_corpus_table(name: str, score_name: str) -> bool:
    """Whether a file is DCML's own table of the labels of a score."""
    return name == f"{dcml_name(PurePosixPath(score_name))}.harmonies.tsv"


def _analyses(tree: Tree, folder: PurePosixPath) -> list[str]:
    """The analyses by people in a piece's folder, with the main one last."""
    names = [x for x in tree.matching(folder, _ANALYSIS) if not is_automatic(x)]
    names.sort(reverse=True)
    return sorted(names, key=lambda x: (not x.endswith(".dez"), x.lower() == "analysis.txt"))


def _named_after(score: PurePosixPath) -> Iterable[PurePosixPath]:
    stem = score.stem.removesuffix(".notes")
    is_note_table = stem != score.stem
    for kind in ("measures", "harmonies") if is_note_table else ("harmonies",):
        yield score.parent.parent / kind / f"{stem}.{kind}.tsv"
        yield score.with_name(f"{stem}.{kind}.tsv")
    endings = (".cadences.tsv", ".motifs.tsv", ".dez", ".rntxt")
    yield from (score.with_name(stem + end) for end in endings)
    if score.suffix.lower() == ".mid" and stem == score.parent.name:
        yield from (score.with_name(name) for name in ("notes.csv", "phrases.xlsx"))


def companions(tree: Tree, score: PurePosixPath) -> list[PurePosixPath]:
    """The tables and analyses of a score. Of two layers the later one is preferred."""
    found = [path for path in _named_after(score) if path in tree]
    if _is_in_piece_folder(tree, score) or _is_alone(tree, score):
        found += map(score.with_name, _analyses(tree, score.parent))
    return list(dict.fromkeys(found))


def _is_alone(tree: Tree, score: PurePosixPath) -> bool:
    return all(name.startswith(f"{score.stem}.") for name in tree.matching(score.parent, _SCORE))


def lone_analyses(
    files: Iterable[PurePosixPath], scores: Iterable[PurePosixPath]
) -> list[PurePosixPath]:
    """The analyses by people in the folders that have no score."""
    with_scores = {score.parent for score in scores}
    return [
        path
        for path in files
        if path.parent not in with_scores and path.suffix != ".dez"
        if _ANALYSIS.fullmatch(path.name) and not is_automatic(path.name)
    ]


def analyses_without_scores(
    tree: Tree, files: Iterable[PurePosixPath], scores: Iterable[PurePosixPath]
) -> list[tuple[PurePosixPath, str]]:
    """The first of the `lone_analyses`, with the cause in words and the number of the others."""
    if not (lone := lone_analyses(files, scores)):
        return []
    text = _missing_score(tree, lone[0].with_name("remote.json"))
    if lone[1:]:
        pieces = len({path.parent for path in lone})
        where = f"{pieces:,} folders" if pieces > 1 else "this folder"
        text += f" In all, {len(lone):,} analyses in {where} are left out for want of a score."
    return [(lone[0], text)]


def _missing_score(tree: Tree, remote: PurePosixPath) -> str:
    if remote not in tree:
        return "The analysis is left out, since no score lies beside it."
    try:
        fields = dict(json.loads(tree.read(remote)))
    except (InputError, OSError, ValueError, TypeError, RecursionError):
        fields = {}
    links = [
        x for key, x in fields.items() if str(key).startswith(("remote_score", "score_s")) and x
    ]
    place = f" ({str(links[0])[:300]})" if links else ""
    return (
        f"The analysis is left out, since its score is only named in remote.json{place}. "
        "Save that score in the folder, and ingest the folder again."
    )
