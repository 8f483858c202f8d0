"""Giving a collection's stored scores the licences, titles and composers that hold today."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress

from graphstore.scores.catalog import prune
from graphstore.scores.corpora import (
    Licences,
    Member,
    mark_described,
    members,
    relicense,
    relicense_all,
)
from graphstore.scores.mending import redescribe
from ingest import read_all
from ingest.collections.known import Collection
from ingest.collections.when_in_rome import licence_of_analysis, licence_of_score
from ingest.files.archives import read_file
from ingest.files.sources import Found
from scoregraph.errors import InputError, NotFoundError
from workers.runtime.context import Context


def by_key(files: Sequence[Found]) -> dict[str, Found]:
    """By the hash under which a score knows its file. Of equal files the first counts."""
    found: dict[str, Found] = {}
    for file in files:
        with suppress(InputError, OSError):
            found.setdefault(hashlib.sha256(read_file(file.path)).hexdigest(), file)
    return found


def renew_licences(
    context: Context, collection: Collection, corpus: str, files: Mapping[str, Found]
) -> None:
    """Also for the scores that have been moved or replaced. `files` are `by_key`."""
    if not collection.is_when_in_rome:
        relicense_all(context.database, corpus)
        return
    own = [x for x in members(context.database, corpus) if x.keys[0] in files]
    relicense(context.database, corpus, {x.id: _licences(files[x.keys[0]]) for x in own})


def _licences(file: Found) -> Licences:
    own = licence_of_score(file.path)
    analyses = {path.name: licence_of_analysis(path) for path in file.path.parent.glob("analysis*")}
    return Licences(own, {name: licence for name, licence in analyses.items() if licence != own})


def redescribe_members(
    context: Context, corpus: str, outdated: Sequence[Member], files: Mapping[str, Found]
) -> None:
    """Read their files again for title and composer. An edition of the user's own stays as is."""
    for member in outdated:
        if not member.replaced and (file := files.get(member.keys[0])):
            # It may have been replaced or deleted meanwhile.
            with suppress(InputError, NotFoundError):
                _redescribe(context, member.id, file)
    mark_described(context.database, corpus, [member.id for member in outdated])
    prune(context.database)


def _redescribe(context: Context, score_id: str, found: Found) -> None:
    file = found.load()
    scores = [reading.score for reading in read_all(file)]
    if scores[1:]:
        music_id = context.store.load(score_id).music_id
        scores = [score for score in scores if score.music_id == music_id]
    if len(scores) == 1:
        warning = file.facts.get("warning")
        context.store.changing(
            [score_id], lambda tx: redescribe(tx, score_id, scores[0], file.name, warning)
        )
