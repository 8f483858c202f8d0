"""`Score.sort_key`: a score's place in the library, so that a page is read along an index.

The library goes by composer, then by work or title, and then by movement. Whatever changes one
of these renews the keys of the scores in the same transaction.
"""

from collections.abc import Sequence

from graphstore.database import Transaction, rows

_LONGEST_PART = 300
"""In characters. The index refuses very long values."""
# The first SET takes the score's lock before its facts are read. A missing part sorts last, and
# the separator before any letter. A movement such as `2a` is sorted by its number.
_RENEW = """
UNWIND $ids AS id MATCH (s:Score {id: id}) SET s.sort_key = coalesce(s.sort_key, '')
WITH s, head([(s)-[:BY]->(c) | c]) AS person, head([(s)-[:MOVEMENT_OF]->(w) | w.title]) AS work,
  coalesce(toInteger(s.movement), toInteger(left(s.movement, size(s.movement) - 1))) AS number
SET s.sort_key = reduce(
  key = '',
  part IN [person.sort_name, person.name, coalesce(work, s.title),
    right('0000000000' + toString(number), 10), s.movement, s.title, s.id]
  | key + coalesce('0' + left(part, $longest), '1') + $separator)
"""


def renew_sort_keys(tx: Transaction, score_ids: Sequence[str]) -> None:
    """After the composer, the work, the title or the movement of these scores has changed."""
    rows(tx, _RENEW, ids=list(score_ids), longest=_LONGEST_PART, separator="\t")
