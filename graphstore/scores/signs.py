"""Giving a stored score the jumps and tempo marks that a later reading has found."""

from graphstore.analyses.basis import find_idiom_anew
from graphstore.analyses.revision import Revision
from graphstore.analyses.spans import follow_order
from graphstore.database import Transaction, rows
from graphstore.scores.reading import read_score
from graphstore.scores.writing import rewrite_marks, rewrite_path
from scoregraph.editions.signs import changed_signs, with_signs_of
from scoregraph.model.score import Score

_REVISE = "MATCH (s:Score {id: $id}) SET s.revision = randomUUID()"


def gain_signs(tx: Transaction, read: Score, *, is_own_file: bool) -> Score:
    """Returns the stored score as it is then. The caller holds its lock, and must `restamp`.

    Its new revision outdates the columns for search, and all else that was made from it.
    """
    stored = read_score(tx, read.id)
    assert stored is not None
    score = with_signs_of(stored, read, is_own_file=is_own_file)
    if score.measures != stored.measures:
        renew_order(tx, score)
        # The final of a modal piece is where it ends.
        find_idiom_anew(Revision(tx, score))
    if score.marks != stored.marks:
        rewrite_marks(tx, score)
    if changed_signs(stored, score):
        rows(tx, _REVISE, id=score.id)
    return score


def renew_order(tx: Transaction, score: Score) -> None:
    """Make the path through a stored score's measures and labels follow its signs."""
    rewrite_path(tx, score)
    follow_order(tx, score)
