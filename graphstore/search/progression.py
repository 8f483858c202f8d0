"""Finding a progression, and a bass or melody in scale degrees over it."""

from itertools import compress

import numpy as np

from graphstore.search import patterns
from graphstore.search.corpus import Corpus
from graphstore.search.digest import DEGREE_OFFSET
from graphstore.search.patterns import Step, Wanted
from graphstore.search.query import Hits, Query, literal, where
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES

MAX_GAP = 4
"""How many chords `...` may stand for."""

_NO_END = 2**31 - 1

Degree = tuple[list[int], list[int]]
_OUTER = """EXISTS {{
    ({h})-[:COVERS]->(n:Note {{grace: false}})
    WHERE n.tpc - {h}.tonic IN CASE WHEN {h}.minor THEN {minor} ELSE {major} END AND NOT EXISTS {{
      ({h})-[:COVERS]->(o) WHERE o.midi {beyond} n.midi AND o.onset_ticks
        <= CASE WHEN n.onset < {h}.onset THEN {h}.onset_ticks ELSE n.onset_ticks END
        < o.onset_ticks + o.duration_ticks }} }}"""


def find_progression(corpus: Corpus, query: Query) -> Hits:
    steps, outer = _pattern(query)
    table = f"{query.source} harmony"
    owner, minor = corpus.owner(table), corpus.column(table, "minor")
    usable = corpus.by_row(table, query.scores(corpus))
    usable &= corpus.column(table, "confidence") >= np.float32(query.min_confidence)
    if query.mode:
        usable &= minor == (query.mode == "minor")
    # From the last chord back to the first: for each row, the nearest end of the rest.
    ends = np.arange(len(owner), dtype=np.int32)
    if query.cadence:
        closes = np.zeros(len(owner), bool)
        closes[closing_harmonies(corpus, query)] = True
        ends[~closes] = _NO_END
    chords = [(index, step) for index, step in enumerate(steps) if not step.gap]
    for place, (index, step) in reversed(list(enumerate(chords))):
        fits = usable & _admitted(corpus, query, step)
        for name, degrees in outer.items():
            if degrees[place][0]:
                in_major, in_minor = (
                    sum(1 << d + DEGREE_OFFSET for d in mode) for mode in degrees[place]
                )
                fits &= corpus.column(table, name) & np.where(minor, in_minor, in_major) != 0
        ends = _only(ends, fits)
        if place:
            ends = _from_earlier(corpus, table, ends, 1 + MAX_GAP * steps[index - 1].gap)
    first = np.flatnonzero(ends != _NO_END)
    last = ends[first].astype(np.int64)
    times = corpus.column(table, "onset")[first], corpus.column(table, "offset")[last]
    cypher = _cypher(corpus, query, steps, outer)
    return Hits(owner[first], *times, cypher, harmonies=np.stack([first, last]))


def _only(ends: np.ndarray, kept: Bools) -> np.ndarray:
    """`_NO_END` for the other rows. This has no branches, and is faster than `np.where`."""
    marked: np.ndarray = np.maximum(ends, ~kept * np.int32(_NO_END))
    return marked


def _from_earlier(corpus: Corpus, table: str, ends: np.ndarray, reach: int) -> np.ndarray:
    """For each row, the nearest of the `ends` of the next `reach` rows that go on in its key."""
    nearest = np.full_like(ends, _NO_END)
    for distance in range(1, reach + 1):
        later = _only(ends[distance:], _goes_on(corpus, table, distance))
        np.minimum(nearest[:-distance], later, out=nearest[:-distance])
    return nearest


def _goes_on(corpus: Corpus, table: str, distance: int) -> Bools:
    """Whether the harmony so many rows later is in the same key, with no break between."""

    def make() -> Bools:
        columns = (corpus.stretch(table), *(corpus.column(table, n) for n in ("tonic", "minor")))
        same: Bools = np.all([own[:-distance] == own[distance:] for own in columns], axis=0)
        return same

    return corpus.kept((table, "goes on", distance), make, tables=[table])


def _pattern(query: Query) -> tuple[list[Step], dict[str, list[Degree]]]:
    texts = {
        "bass": ("bass_degrees", query.bass_degrees),
        "top": ("melody_degrees", query.melody_degrees),
    }
    outer = {
        name: patterns.tokens(field, text, patterns.degree, "a degree such as 5, b6 or *")
        for name, (field, text) in texts.items()
        if text
    }
    count = max(map(len, outer.values()), default=1)
    text = "* " * count if query.progression is None else query.progression
    steps = patterns.steps(text)
    for number, (before, step) in enumerate(zip([None, *steps], [*steps, None], strict=True)):
        if (before is None or before.gap) and (step is None or step.gap):
            token = min(number + 1, len(steps))
            raise InputError(f"progression: token {token}, '...', must stand between two chords.")
    for name, degrees in outer.items():
        if len(degrees) != (chords := sum(not step.gap for step in steps)):
            raise InputError(f"{texts[name][0]}: give one degree for each of the {chords} chords.")
    return steps, outer


