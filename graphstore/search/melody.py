"""Finding a melody."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graphstore.search import parsing
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import where
from graphstore.search.played import Played
from graphstore.search.played_cypher import notes_as_played, notes_result
from graphstore.search.query import Hits, Query
from graphstore.search.strands import Strands, strands
from scoregraph.arrays import Ints
from scoregraph.errors import InputError

Rows = Ints | slice

_BLOCK = 2**18
"""So many rows are compared at a time, which stay in the processor's cache."""
_EPSILON = 1e-3
_ALONG = """
MATCH (n:Note {{score_id: s.id, grace: false}})
WITH s, n ORDER BY n.midi{direction}, n.index DESC
WITH s, [n.part, n.staff{voice}] AS voice, n.onset_ticks AS time, head(collect(n)) AS n
ORDER BY time
WITH s, voice, collect(n) AS line"""
_RUNS = """
UNWIND range(0, size(line) - {count}) AS i
WITH s, line[i..i + {count}] AS m"""
_UP_TO_JUMPS = """
{path}
WITH s, nodes(line) AS line{played}
UNWIND COLLECT {{ UNWIND line AS n RETURN DISTINCT n.stretch }} AS stretch
WITH s, [n IN line WHERE n.stretch = stretch] AS line"""


@dataclass(frozen=True)
class _Condition:
    """A quantity of the note at `position`, and of the next one, that must be near `wanted`."""

    position: int
    values: Callable[[Strands, Rows], np.ndarray]
    cypher: str
    wanted: float
    tolerance: float


def find_melody(corpus: Corpus, query: Query) -> Hits:
    """The nearest matches first, and equal ones in the order of the scores."""
    wanted = "a note such as F#4, or F#4:1/2 with its duration in quarters"
    tones = parsing.tokens("melody", query.melody or "", parsing.tone, wanted)
    if len(tones) < 2 and query.match != "exact":
        raise InputError("melody: one note is found everywhere. Give two, or match it exactly.")
    conditions = [*_pitch_conditions(tones, query), *_rhythm_conditions(tones, query)]
    corpus = Played.of(corpus)
    rows = strands(corpus, query.along, query.source)
    start, cost = _fitting(rows, len(tones), conditions, query)
    first = rows.note[start]
    if not (searched := query.scores(corpus)).all():
        kept = np.flatnonzero(searched[corpus.owner("note")[first]])
        start, cost, first = start[kept], cost[kept], first[kept]
    order = np.argsort(first, kind="stable")
    if cost.any():
        order = order[np.argsort(cost[order], kind="stable")]
    hits = note_hits(corpus, _runs(rows.note, len(tones))[start[order]], query.along, query.source)
    similarity = 1 / (1 + cost[order].astype(np.float32) / len(tones))
    return replace(hits, cypher=_cypher(query, len(tones), conditions), similarity=similarity)


def note_hits(played: Played, notes: Ints, along: str, source: str) -> Hits:
    """From rows of the played notes, [hits, notes]. That array may become the hits' own."""
    first, last = notes[:, 0], notes[:, -1]
    score, onset = played.owner("note")[first], played.column("note", "onset")
    core = np.stack([onset[first], onset[last]], dtype=np.int64)
    hits = Hits.as_played(played, score, np.stack([core[0], played.note_ends(last)]), core)
    notes = played.written_rows("note", notes)
    notes -= played.written.starts("note")[score, None]
    return replace(hits, notes=notes, table=f"{source} link" if along == "lines" else "")


def played_lines(query: Query, links: int | None = None) -> str:
    """Cypher that binds `line` to the played notes of each of the `strands`.

    Of the model's lines it may take each run of so many `links`.
    """
    played = notes_as_played("line")
    if query.along == "lines":
        return _UP_TO_JUMPS.format(path=query.line_path(links), played=played)
    direction = "" if query.along == "bottom" else " DESC"
    voice = ", n.voice" if query.along == "voices" else ""
    return _ALONG.format(direction=direction, voice=voice) + played


