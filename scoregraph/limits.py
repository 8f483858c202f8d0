"""The largest inputs that Scoregraph accepts."""

from scoregraph.errors import InputError

UNLIMITED = 2**31 - 1
"""The largest `limit` that a list takes, which therefore stands for all of it."""

MAX_FILE_BYTES = 100_000_000
"""Per score, after unpacking."""

MAX_ZIP_FILES = 200_000
MAX_ZIP_BYTES = 20 * 10**9
"""Of the scores in a zip and the files that belong to them, after unpacking."""

MAX_NAME = 1000
"""Characters of a title, a name, a label or a syllable. Neo4j indexes no more than 8 KB."""

MAX_REMARK = 100_000
"""Characters of any other field of a file's header, such as its rights or comments."""

MAX_NOTES = 500_000
MAX_MEASURES = 100_000
MAX_BEATS = 1_000_000
MAX_STAVES = 300
MAX_VERSES = 200
MAX_SYLLABLES = 80_000
MAX_STATED = 200_000
"""Stacks of figures and chord symbols, of all staves together."""

MAX_STACK = 8
"""Figures above each other."""

MAX_MARKS = 1_000_000
"""Rests, articulations, dynamics and the like."""

MAX_RELATIONS_PER_NOTE = 60
"""Real scores have about four. A cluster of n simultaneous notes has n squared over two."""

FREE_RELATIONS = 100_000
"""Allowed on top of the share per note, so that short and dense pieces pass."""

MAX_RELATIONS = 10_000_000

MAX_TICKS = 2**53
"""Times stay exact in JSON, in Cypher and as floats."""


def check_measure_count(count: int) -> None:
    """Refuse a score with more than `MAX_MEASURES`."""
    if count > MAX_MEASURES:
        raise InputError(f"the score has more than {MAX_MEASURES:,} measures.")
