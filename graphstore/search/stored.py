"""`(:SearchIndex)`: a score's digest, kept in the graph for one revision of the score."""

from collections.abc import Sequence

from graphstore.database import Database, Transaction, rows
from graphstore.search.digest import VERSION, Digest

_READ = """
UNWIND $ids AS id MATCH (s:Score {id: id})-[:HAS_INDEX]->(i:SearchIndex {version: $version})
WHERE i.revision = s.revision
RETURN id, i.revision AS revision, i.data AS data
"""
_WRITE = """
MATCH (s:Score {id: $id})
MERGE (s)-[:HAS_INDEX]->(i:SearchIndex)
SET i.revision = s.revision, i.version = $version, i.data = $data
RETURN s.revision AS revision
"""


def write_digest(tx: Transaction, score_id: str, digest: Digest) -> str:
    """Keep it for the score's present revision, and return that."""
    (written,) = rows(tx, _WRITE, id=score_id, version=VERSION, data=digest.to_bytes())
    return str(written["revision"])


def read_digests(database: Database, score_ids: Sequence[str]) -> dict[str, tuple[str, Digest]]:
    """Those that are up to date, each with its revision."""
    found = database.read(_READ, ids=score_ids, version=VERSION)
    return {row["id"]: (row["revision"], Digest.from_bytes(bytes(row["data"]))) for row in found}
