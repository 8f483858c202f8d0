"""A match counts once, however often it is played or written out. For search and statistics alike.

Hits are the same match if their cores are the same music. Of the passes that have it, the one
counts on which it crosses the fewest jumps, and of those the first.
"""

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import returned_columns
from graphstore.search.played import Played
from graphstore.search.query import Hits
from scoregraph.arrays import Bools, Ints, containing

_ONCE = """CALL () {{
{found}
}}
// A match counts once, however often it is played{or_written}.
MATCH (s:Score {{id: score_id}})
WITH *, {core} AS core_ticks, {when} AS heard_at, coalesce(s.repeated_ticks, []) AS repeats
WITH *, {music} AS music ORDER BY {preference}
WITH score_id, music, collect({{heard_at: heard_at, {fields}}}) AS passes
UNWIND [x IN passes WHERE x.heard_at = passes[0].heard_at] AS x
RETURN {columns}{order}"""
_FIRST_STATED = """[t IN core_ticks | coalesce(head([i IN range(0, size(repeats) - 1, 3)
  WHERE repeats[i] <= t < repeats[i + 1] | t - repeats[i] + repeats[i + 2]]), t)]"""


def counted_once(corpus: Corpus, hits: Hits) -> Bools:
    """For each hit, whether statistics count it.

    Nothing counts within a written-out repeat, even if its labels are not those of the first time.
    """
    played, kept = Played.of(corpus), on_first_pass(corpus, hits)
    own = np.flatnonzero(with_repeats(corpus)[hits.score])
    edges = _written_core(played, hits, own)
    first, last = (_repeat_at(played.written, edge) for edge in (edges[0], edges[-1]))
    kept[own] &= (first < 0) | (first != last)
    return kept & not_restated(corpus, hits)


def on_first_pass(corpus: Corpus, hits: Hits) -> Bools:
    """False for each hit that another pass through the same measures has."""
    if hits.core is None:
        return np.ones(len(hits.score), bool)
    has_jumps = np.diff(Played.of(corpus).written.starts("order")) > 0
    return _chosen(Played.of(corpus), hits, has_jumps, fold=False)


def not_restated(corpus: Corpus, hits: Hits) -> Bools:
    """False for each hit that only writes out another one again."""
    return _chosen(Played.of(corpus), hits, with_repeats(corpus), fold=True)


def with_repeats(corpus: Corpus) -> Bools:
    """The scores in which some are written out."""
    return np.diff(Played.of(corpus).written.starts("repeat")) > 0


def measures_once(corpus: Corpus) -> Ints:
    """For each score, the number of its measures that start in no written-out repeat."""
    written = Played.of(corpus).written

    def make() -> Ints:
        times = written.times("measure", "onset")
        is_new = _first_stated(written, times) == times
        return np.bincount(written.owner("measure")[is_new], minlength=len(written.scores))

    return written.kept("measures once", make, tables=["measure", "repeat"])


def once_cypher(found: str, *, fold: bool, order: str = "") -> str:
    """Keeps the same rows of a search's Cypher. With `fold`, also in written-out repeats."""
    names = returned_columns(found)
    is_played = "core" in names
    names = [name for name in names if name != "core"]
    return _ONCE.format(
        found=found,
        or_written=" or written out" if fold else "",
        core="core[1..]" if is_played else "[toInteger(round(onset * s.ticks_per_quarter))]",
        when="core[..2]" if is_played else "onset",
        music=_FIRST_STATED if fold else "core_ticks",
        preference="size(stretches), heard_at" if is_played else "heard_at",
        fields=", ".join(f"{name}: {name}" for name in names if name != "score_id"),
        columns=", ".join(name if name == "score_id" else f"x.{name} AS {name}" for name in names),
        order=f"\n{order}" if order else "",
    )


def _chosen(played: Played, hits: Hits, scores: Bools, *, fold: bool) -> Bools:
    """Only the hits in some `scores` are looked at."""
    kept = np.ones(len(hits.score), bool)
    if not scores.any() or not len(own := np.flatnonzero(scores[hits.score])):
        return kept
    if hits.core is None or hits.played is None:
        heard_at, jumps = hits.start[own].astype(np.int64), np.zeros(len(own), np.int64)
    else:
        heard_at = hits.core[0, own]
        jumps = played.jumps_between(hits.score[own], *hits.played[:, own])
    music = _written_core(played, hits, own)
    if fold:
        music = [_first_stated(played.written, edge) for edge in music]
    kept[own] = heard_at == _best_pass(music, jumps, heard_at)
    return kept


def _written_core(played: Played, hits: Hits, own: Ints) -> list[Ints]:
    """That of some hits, `on_one_axis`. Of a hit that is no succession, it is its start alone."""
    score = hits.score[own]
    if hits.core is None:
        return [played.on_one_axis(score, hits.start[own])]
    return [played.on_one_axis(score, played.written_ticks(score, x)) for x in hits.core[:, own]]


def _best_pass(music: list[Ints], jumps: Ints, heard_at: Ints) -> Ints:
    """For each hit, when the best of those with the same `music` is heard.

    Several may be heard then, such as a melody in two voices.
    """
    order = np.lexsort(music[::-1])
    opens = np.zeros(len(order), bool)
    opens[0] = True
    for column in music:
        opens[1:] |= np.diff(column[order]) != 0
    # As the two digits of one number, the jumps count before the time.
    base = heard_at.max() + 1
    best = np.minimum.reduceat((jumps * base + heard_at)[order], np.flatnonzero(opens)) % base
    when = np.empty_like(heard_at)
    when[order] = best[opens.cumsum() - 1]
    return when


def _first_stated(corpus: Corpus, times: Ints) -> Ints:
    """For times `on_one_axis`, those of the same music where it is first written."""
    distances = corpus.times("repeat", "onset") - corpus.times("repeat", "first")
    return times - np.append(distances, 0)[_repeat_at(corpus, times)]


def _repeat_at(corpus: Corpus, times: Ints) -> Ints:
    """For times `on_one_axis`, the row of the written-out repeat in which each lies, or -1."""
    repeat = containing(corpus.times("repeat", "onset"), times)
    return np.where(times < np.append(corpus.times("repeat", "offset"), 0)[repeat], repeat, -1)
