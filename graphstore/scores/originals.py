"""The files that a score came from, by their keys among the artifacts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from graphstore.database import Database, Transaction, rows
from graphstore.scores.locks import unknown_score
from scoregraph.model.score import Score

READER = 3
"""Raise it when a reader has been mended, so that `up` asks for `reread`."""

_ORIGINAL = """
MATCH (s:Score {id: $id})
RETURN s.original AS key, s.filename AS name, s.grid AS grid, coalesce(s.reader, 0) AS reader,
  coalesce(s.companion_names, []) AS names, coalesce(s.companion_keys, []) AS keys
"""
_COMPANIONS = "MATCH (s:Score {id: $id}) SET s.companion_names = $names, s.companion_keys = $keys"
_READ_NOW = """
MATCH (s:Score {id: $id}) SET s.reader = $reader
WITH s WHERE s.warnings <> $warnings SET s.warnings = $warnings, s.revision = randomUUID()
"""
_READ_EARLIER = """
MATCH (s:Score&!Replaced) WHERE s.original {} AND coalesce(s.reader, 0) < $reader
RETURN s.id AS id, s.original AS key
"""


@dataclass(frozen=True)
class Original:
    """The file that a score came from, by its key among the artifacts."""

    key: str
    name: str
    companions: Mapping[str, str] = field(default_factory=dict)
    """The keys of the files that lay beside it, by their names."""
    grid: int | None = None
    """The note value that a performance was rounded to."""
    reader: int = 0
    """What `READER` was when the files were last read."""

    @property
    def keys(self) -> set[str]:
        """Of the file and of its companions."""
        return {self.key, *self.companions.values()}

    @property
    def key_by_name(self) -> dict[str, str]:
        """Of the file and of its companions."""
        return {self.name: self.key, **self.companions}


def read_original(tx: Transaction, score_id: str) -> Original | None:
    """None for a score that did not come from a file."""
    if not (found := rows(tx, _ORIGINAL, id=score_id)):
        raise unknown_score(score_id)
    if not (row := found[0])["key"]:
        return None
    companions = dict(zip(row["names"], row["keys"], strict=True))
    return Original(row["key"], row["name"], companions, row["grid"], row["reader"])


def keep_companions(tx: Transaction, score_id: str, original: Original) -> None:
    """Add the companions to the score's, each in place of the one with its name."""
    known = read_original(tx, score_id)
    companions = {**(known.companions if known else {}), **original.companions}
    rows(tx, _COMPANIONS, id=score_id, names=list(companions), keys=list(companions.values()))


def read_earlier(database: Database, keys: Sequence[str] | None = None) -> dict[str, str]:
    """The current scores that an earlier reader has read, each with the key of its file.

    With `keys`, only those that came from these files.
    """
    query = _READ_EARLIER.format("IS NOT NULL" if keys is None else "IN $keys")
    return {row["id"]: row["key"] for row in database.read(query, keys=keys, reader=READER)}


def mark_read(database: Database, score: Score) -> None:
    """Today's reader has had its turn at the score's files. Its warnings are the ones to keep."""
    database.write(_READ_NOW, id=score.id, reader=READER, warnings=list(score.warnings))
