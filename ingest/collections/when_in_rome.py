"""When in Rome's analyses: their licences, and the pieces whose scores lie elsewhere."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from ingest.catalogue.text_headers import analysis_header
from ingest.files.archives import read_file
from ingest.files.corpus_tables import folder_hints
from ingest.files.encoding import decode
from ingest.files.layouts import SUFFIXES, lone_analyses
from scoregraph.catalogue.composers import composer_of
from scoregraph.errors import InputError

OWN_LICENCE = "CC BY-SA 4.0"
_OF_DCML = "CC BY-NC-SA 4.0"
_OF_SOURCES = {
    r"DCML|ABC dataset|Annotated (Beethoven Corpus|Mozart Sonatas)": _OF_DCML,
    r"BCMH": "CC BY 4.0",
    r"BPS|Tsung-Ping/functional-harmony": f"{OWN_LICENCE}, and GPL-3.0 for its source",
}
"""By what an analysis's name, analyst or source has in it."""
_STATED = re.compile(
    r"(?i)(?:\bCC|creativecommons\.org/licenses)[-_ /](BY(?:[-_ ](?:NC|ND|SA)\b)*)[-_ /]?(\d\.\d)?"
)
_NON_COMMERCIAL = re.compile(r"(?i)attribution\W+non\W?commercial")
_MOST_MOVEMENTS = 7


@dataclass(frozen=True)
class RemotePiece:
    """A piece, or a work with all its movements, of which there are analyses but no score."""

    movements: tuple[tuple[Path, ...], ...]
    """The analyses in each one's folder."""
    composer: str
    words: str
    """Its titles and numbers, from its folders, its `remote.json` and its analysis."""
    addresses: tuple[str, ...]
    """Of its scores, and of the sources of its analyses."""
    movement: str | None = None
    """Its number in its work."""

    def names(self, repository: str) -> bool:
        """Whether it comes from a repository, which is given as `owner/name`."""
        return any(f"/{repository}/".lower() in f"/{x}".lower() for x in self.addresses)

    @property
    def file_stems(self) -> set[str]:
        """How its files are called there. Some addresses have the wrong ending."""
        names = (re.split(r"[/=]", unquote(x).split("&f=")[0])[-1] for x in self.addresses)
        return {PurePosixPath(name).stem.removesuffix(".harmonies") for name in names}


def licence_of_analysis(path: Path) -> str:
    """What its header states, or else the licence of its source, or else the collection's."""
    # A file for Dezrann is made from the main analysis.
    main = path.with_name("analysis.txt")
    path = main if path.suffix == ".dez" and main.is_file() else path
    header = re.split(r"(?m)^\s*m\d", _text(path), maxsplit=1)[0]
    if stated := _STATED.search(header):
        return f"CC {re.sub('[_ ]', '-', stated[1].upper())} {stated[2] or '4.0'}"
    if _NON_COMMERCIAL.search(header):
        return _OF_DCML
    source = str(_remote(path.parent).get(f"{path.stem}_source") or "")
    analyst = " ".join(re.findall(r"(?im)^\s*Analyst *:(.*)", header))
    for sign, licence in _OF_SOURCES.items():
        if re.search(sign, f"{path.name} {analyst} {source}"):
            return licence
    return OWN_LICENCE if source in ("", "New") else f"{OWN_LICENCE}, and the terms of its source"


def licence_of_score(path: Path) -> str:
    """Some scores are converted from DCML's."""
    sources = (str(text) for key, text in _remote(path.parent).items() if "score" in key)
    return _OF_DCML if any("DCMLab/" in source for source in sources) else OWN_LICENCE


def remote_pieces(folder: Path) -> list[RemotePiece]:
    """The pieces in their order, and then the works whose numbered movements they are."""
    files = [PurePosixPath(path) for path in sorted(folder.glob("Corpus/**/*.*"))]
    by_folder = defaultdict(list)
    for path in lone_analyses(files, (x for x in files if x.name.lower().endswith(SUFFIXES))):
        by_folder[Path(path.parent)].append(Path(path))
    pieces, works = [], defaultdict(list)
    for own, analyses in by_folder.items():
        piece = _piece(own, analyses)
        pieces.append(piece)
        if piece.movement:
            works[own.parent].append(piece)
    return pieces + [
        RemotePiece(tuple(x.movements[0] for x in parts), parts[0].composer, parts[0].words, ())
        for parts in works.values()
        if 1 < len(parts) <= _MOST_MOVEMENTS
    ]


def _piece(folder: Path, analyses: list[Path]) -> RemotePiece:
    remote, header = _remote(folder), analysis_header(_text(analyses[0]))
    of_folders = folder_hints(PurePosixPath(folder / "score.mxl"))
    composer = remote.get("composer") or of_folders.get("composer") or header["composer"]
    titles = [folder.parent.name, folder.name, header["title"], header.get("work", "")]
    titles += [str(remote.get("text") or ""), str(remote.get("tune") or ""), _opus(remote)]
    addresses = (text for key, text in remote.items() if "score" in key or key.endswith("_source"))
    return RemotePiece(
        (tuple(analyses),),
        composer_of(str(composer)).name,
        " ; ".join(titles).replace("_", " "),
        tuple(text for text in addresses if isinstance(text, str)),
        str(int(folder.name)) if folder.name.isdecimal() else None,
    )


def _opus(remote: Mapping[str, object]) -> str:
    """For a mazurka, `Opus` has both numbers."""
    numbers = re.findall(r"\d+[a-z]?", f"{remote.get('Opus')} {remote.get('Number')}")
    return f"op. {' no. '.join(numbers[:2])}" if numbers and remote.get("Opus") else ""


def _text(path: Path) -> str:
    """Empty for a file that cannot be read, which is reported where its labels are."""
    try:
        return decode(read_file(path))
    except (InputError, OSError):
        return ""


def _remote(folder: Path) -> Mapping[str, object]:
    try:
        fields = json.loads(_text(folder / "remote.json"))
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}
