"""Most of the time of the tests' Neo4j goes into planning queries, so it should plan each once."""

import re
from pathlib import Path

import graphstore

_LABEL = re.compile(r"[:|&!]([A-Z][a-z]\w*)")
_TYPE = re.compile(r"[:|]([A-Z][A-Z_]+)\b")
_PROPERTY = re.compile(r"\.([a-z]\w*)\b(?!\()|\b([a-z]\w*): ")
_ANNOUNCE = """
CALL () { UNWIND $labels AS name CALL db.createLabel(name) }
CALL () { UNWIND $types AS name CALL db.createRelationshipType(name) }
CALL () { UNWIND $properties AS name CALL db.createProperty(name) }
"""


def keep_plans(configuration):
    """Each test empties the store, after which Neo4j would plan all its queries anew."""
    text = re.sub(r"(min_replan_interval)=.*", r"\1=1h", configuration.read_text())
    configuration.write_text(f"{text}server.memory.query_cache.per_db_cache_num_entries=2500\n")


def announce_names(database):
    """Neo4j plans a query again whenever one of its labels, types or properties is first stored.

    The names are whatever looks like one in `graphstore/`. One too many does no harm.
    """
    source = "".join(path.read_text() for path in Path(graphstore.__file__).parent.rglob("*.py"))
    database.write(
        _ANNOUNCE,
        labels=sorted(set(_LABEL.findall(source))),
        types=sorted(set(_TYPE.findall(source))),
        properties=sorted({read or written for read, written in _PROPERTY.findall(source)}),
    )
