"""What any two scores share, tied or not, stored or not. It is computed when it is asked for."""

from dataclasses import dataclass, replace

from graphstore.borrowing.relatives import NamedScore, are_tied, named_scores
from graphstore.database import Database
from graphstore.scores.locks import unknown_score
from scoregraph.borrowing.comparison import compare, strength
from scoregraph.borrowing.material import material_of
from scoregraph.borrowing.places import Barlines, PlacedPair, placed_pairs
from scoregraph.editions.pieces import piece_sketch, shared_runs
from scoregraph.errors import InputError
from scoregraph.model.score import Score


@dataclass(frozen=True)
class Shared:
    """The material that two scores have in common, the strongest pair of passages first."""

    first: NamedScore
    second: NamedScore
    weight: float
    strength: str
    tied: bool
    same_piece: bool
    """Whether they are two encodings of one piece, which is no borrowing."""
    pairs: list[PlacedPair]


def shared_by_stored(database: Database, first: Score, second: Score) -> Shared:
    """Of two scores from the library."""
    named = named_scores(database, [first.id, second.id])
    for score in (first, second):
        if score.id not in named:
            raise unknown_score(score.id)
    shared = _shared(first, named[first.id], second, named[second.id])
    return replace(shared, tied=are_tied(database, first.id, second.id))


def shared_by_files(first: Score, second: Score) -> Shared:
    """Of two scores that need not be stored."""
    is_performed = any(score.notes.onset_seconds is not None for score in (first, second))
    is_same = shared_runs(piece_sketch(first), piece_sketch(second), performed=is_performed)
    piece = min(first.id, second.id) if is_same else None
    return _shared(first, _named(first, piece), second, _named(second, piece))


def _shared(first: Score, first_name: NamedScore, second: Score, second_name: NamedScore) -> Shared:
    if first.id == second.id:
        raise InputError("That is one score twice. Choose two different scores.")
    found = compare(material_of(first), material_of(second))
    return Shared(
        first_name,
        second_name,
        found.weight,
        strength(found.weight),
        tied=False,
        same_piece=first_name.piece == second_name.piece,
        pairs=placed_pairs(found, Barlines.of(first), Barlines.of(second)),
    )


def _named(score: Score, piece: str | None) -> NamedScore:
    return NamedScore(
        score.id,
        score.title,
        score.composer or None,
        catalogue=None,
        year=None,
        piece=piece or score.id,
        measures=len(score.measures),
        duration=score.quarters(score.duration_ticks),
        corpora=[],
        work_id=None,
        work_title=None,
    )
