"""The last turns of a `collect` job, in which When in Rome's analyses find their scores.

When in Rome's own job tries the scores of all other collections, and another job tries its own.
"""

import time
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from graphstore.scores.corpora import Collected, collected_scores, corpus_terms, members
from graphstore.scores.deleting import deleted_scores
from graphstore.scores.editing import corpus_credits
from ingest.collections.download import download
from ingest.collections.known import COLLECTIONS
from ingest.collections.when_in_rome import RemotePiece, remote_pieces
from scoregraph.catalogue.provenance import Provenance
from scoregraph.errors import InputError
from workers.library.collections import Tally
from workers.library.remote_analyses import attach_piece, candidates_for
from workers.runtime.context import Context
from workers.runtime.lease import Lease

_ROME = next(x for x in COLLECTIONS if x.is_when_in_rome)
_TURN_SECONDS = 5


def summary_of_remote(folder: Path) -> list[str]:
    """One warning for all the analyses without scores, if there are any."""
    pieces = [x for x in remote_pieces(folder) if len(x.movements) == 1]
    if not pieces:
        return []
    analyses = sum(len(piece.movements[0]) for piece in pieces)
    named = [x.name for x in COLLECTIONS if any(piece.names(x.repository) for piece in pieces)]
    examples = f", such as {', '.join(named)}" if named else ""
    return [
        f"Pieces whose scores lie elsewhere: {len(pieces):,} (analyses: {analyses:,}). Their "
        "analyses are left out, unless they fit a score of another collection that you have or "
        f"add later{examples}."
    ]


def pieces_to_attach(context: Context, lease: Lease, tally: Tally) -> int:
    """How many pieces there are to try. None, unless the library has both kinds of collection."""
    terms = _terms(context)
    if terms is None or not _scores(context, lease):
        return 0
    return len(_pieces(context, lease, tally, terms)[0])


def attach_some(context: Context, lease: Lease, tally: Tally) -> None:
    """One turn. An analysis that cannot be read is listed, and stops nothing."""
    terms = _terms(context)
    pieces, commit = _pieces(context, lease, tally, terms) if terms else ([], "")
    scores, started = _scores(context, lease), time.monotonic()
    tally.total = len(pieces)
    while terms and tally.done < tally.total and time.monotonic() - started < _TURN_SECONDS:
        piece = pieces[tally.done]
        try:
            for candidates in candidates_for(piece, scores):
                own = replace(terms, commit=commit)
                tally.attached += attach_piece(context, piece, candidates, own)
        except InputError as error:
            tally.errors.append(str(error).removeprefix(f"{_folder(context)}/"))
        tally.done += 1


def _terms(context: Context) -> Provenance | None:
    """Those of When in Rome. None if it has not been added, or all its scores are deleted."""
    database = context.database
    for corpus, terms in corpus_terms(database).items():
        if terms.collection != _ROME.name:
            continue
        if members(database, corpus) or not deleted_scores(database, _ROME.name):
            credit = corpus_credits(database).get(corpus)
            return Provenance(corpus, credit, collection=_ROME.name, source=terms.source)
    return None


def _scores(context: Context, lease: Lease) -> list[Collected]:
    name = lease.job.request["name"]
    others = [x.name for x in COLLECTIONS if x is not _ROME and name in (x.name, _ROME.name)]
    return collected_scores(context.database, others)


def _folder(context: Context) -> Path:
    return context.settings.folder("collections") / _ROME.name


def _pieces(
    context: Context, lease: Lease, tally: Tally, terms: Provenance
) -> tuple[list[RemotePiece], str]:
    try:
        return _fetched(_folder(context), terms.source, lease.job.request["run"])
    except InputError as error:
        tally.warnings.append(
            f"The analyses of {_ROME.name} are not attached. {error} Add {_ROME.name} again."
        )
        return [], ""


@lru_cache(maxsize=2)
def _fetched(folder: Path, source: str | None, run: str) -> tuple[list[RemotePiece], str]:
    """With their commit, once in a run. A folder that has been deleted is downloaded again."""
    found = download(_ROME, folder, source)
    return remote_pieces(folder), found.commit