def _allowed(corpus: Corpus, query: Query, wanted: Wanted) -> Bools:
    fits = [wanted.has_numeral(n, inversions=query.inversions) for n in corpus.numerals]
    return np.array(fits, dtype=bool)


def _admitted(corpus: Corpus, query: Query, step: Step) -> Bools:
    def column(name: str) -> Ints:
        return corpus.column(f"{query.source} harmony", name)

    numeral = column("numeral")
    admitted = np.zeros(len(numeral), dtype=bool)
    in_major, in_minor = step.wanted(minor=False), step.wanted(minor=True)
    for wanted in dict.fromkeys([*in_major, *in_minor]):
        fits = _allowed(corpus, query, wanted).take(numeral)
        if (wanted in in_major) != (wanted in in_minor):
            fits &= column("minor") == (wanted in in_minor)
        if wanted.six_four:
            fits &= column("six_four") > 0
        if wanted.changes:
            fits &= np.array([*map(wanted.has_changes, corpus.changes)], bool)[column("changes")]
        admitted |= fits
    return admitted


def closing_harmonies(corpus: Corpus, query: Query) -> Ints:
    """The harmonies in which a wanted cadence arrives."""
    table = f"{query.source} cadence"
    harmony = corpus.column(table, "harmony")
    wanted = (harmony >= 0) & (
        corpus.column(table, "confidence") >= np.float32(query.min_confidence)
    )
    if query.cadence != "any":
        wanted &= corpus.column(table, "type") == CADENCE_TYPES.index(str(query.cadence))
    rows: Ints = (harmony + corpus.starts(f"{query.source} harmony")[corpus.owner(table)])[wanted]
    return rows


def _step_cypher(corpus: Corpus, query: Query, step: Step, h: str) -> str:
    def either(minor: bool) -> str:
        numerals: dict[str, set[str]] = {}
        for wanted in step.wanted(minor=minor):
            condition = f" AND {h}.six_four" if wanted.six_four else ""
            if wanted.changes:
                changes = list(filter(wanted.has_changes, corpus.changes))
                condition += f" AND {h}.changes IN {literal(changes)}"
            fitting = compress(corpus.numerals, _allowed(corpus, query, wanted))
            numerals.setdefault(condition, set()).update(fitting)
        tests = [f"{h}.numeral IN {literal(sorted(n))}{more}" for more, n in numerals.items()]
        return tests[0] if len(tests) == 1 else f"({' OR '.join(tests) or 'false'})"

    major, minor = either(False), either(True)
    return major if major == minor else f"CASE WHEN {h}.minor THEN {minor} ELSE {major} END"


def _cypher(corpus: Corpus, query: Query, steps: list[Step], outer: dict[str, list[Degree]]) -> str:
    path, tests, place = "(h0:Harmony {score_id: s.id})", [], 0
    for index, step in enumerate(steps):
        if step.gap:
            continue
        h = f"h{place}"
        if place:
            if not steps[index - 1].gap:
                path += f"-[:NEXT]->({h})"
            elif query.source == "annotation":
                path += f"-[gap{place}:NEXT*1..{1 + MAX_GAP}]->({h})"
                tests.append(f"all(r IN gap{place} WHERE r.confidence IS NULL)")
            else:
                path += f"-[:NEXT*1..{1 + MAX_GAP}]->({h})"
            tests.append(f"{h}.key = h0.key")
        source, *confidence = query.label_conditions(h)
        # `NEXT` stays within a layer, so only the first harmony's source needs a test.
        tests += confidence if place else [source, *confidence]
        if place and query.source == "annotation":
            tests.append(f"{h}.confidence IS NULL")
        if "*" not in step.options:
            tests.append(_step_cypher(corpus, query, step, h))
        for name, degrees in outer.items():
            if degrees[place][0]:
                major, minor = degrees[place]
                tests.append(
                    _OUTER.format(h=h, major=major, minor=minor, beyond="<>"[name == "top"])
                )
        place += 1
    if query.mode:
        tests.append("h0.minor" if query.mode == "minor" else "NOT h0.minor")
    h = f"h{place - 1}"
    if query.cadence:
        tests.append(cadence_test(query, h))
    result = "s.id AS score_id, h0.measure AS measure, h0.onset AS onset, h0.key AS key"
    length = f"min({h}.onset + {h}.duration - h0.onset) AS duration"
    return f"{query.cypher()}\nMATCH {path}{where(tests)}\nRETURN {result},\n  {length}"


def cadence_test(query: Query, h: str) -> str:
    """Cypher for whether the wanted cadence arrives in the harmony `h`."""
    kind = [] if query.cadence == "any" else [f"c.type = '{query.cadence}'"]
    own = " AND ".join([*kind, *query.label_conditions("c")])
    return (
        f"EXISTS {{ (c:Cadence {{score_id: s.id}}) WHERE {own}\n"
        f"    AND {h}.onset_ticks <= c.onset_ticks < {h}.onset_ticks + {h}.duration_ticks }}"
    )
