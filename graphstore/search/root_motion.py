"""Finding progressions by the intervals between their roots, in any key and across keys."""

import re

import numpy as np

from graphstore.search import patterns
from graphstore.search.corpus import Corpus
from graphstore.search.progression import cadence_test, closing_harmonies
from graphstore.search.query import Hits, Query, where
from scoregraph.arrays import Ints

_REACH = 35
"""Two roots lie less far apart on the line of fifths."""
_PLAIN = {1: 0, 2: 2, 3: 4, 4: -1, 5: 1, 6: 3, 7: 5}
"""The fifths in each major or perfect interval."""
_STEP = re.compile(r"([+-])([PMmAd]?)([1-7])")
_ROOT = (
    "({{F: -1, C: 0, G: 1, D: 2, A: 3, E: 4, B: 5}}[left({0}.root, 1)]"
    " + (size({0}.root) - 1) * CASE WHEN {0}.root CONTAINS '#' THEN 7 ELSE -7 END)"
)


def find_root_motion(corpus: Corpus, query: Query) -> Hits:
    """Chords in a row on one root count as one. A hit runs from the first change to the last."""
    steps, table = _steps(query.root_motion or ""), f"{query.source} harmony"
    owner, stretch = corpus.owner(table), corpus.stretch(table)
    sure = corpus.column(table, "confidence") >= np.float32(query.min_confidence)
    before, moves = _root_changes(corpus, table)
    count = max(len(before) - len(steps) + 1, 0)
    sure_after, matching = sure[before + 1], np.ones(count, bool)
    for place, allowed in enumerate(steps):
        own = slice(place, place + count)
        matching &= np.isin(moves[own], allowed, kind="table") & sure_after[own]
    change = np.flatnonzero(matching)
    first, last = before[change], before[change + len(steps) - 1] + 1
    fits = (stretch[first] == stretch[last]) & sure[first] & query.scores(corpus)[owner[first]]
    if query.mode:
        fits &= corpus.column(table, "minor")[first] == (query.mode == "minor")
    if query.cadence:
        fits &= np.isin(last, closing_harmonies(corpus, query))
    first, last = first[fits], last[fits]
    times = corpus.column(table, "onset")[first], corpus.column(table, "offset")[last]
    return Hits(owner[first], *times, _cypher(query, steps), harmonies=np.stack([first, last]))


def _root_changes(corpus: Corpus, table: str) -> tuple[Ints, Ints]:
    """The rows after which the root changes, and by how many fifths."""

    def make() -> tuple[Ints, Ints]:
        moves = np.diff(corpus.column(table, "root"))
        before = np.flatnonzero(moves)
        return before, moves[before]

    return corpus.kept((table, "root changes"), make, tables=[table])


def _steps(text: str) -> list[list[int]]:
    signed = re.sub(r"(?i:down|↓|\N{MINUS SIGN})\s*", " -", re.sub(r"(?i:up|↑)\s*", " +", text))
    wanted = "a step such as -5 (down a fifth), +2, -M3 or *"
    return patterns.tokens("root_motion", signed, _step, wanted)


def _step(word: str) -> list[int] | None:
    """The distances on the line of fifths that a word allows."""
    every = [fifths for fifths in range(-_REACH, _REACH + 1) if fifths]
    if word == "*":
        return every
    if not (found := _STEP.fullmatch(word)):
        return None
    way, quality, plain = int(f"{found[1]}1"), found[2], _PLAIN[int(found[3])]
    if not quality:
        return [fifths for fifths in every if (fifths - way * plain) % 7 == 0]
    sharps = {"P": 0, "A": 1, "d": -1} if abs(plain) < 2 else {"M": 0, "A": 1, "m": -1, "d": -2}
    return [way * (plain + 7 * sharps[quality])] if quality in sharps else None


def _cypher(query: Query, steps: list[list[int]]) -> str:
    by_people = query.source == "annotation"
    source, *confidence = query.label_conditions("h0")
    path, tests = "(h0:Harmony {score_id: s.id})", [source, *confidence]
    for place, allowed in enumerate(steps, 1):
        h, a, b = f"h{place}", f"a{place}", f"b{place}"
        if place > 1:
            stays = f"{a}.root = {b}.root" + (f" AND {b}.confidence IS NULL" if by_people else "")
            path += f"\n  (({a})-[:NEXT]->({b}) WHERE {stays})* ()"
        path += f"-[:NEXT]->({h})"
        distance = f"{_ROOT.format(h)}\n    - {_ROOT.format(f'h{place - 1}')}"
        tests.append(f"{distance} IN {allowed}")
        tests += query.label_conditions(h)[0 if by_people else 1 :]
    if query.mode:
        tests.append("h0.minor" if query.mode == "minor" else "NOT h0.minor")
    if query.cadence:
        tests.append(cadence_test(query, h))
    result = "s.id AS score_id, h0.measure AS measure, h0.onset AS onset"
    length = f"{h}.onset + {h}.duration - h0.onset AS duration"
    return f"{query.cypher()}\nMATCH {path}{where(tests)}\nRETURN {result},\n  {length}"
