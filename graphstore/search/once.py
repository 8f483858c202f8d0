"""A match counts once, however often it is played or written out. For search and statistics alike.

Hits are the same match if their cores are the same music. Of the passes that have it, the one
counts on which it crosses the fewest jumps, and of those the first. A single chord that is held
over a repeat sign starts anew when the music goes back there, and is still the same match.
"""

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import returned_columns
from graphstore.search.played import Played
from graphstore.search.query import Hits
from scoregraph.arrays import Bools, Ints, containing

# Sorting the matches would run out of memory: Neo4j charges each row for all labels of its score.
_ONCE = """CALL () {{
{found}
}}
// A match counts once, however often it is played{or_written}.
MATCH (s:Score {{id: score_id}})
WITH *, {core} AS core_ticks, {when} AS heard_at, {repeats} AS repeats
WITH *, {music} AS music{held}
WITH score_id, music, min([{jumps}, heard_at]) AS best,
  collect({{heard_at: heard_at, {fields}}}) AS passes
UNWIND [x IN passes WHERE x.heard_at = best[1]] AS x
RETURN score_id, {columns}{order}"""
_FIRST_STATED = """[t IN core_ticks |
  coalesce(head([r IN repeats WHERE r[0] <= t < r[1] | t - r[0] + r[2]]), t)]"""
_REPEATS = """[i IN range(0, coalesce(size(s.repeated_ticks), 0) / 3 - 1)
  | s.repeated_ticks[3 * i..3 * i + 3]]"""
_HELD = """
WITH s, repeats, collect({{core: core, music: music, heard_at: heard_at, {fields}}}) AS found
UNWIND found AS x
WITH *, x.core[1] IN [r IN repeats | r[0]]
  OR x.core[0] > 0 AND x.core[1] = s.played_ticks[2 * x.core[0]] AS starts_anew
WHERE NOT (starts_anew AND x.core[1] = x.core[2] AND any(y IN found WHERE y.core[1] = y.core[2]
  AND 0 < x.music[0] - y.core[1] < round(y.stretches[0].duration * s.ticks_per_quarter)))
WITH s.id AS score_id, x.music AS music, x.heard_at AS heard_at, {columns}"""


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


def once_cypher(hits: Hits, *, fold: bool, order: str = "") -> str:
    """Keeps the same rows of a search's Cypher. With `fold`, also in written-out repeats."""
    is_played = hits.core is not None
    names = [name for name in returned_columns(hits.cypher) if name not in ("score_id", "core")]
    row = {
        "fields": ", ".join(f"{name}: {name}" for name in names),
        "columns": ", ".join(f"x.{name} AS {name}" for name in names),
    }
    return _ONCE.format(
        found=hits.cypher,
        or_written=" or written out" if fold else "",
        core="core[1..]" if is_played else "[toInteger(round(onset * s.ticks_per_quarter))]",
        when="core[..2]" if is_played else "onset",
        repeats=_REPEATS if fold else "[]",
        music=_FIRST_STATED if fold else "core_ticks",
        held=_HELD.format(**row) if _has_single_chords(hits) else "",
        jumps="size(stretches)" if is_played else 0,
        order=f"\n{order}" if order else "",
        **row,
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
    if _has_single_chords(hits):
        is_new = ~_are_held_over(played, hits, own, music[0], fold=fold)
        kept[own] = is_new
        own, jumps, heard_at, *music = (x[is_new] for x in (own, jumps, heard_at, *music))
    kept[own] = heard_at == _best_pass(music, jumps, heard_at)
    return kept


def _has_single_chords(hits: Hits) -> bool:
    return hits.notes is None and hits.core is not None and bool(np.equal(*hits.core).any())


def _are_held_over(played: Played, hits: Hits, own: Ints, music: Ints, *, fold: bool) -> Bools:
    """For some hits, whether each is a single chord that opens a pass in the middle of another.

    `music` is where each one's start is first written.
    """
    assert hits.core is not None
    score, (heard_at, last_at) = hits.score[own], hits.core[:, own]
    starts, ends = (played.on_one_axis(score, ticks[own]) for ticks in (hits.start, hits.end))
    starts_anew = played.jumps_between(score, (heard_at - 1).clip(0), heard_at + 1) > 0
    if fold:
        starts_anew |= np.isin(starts, played.written.times("repeat", "onset"))
    is_single = heard_at == last_at
    by_start = np.flatnonzero(is_single)[np.argsort(starts[is_single], kind="stable")]
    latest_end = np.append(0, np.maximum.accumulate(ends[by_start]))
    is_inside = latest_end[starts[by_start].searchsorted(music)] > music
    are_held: Bools = is_single & starts_anew & is_inside
    return are_held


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
    first: Ints = times - np.append(distances, 0)[_repeat_at(corpus, times)]
    return first


def _repeat_at(corpus: Corpus, times: Ints) -> Ints:
    """For times `on_one_axis`, the row of the written-out repeat in which each lies, or -1."""
    repeat = containing(corpus.times("repeat", "onset"), times)
    return np.where(times < np.append(corpus.times("repeat", "offset"), 0)[repeat], repeat, -1)
