"""Attaching When in Rome's analyses without scores to the scores of other collections.

An analysis goes to at most one score of each collection, so the order of adding does not matter.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path, PurePath

from graphstore.analyses.revision import Revision
from graphstore.scores.composers import lock_catalogue
from graphstore.scores.corpora import Collected
from graphstore.scores.provenance import keep_provenance, read_provenance
from graphstore.search.index import refresh_index
from ingest import SourceFile
from ingest.collections.fitting import Evidence, Fit, fit_on, fit_on_movements, last_measure
from ingest.collections.known import collection_named
from ingest.collections.when_in_rome import RemotePiece, licence_of_analysis
from scoregraph.catalogue.composers import composer_of, may_be_one, plain
from scoregraph.catalogue.numbers import name_two_works, numbers_in
from scoregraph.catalogue.provenance import Provenance, is_non_commercial
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.score import Score
from workers.labels.renewal import submit_renewal
from workers.runtime.context import Context

_MOST_CANDIDATES = 8
"""Bach has about so many settings of one tune."""
_NEAR_NUMBER = 2
_NEARLY_AS_GOOD = 0.03
"""Among scores that fit so nearly alike, the title decides."""

Candidate = tuple[Collected, Evidence]


def candidates_for(piece: RemotePiece, scores: Sequence[Collected]) -> list[list[Candidate]]:
    """For each collection that may have the piece, its likeliest scores, the best first."""
    by_collection = defaultdict(list)
    for score in scores:
        by_collection[score.collection].append(score)
    return [found for own in by_collection.values() if (found := _candidates(piece, own))]


def _candidates(piece: RemotePiece, scores: Sequence[Collected]) -> list[Candidate]:
    is_from_there = piece.names(collection_named(scores[0].collection).repository)
    if not is_from_there:
        scores = [x for x in scores if _are_one(piece.composer, x.composer or "")]
    stems = piece.file_stems
    named = [x for x in scores if stems & {PurePath(name).stem for name in x.files}]
    if named or is_from_there:
        return [(score, "named") for score in named]
    possible = [x for x in scores if _may_be(piece, x)]
    if possible and len(piece.movements) == 1:
        last = max(last_measure(SourceFile.at(path)) for path in piece.movements[0])
        # Measures that a repeat sign splits, and endings, count twice in a score.
        possible = [x for x in possible if last / 2 <= x.measures <= 1.5 * last + 8]
    shared = {score.id: _likeness(piece, score) for score in possible}
    best = sorted((x for x in possible if shared[x.id]), key=lambda x: -shared[x.id])
    return [(x, "numbered" if _has_number(piece, x) else "alike") for x in best[:_MOST_CANDIDATES]]


@lru_cache(maxsize=4096)
def _are_one(first: str, second: str) -> bool:
    return bool(first and second) and may_be_one(composer_of(first), composer_of(second))


def _may_be(piece: RemotePiece, score: Collected) -> bool:
    """Whether no number speaks against it."""
    if len(piece.movements) > 1:
        return score.movement is None and _has_number(piece, score)
    if _has_number(piece, score):
        return None in (piece.movement, score.movement) or piece.movement == score.movement
    within = [
        {x for x in numbers_in(y or "") if " no. " in x} for y in (piece.words, score.catalogue)
    ]
    return not all(within) and not name_two_works(piece.words, score.catalogue)


def _has_number(piece: RemotePiece, score: Collected) -> bool:
    return not set(numbers_in(piece.words)).isdisjoint(numbers_in(score.catalogue or ""))


def _likeness(piece: RemotePiece, score: Collected) -> float:
    """The words that their titles share. Editions of the chorales differ a little in numbering."""
    words = _words(f"{score.title} {score.catalogue} {score.files}")
    numbers = [int(word) for word in words if word.isdecimal() and len(word) < 5]
    is_near = piece.movement and any(abs(x - int(piece.movement)) <= _NEAR_NUMBER for x in numbers)
    return len(_words(piece.words) & words) + (1.5 if is_near else 0)


def _words(text: str) -> set[str]:
    return {word.lstrip("0") for word in re.findall(r"\d+|[^\d ]+", plain(text))}


def attach_piece(
    context: Context, piece: RemotePiece, candidates: Sequence[Candidate], terms: Provenance
) -> int:
    """Give each of a piece's analyses to the candidate that it fits best. Counts the new ones.

    `terms` are the collection's, and each analysis gets its own licence.
    """
    scores = {x.id: score for x, _ in candidates if (score := _load(context, x.id))}
    by_name = defaultdict(list)
    for path in (path for paths in piece.movements for path in paths):
        by_name[path.name].append(path)
    found: dict[str, dict[Provenance, Fit]] = defaultdict(dict)
    for name in sorted(by_name, key=lambda name: name == "analysis.txt"):
        files = [SourceFile.at(path) for path in by_name[name]]
        fits = {
            x.id: fit_on_movements(scores[x.id], files)
            if piece.movements[1:]
            else fit_on(scores[x.id], files[0], evidence)
            for x, evidence in candidates
            if x.id in scores
        }
        if best := _best({score_id: fit for score_id, fit in fits.items() if fit}):
            found[best[0]][_terms_of(by_name[name], terms)] = best[1]
    return sum(_attach(context, scores[score_id], own) for score_id, own in found.items())


def _load(context: Context, score_id: str) -> Score | None:
    """None if someone has deleted it meanwhile."""
    try:
        return context.store.load(score_id)
    except NotFoundError:
        return None


def _best(fits: dict[str, Fit]) -> tuple[str, Fit] | None:
    least = max((fit.agreement for fit in fits.values()), default=0) - _NEARLY_AS_GOOD
    return next((pair for pair in fits.items() if pair[1].agreement >= least), None)


def _terms_of(paths: Sequence[Path], terms: Provenance) -> Provenance:
    """The name keeps it apart from any file of the score's own, or of the user's."""
    licence = " and ".join(dict.fromkeys(map(licence_of_analysis, paths)))
    name = f"{terms.collection}-{paths[0].name}"
    return replace(terms, file=name, licence=licence, non_commercial=is_non_commercial(licence))


def _attach(context: Context, score: Score, fits: dict[Provenance, Fit]) -> int:
    try:
        count = context.store.revise(score, partial(_put_new, fits))
    except (InputError, NotFoundError):
        # It has been replaced or deleted meanwhile.
        return 0
    if count:
        refresh_index(context.database, score.id)
        submit_renewal(context, score.id)
    return count


def _put_new(fits: dict[Provenance, Fit], revision: Revision) -> int:
    """An analysis that the score has had is not brought again, since she may have removed it."""
    had = {known.file for known in read_provenance(revision.tx, revision.score.id)}
    new = {terms: fit for terms, fit in fits.items() if terms.file not in had}
    for terms, fit in new.items():
        author = next((x.author for x in fit.layers if x.author), terms.credit)
        revision.put([replace(layer, file=terms.file, author=author) for layer in fit.layers])
    lock_catalogue(revision.tx)
    keep_provenance(revision.tx, revision.score.id, list(new))
    return len(new)
