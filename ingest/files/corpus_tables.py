"""What the tables of DCML and OpenScore corpora, and the names of folders, say of a piece."""

import re
import unicodedata
from functools import cache
from pathlib import PurePosixPath

from ingest.files.encoding import decode
from ingest.files.known_corpora import mended_dcml, mended_set
from ingest.files.layouts import OPENSCORE_NAME, dcml_name, dcml_root, openscore_root
from ingest.files.text import read_table
from ingest.files.trees import Tree
from scoregraph.catalogue.years import date_between, years_in
from scoregraph.errors import InputError

Row = dict[str, str]

_DCML_COLUMNS = {
    "composer": "composer", "worktitle": "work", "worknumber": "opus", "movementtitle": "movement",
    "movementnumber": "movement_number", "lyricist": "lyricist", "annotators": "annotators",
    "reviewers": "reviewers", "imslp": "imslp", "musicbrainz": "musicbrainz",
    "wikidata": "wikidata",
}  # fmt: skip
_YEAR_COLUMNS = ("composedstart", "composedend", "born", "died")
_NUMBERED_FOLDER = re.compile(r"(\d+[a-z]?)(?:,\d+)*(?:_(.*))?")


class CorpusTables:
    """Reads each table once. `faults` has what is left out of a table, with the cause."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._rows = cache(self._read_rows)
        self.faults: dict[PurePosixPath, str] = {}

    def facts(self, score: PurePosixPath) -> dict[str, str]:
        """By the names that a score's metadata has, and `title`, `composer` and `warning`."""
        found = {}
        if (root := dcml_root(self._tree, score)) is not None:
            found = self._dcml(root, score)
        elif (root := openscore_root(self._tree, score)) is not None:
            found = self._openscore(root, score)
        return {name: text for name, text in found.items() if text}

    def _dcml(self, root: PurePosixPath, score: PurePosixPath) -> dict[str, str]:
        # Older corpora call the column of names `fname` or `fnames`.
        rows = self._rows(root / "metadata.tsv", "piece", "fname", "fnames")
        row = rows.get(_one_line(dcml_name(score)), {})
        facts = {name: row.get(column, "") for column, name in _DCML_COLUMNS.items()}
        date = date_between(row.get("composedstart", ""), row.get("composedend", ""))
        number = facts["movement_number"].removesuffix(".0")
        facts |= {"date": date, "movement_number": number}
        return mended_dcml(root.name, dcml_name(score), facts, row.get("composedsource", ""))

    def _openscore(self, root: PurePosixPath, score: PurePosixPath) -> dict[str, str]:
        data = root.parent / "data"
        folders = [_one_line(name) for name in score.parent.relative_to(root).parts]
        row = self._rows(data / "scores.tsv", "path").get("/".join(folders), {})
        if not row and (number := OPENSCORE_NAME.match(score.stem)):
            row = self._rows(data / "scores.tsv", "id").get(number[1], {})
        folders = row["path"].split("/") if row.get("path") else folders
        person = self._rows(data / "composers.tsv", "path").get(folders[0], {})
        facts = {f"composer_{name}": person.get(name, "") for name in ("born", "died", "wikidata")}
        facts |= {"composer": person.get("name", ""), "imslp": row.get("imslp", "")}
        facts["link"] = row.get("link", "")
        if not row:
            return facts
        name = row.get("name", "")
        # A folder `_` has the songs that belong to no set.
        if len(folders) < 3 or folders[1] == "_":
            return facts | {"title": name}
        work = self._rows(data / "sets.tsv", "path").get("/".join(folders[:2]), {})
        numbered = _NUMBERED_FOLDER.fullmatch(folders[2])
        return facts | {
            "work": mended_set(work.get("name", "")) or folders[1].replace("_", " "),
            "movement": "" if _NUMBERED_FOLDER.fullmatch(name) else name,
            "movement_number": numbered[1].lstrip("0") if numbered else "",
        }

    def _read_rows(self, path: PurePosixPath, *keys: str) -> dict[str, Row]:
        """The rows by their cell in the first of the `keys` that is a column."""
        if path not in self._tree:
            return {}
        try:
            rows, faults = _keyed_rows(self._tree.read(path), keys)
        except (InputError, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            rows, faults = (
                {},
                [f"The table is left out, and its scores are read without it: {cause}"],
            )
        if unread := _mend_years(rows):
            faults.append(f"What is no year is left out: {', '.join(unread[:5])}.")
        if faults:
            self.faults[path] = " ".join(faults)
        return rows


def _mend_years(rows: dict[str, Row]) -> list[str]:
    """Undo what a spreadsheet makes of a year. Returns the cells that still are none."""
    unread = []
    for name, row in rows.items():
        for column in _YEAR_COLUMNS:
            cell = row.get(column, "")
            row[column] = _plain_year(cell)
            # DCML writes `..` for an open end.
            if cell.strip(".?") and not years_in(row[column]):
                unread.append(f"{cell[:20]!r} for {name}")
    return unread


def _plain_year(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"\d\.\d+[eE]\+?0*3", text):
        return str(round(float(text)))
    return re.sub(r"^(\d)[,.' ](\d{3})$", r"\1\2", text)


def _keyed_rows(data: bytes, keys: tuple[str, ...]) -> tuple[dict[str, Row], list[str]]:
    """The rows, and warnings for their encoding and the lines that make none."""
    warnings: list[str] = []
    text = decode(data, warnings.append)
    words = set(re.findall(r"\w+", text[:5000].lower()))
    key = next((key for key in keys if key in words), keys[0])
    table = read_table(text, key=key, forgiving=True)
    header = [re.sub(r"[\W_]", "", name) for name in table.header]
    rows = (dict(zip(header, map(_one_line, row), strict=False)) for row in table.rows)
    broken = [f"Line {line} is left out, since {cause}." for line, cause in table.broken.items()]
    return {row[key]: row for row in rows}, warnings + broken[:5]


def _one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def folder_hints(score: PurePosixPath) -> dict[str, str]:
    """What `Family,_Given/Work/2_Movement/score.mxl` says in When in Rome or OpenScore."""
    if score.stem.lower() != "score" and not OPENSCORE_NAME.match(score.stem):
        return {}
    folders = [_one_line(name) for name in score.parent.parts[-3:] if name != "/"]
    start = next((i for i, name in enumerate(folders) if re.match(r"\D+,_", name)), None)
    if start is None:
        return {"title": folders[-1].replace("_", " ")} if folders else {}
    composer, *titles = (name for name in folders[start:] if name != "_")
    hints = {"composer": composer}
    if len(titles) == 1:
        hints["title"] = titles[0]
    elif titles:
        numbered = _NUMBERED_FOLDER.fullmatch(titles[1])
        number, movement = (numbered[1], numbered[2] or "") if numbered else ("", titles[1])
        hints |= {"work": titles[0], "movement": movement, "movement_number": number.lstrip("0")}
    return {name: text.replace("_", " ") for name, text in hints.items() if text}
