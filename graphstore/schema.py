"""Constraints, indexes and the format version. docs/graph.md describes the graph."""

from collections.abc import Callable

from graphstore.borrowing.index import KEY_INDEX
from graphstore.database import Database
from graphstore.migrations.format_5 import to_format_5
from graphstore.migrations.format_6 import to_format_6
from graphstore.scores.pieces import PIECE_INDEXES
from scoregraph.errors import InputError
from scoregraph.model.passages import DIMENSIONS

FORMAT_VERSION = 6

MIGRATIONS: dict[int, Callable[[Database], None]] = {5: to_format_5, 6: to_format_6}
"""The step to each released format. A step must be safe to run twice."""

_UNIQUE = {
    "Store": ("name",),
    "Corpus": ("name",),
    "Composer": ("name",),
    "Score": ("id",),
    "Work": ("id",),
    "Note": ("score_id", "id"),
    "Analysis": ("id",),
    "Model": ("task", "version"),
    "Job": ("id",),
}
_INDEXED = (
    ("Score", "music_id"),
    ("Score", "original"),
    ("Score", "stamp"),
    ("Score", "sort_key"),
    ("Score", "ties"),
    ("Work", "key"),
    ("Note", "score_id"),
    ("Measure", "score_id"),
    ("Beat", "score_id"),
    ("Harmony", "score_id"),
    ("Harmony", "numeral"),
    ("Cadence", "score_id"),
    ("Cadence", "type"),
    ("Figures", "score_id"),
    ("ChordSymbol", "score_id"),
    ("KeySpan", "score_id"),
    ("Segment", "score_id"),
    ("Pattern", "score_id"),
    ("Pattern", "kind"),
    ("Motif", "score_id"),
    ("Motif", "name"),
    ("Occurrence", "score_id"),
    ("Word", "score_id"),
    ("Word", "plain"),
    ("Mark", "score_id"),
    ("Job", "state"),
    ("Job", "score_id"),
)
_TEXT_INDEX = "CREATE TEXT INDEX score_by_words IF NOT EXISTS FOR (s:Score) ON s.filter_text"
_VECTOR_INDEX = f"""
CREATE VECTOR INDEX passage_embedding IF NOT EXISTS FOR (p:Passage) ON p.embedding
OPTIONS {{indexConfig: {{
  `vector.dimensions`: {DIMENSIONS}, `vector.similarity_function`: 'cosine'}}}}
"""


def check_format(database: Database) -> int:
    """The store's format. A newer one than this release knows is refused."""
    found = database.read("MATCH (s:Store {name: 'scoregraph'}) RETURN s.format AS format")
    version: int = found[0]["format"] if found else FORMAT_VERSION
    if version > FORMAT_VERSION:
        raise InputError(
            f"The store has format {version}, and this Scoregraph knows formats up to "
            f"{FORMAT_VERSION}. Upgrade Scoregraph; the store is unchanged."
        )
    return version


def require_current_format(database: Database) -> None:
    """Refuse an older store too, which would be misread until it is migrated."""
    if (version := check_format(database)) < FORMAT_VERSION:
        raise InputError(
            f"The store has the older format {version}. Run `scoregraph down` and then "
            "`scoregraph up`, which migrates it."
        )


def migrate(database: Database) -> None:
    """Bring an empty or older store to the current format."""
    for version, step in MIGRATIONS.items():
        if check_format(database) < version:
            step(database)
            _stamp(database, version)
    database.writing(lambda tx: [tx.run(statement).consume() for statement in _statements()])
    database.write("CALL db.awaitIndexes(600)")
    _stamp(database, FORMAT_VERSION)


def _stamp(database: Database, version: int) -> None:
    database.write("MERGE (s:Store {name: 'scoregraph'}) SET s.format = $version", version=version)


def _statements() -> list[str]:
    unique = [
        f"CREATE CONSTRAINT {label.lower()}_key IF NOT EXISTS FOR (n:{label}) "
        f"REQUIRE ({', '.join(f'n.{key}' for key in keys)}) IS UNIQUE"
        for label, keys in _UNIQUE.items()
    ]
    indexes = [
        f"CREATE INDEX {label.lower()}_by_{key} IF NOT EXISTS FOR (n:{label}) ON (n.{key})"
        for label, key in _INDEXED
    ]
    return [*unique, _TEXT_INDEX, _VECTOR_INDEX, *PIECE_INDEXES, KEY_INDEX, *indexes]