def _runs(values: Ints, length: int) -> Ints:
    """Row `i` has `length` values from `i` on."""
    if len(values) < length:
        return np.zeros((0, length), values.dtype)
    return sliding_window_view(values, length)


def _fitting(
    rows: Strands, length: int, conditions: list[_Condition], query: Query
) -> tuple[Ints, np.ndarray]:
    """The rows at which the melody starts, and for each the sum of its errors."""
    count = max(len(rows.note) - length + 1, 0)
    found = [np.zeros(0, np.int64)]
    for begin in range(0, count, _BLOCK):
        size = min(_BLOCK, count - begin)
        fits = np.ones(size, bool)
        for condition in conditions:
            first = begin + condition.position
            values = condition.values(rows, slice(first, first + size))
            if condition.tolerance:
                fits &= np.abs(values - condition.wanted) <= condition.tolerance
            else:
                fits &= values == condition.wanted
        for first in range(begin, begin + length - 1):
            fits &= rows.linked[first : first + size]
            if rows.confidence is not None:
                fits &= query.sure(rows.confidence[first : first + size])
        found.append(begin + np.flatnonzero(fits))
    start = np.concatenate(found)
    # Whole numbers sort much faster, and only errors of rhythm are fractions.
    cost: np.ndarray = np.zeros(len(start), np.int16)
    for condition in conditions:
        if condition.tolerance:
            error = np.abs(condition.values(rows, start + condition.position) - condition.wanted)
            cost = cost + np.where(error > _EPSILON, error, 0)
    return start, cost


def _pitch_conditions(tones: list[parsing.Tone], query: Query) -> list[_Condition]:
    slack = query.pitch_tolerance
    if query.match == "exact":
        return [
            _Condition(i, lambda s, at: s.midi[at], f"m[{i}].midi", tone.midi, slack)
            for i, tone in enumerate(tones)
        ]
    conditions = []
    for i, (a, b) in enumerate(pairwise(tones)):
        rise, text = b.midi - a.midi, f"m[{i + 1}].midi - m[{i}].midi"
        if query.match == "contour":
            sign = (rise > 0) - (rise < 0)
            conditions.append(_Condition(i, lambda s, at: s.turn[at], f"sign({text})", sign, 0))
        elif query.match == "diatonic":
            text = f"(7 * ({text}) - m[{i + 1}].tpc + m[{i}].tpc) / 12"
            steps = (7 * rise - b.tpc + a.tpc) // 12
            conditions.append(_Condition(i, lambda s, at: s.step[at], text, steps, slack))
        else:
            rise = -rise if query.match == "inversion" else rise
            conditions.append(_Condition(i, lambda s, at: s.rise[at], text, rise, slack))
    return conditions


def _rhythm_conditions(tones: list[parsing.Tone], query: Query) -> list[_Condition]:
    """At any tempo, each given duration is compared with the given one before it."""
    given = [(i, math.log2(t.quarters)) for i, t in enumerate(tones) if t.quarters and query.rhythm]
    slack = math.log2(1 + query.duration_tolerance) + _EPSILON
    if not query.any_tempo:
        return [
            _Condition(i, lambda s, at: s.length[at], f"log(m[{i}].duration) / log(2)", size, slack)
            for i, size in given
        ]

    def ratio(reach: int) -> Callable[[Strands, Rows], np.ndarray]:
        return lambda s, at: s.length[reach:][at] - s.length[at]

    return [
        _Condition(
            i, ratio(j - i), f"log(m[{j}].duration / m[{i}].duration) / log(2)", b - a, slack
        )
        for (i, a), (j, b) in pairwise(given)
    ]


def _cypher(query: Query, count: int, conditions: list[_Condition]) -> str:
    tests = [
        f"abs({c.cypher} - {c.wanted:.6g}) <= {c.tolerance:.6g}"
        if c.tolerance
        else f"{c.cypher} = {c.wanted}"
        for c in conditions
    ]
    notes = played_lines(query, count - 1) + _RUNS.format(count=count)
    return f"{query.cypher()}{notes}{where(tests)}{notes_result('m')}"
