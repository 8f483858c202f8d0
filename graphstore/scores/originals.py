"""The files that a score came from, by their keys among the artifacts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from graphstore.database import Transaction, rows
from graphstore.scores.locks import unknown_score

_ORIGINAL = """
MATCH (s:Score {id: $id})
RETURN s.original AS key, s.filename AS name, s.grid AS grid,
  coalesce(s.companion_names, []) AS names, coalesce(s.companion_keys, []) AS keys
"""
_COMPANIONS = "MATCH (s:Score {id: $id}) SET s.companion_names = $names, s.companion_keys = $keys"


@dataclass(frozen=True)
class Original:
    """The file that a score came from, by its key among the artifacts."""

    key: str
    name: str
    companions: Mapping[str, str] = field(default_factory=dict)
    """The keys of the files that lay beside it, by their names."""
    grid: int | None = None
    """The note value that a performance was rounded to."""

    @property
    def keys(self) -> set[str]:
        """Of the file and of its companions."""
        return {self.key, *self.companions.values()}


def read_original(tx: Transaction, score_id: str) -> Original | None:
    """None for a score that did not come from a file."""
    if not (found := rows(tx, _ORIGINAL, id=score_id)):
        raise unknown_score(score_id)
    row = found[0]
    companions = dict(zip(row["names"], row["keys"], strict=True))
    return Original(row["key"], row["name"], companions, row["grid"]) if row["key"] else None


def keep_companions(tx: Transaction, score_id: str, original: Original) -> None:
    """Add the companions to the score's, each in place of the one with its name."""
    known = read_original(tx, score_id)
    companions = {**(known.companions if known else {}), **original.companions}
    rows(tx, _COMPANIONS, id=score_id, names=list(companions), keys=list(companions.values()))
