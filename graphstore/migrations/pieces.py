"""Each stored score gets its `piece`."""

from collections import Counter, defaultdict
from functools import partial

from graphstore.database import Database
from graphstore.scores.pieces import join_pieces, keep_sketch
from graphstore.scores.reading import read_score
from scoregraph.catalogue.numbers import name_two_works
from scoregraph.editions.pieces import is_same_piece, least_shared, piece_sketch


def assign_pieces(database: Database) -> None:
    """Safe to run twice. It compares in memory, so as not to scan the library for each score."""
    sketches: dict[str, list[int]] = {}
    holders: dict[int, list[str]] = defaultdict(list)
    listed = database.read("MATCH (s:Score) RETURN s.id AS id, s.catalogue AS catalogue")
    numbers = {row["id"]: row["catalogue"] for row in listed}
    for row in listed:
        if (score := database.reading(partial(read_score, score_id=row["id"]))) is None:
            continue
        sketch = sketches[row["id"]] = piece_sketch(score)
        keep_sketch(database, row["id"], sketch)
        for value in sketch:
            holders[value].append(row["id"])
        shared = Counter(other for value in sketch for other in holders[value])
        candidates = (other for other, count in shared.items() if count >= least_shared(sketch))
        alike = (x for x in candidates if is_same_piece(sketch, sketches[x]))
        join_pieces(
            database, [x for x in alike if not name_two_works(row["catalogue"], numbers[x])]
        )
