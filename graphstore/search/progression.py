"""Finding a progression, and a bass or melody in scale degrees over it."""

from itertools import compress

import numpy as np

from graphstore.search import patterns
from graphstore.search.corpus import Corpus
from graphstore.search.digest import DEGREE_OFFSET
from graphstore.search.patterns import Step, Wanted
from graphstore.search.query import Hits, Query, literal, where
from scoregraph.arrays import Bools, Ints, distinct
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES

MAX_GAP = 4
"""How many chords `...` may stand for."""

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
    owner, tonic, minor = (
        corpus.owner(table),
        *(corpus.column(table, n) for n in ("tonic", "minor")),
    )
    stretch = corpus.stretch(table)
    usable = query.scores(corpus)[owner]
    usable &= corpus.column(table, "confidence") >= np.float32(query.min_confidence)
    if query.mode:
        usable &= minor == (query.mode == "minor")
    first = last = np.flatnonzero(usable)
    chords = [(index, step) for index, step in enumerate(steps) if not step.gap]
    for place, (index, step) in enumerate(chords):
        if place:
            reach = np.arange(1, 2 + MAX_GAP * steps[index - 1].gap)
            first, last = first.repeat(len(reach)), (last[:, None] + reach).ravel()
            first, last = first[last < len(owner)], last[last < len(owner)]
        fits = usable[last] & (stretch[last] == stretch[first])
        fits &= _admitted(corpus, query, step, last)
        fits &= (tonic[last] == tonic[first]) & (minor[last] == minor[first])
        for name, degrees in outer.items():
            if degrees[place][0]:
                bits = np.array(
                    [sum(1 << d + DEGREE_OFFSET for d in mode) for mode in degrees[place]]
                )
                fits &= corpus.column(table, name)[last] & bits[minor[last]] != 0
        first, last = first[fits], last[fits]
        if place and steps[index - 1].gap:
            first, last = divmod(distinct(first * len(owner) + last), max(len(owner), 1))
    if query.cadence:
        closes = np.isin(last, closing_harmonies(corpus, query))
        first, last = first[closes], last[closes]
    # Of the ways to fill the gaps after one first chord, the shortest is kept.
    shortest = np.diff(first, prepend=-1) > 0
    first, last = first[shortest], last[shortest]
    times = corpus.column(table, "onset")[first], corpus.column(table, "offset")[last]
    cypher = _cypher(corpus, query, steps, outer)
    return Hits(owner[first], *times, cypher, harmonies=np.stack([first, last]))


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


def _admitted(corpus: Corpus, query: Query, step: Step, rows: Ints) -> Bools:
    def column(name: str) -> Ints:
        return corpus.column(f"{query.source} harmony", name)[rows]

    numeral, admitted = column("numeral"), np.zeros(len(rows), dtype=bool)
    in_major, in_minor = step.wanted(minor=False), step.wanted(minor=True)
    for wanted in dict.fromkeys([*in_major, *in_minor]):
        fits = _allowed(corpus, query, wanted)[numeral]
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
