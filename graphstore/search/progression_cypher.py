"""The Cypher that finds what `progression` finds. Step 0 is the label `h0` of the chord `c0`."""

from graphstore.search.cadences import cadence_test
from graphstore.search.chords_cypher import (
    BY_MODEL,
    chord_tests,
    chords_cypher,
    numeral_cypher,
)
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal, where
from graphstore.search.played_cypher import labels_result
from graphstore.search.query import Query
from graphstore.search.steps import Progression, Step

_OUTER = """EXISTS {{
    WITH {h}.node AS chord MATCH (chord)-[:COVERS]->(n:Note {{grace: false}})
    WHERE n.tpc - {h}.tonic IN CASE WHEN {h}.minor THEN {minor} ELSE {major} END AND NOT EXISTS {{
      (chord)-[:COVERS]->(o) WHERE o.midi {beyond} n.midi AND o.onset_ticks
        <= CASE WHEN n.onset < {h}.onset THEN {h}.onset_ticks ELSE n.onset_ticks END
        < o.onset_ticks + o.duration_ticks }} }}"""
_CHORD = """UNWIND range({first}, {last}) AS i{n}
WITH *, chords[i{n}] AS c{n}, chords[i{n}][-1] AS h{n}"""
_LABEL = """UNWIND range({first}, {last}) AS i{n}
WITH *, chords[i{n}] AS c{n} WHERE i{n} < size(chords)
UNWIND range(0, size(c{n}) - 1) AS j{n}
WITH *, c{n}[j{n}] AS h{n}, c{n}[j{n} + 1] AS after{n}
WITH *, coalesce({repeated}, false) AS repeated{n}
WITH *, {by_changes} AS changed{n}"""
_SHORTEST = """WITH s, {place} AS place,
  min([-start.stretch, -start.since, i{n}, start, c0[-1], c{n}[0], c{n}[-1]]) AS shortest
WITH s, shortest[3] AS start, shortest[4] AS before, shortest[5] AS after, shortest[6] AS last"""


def progression_cypher(corpus: Corpus, query: Query, sought: Progression) -> str:
    """Where no step names changes, each is a whole chord, which takes fewer words."""
    definition = {"inversions": sought.inversions, "six_four_apart": sought.six_four_apart}
    clauses = [query.cypher(), chords_cypher(query, **definition)]
    meanings = (step.word.wanted(minor=minor) for step in sought.steps for minor in (False, True))
    by_label = any(sought.is_label(wanted) for own in meanings for wanted in own)
    for n, step in enumerate(sought.steps):
        write = _label_step if by_label else _chord_step
        clause, tests = write(corpus, sought, step, n)
        clauses.append(clause + where([*_chord_tests(query, sought, n), *tests]))
    start = "CASE WHEN changed0 THEN h0 ELSE c0[0] END" if by_label else "c0[0]"
    clauses.append(f"WITH *, {start} AS start")
    last = len(sought.steps) - 1
    place = "i0" if last > 0 else "[start.stretch, start.since]"
    clauses.append(_SHORTEST.format(n=last, place=place))
    return "\n".join(clauses) + labels_result("start", "before", "after", "last", key="start.key")


def _chord_tests(query: Query, sought: Progression, n: int) -> list[str]:
    tests = chord_tests(query, f"c{n}")
    if n > 0:
        tests.append(f"all(c IN chords[i{n - 1}..i{n} + 1] WHERE c[0].key = h0.key)")
    if sought.steps[n].reach > 1 and query.source == "annotation":
        tests.append(f"none(c IN chords[i{n - 1}..i{n}] WHERE {BY_MODEL})")
    if n == len(sought.steps) - 1 and query.cadence:
        tests.append(cadence_test(query, f"c{n}"))
    return [f"c{n} IS NOT NULL", *tests] if n else tests


def _chord_step(corpus: Corpus, sought: Progression, step: Step, n: int) -> tuple[str, list[str]]:
    first, last = (f"i{n - 1} + 1", f"i{n - 1} + {step.reach}") if n else (0, "size(chords) - 1")
    return _CHORD.format(n=n, first=first, last=last), [_by_numeral(corpus, sought, step, n)]


def _label_step(corpus: Corpus, sought: Progression, step: Step, n: int) -> tuple[str, list[str]]:
    def numeral(h: str) -> str:
        return numeral_cypher(h, inversions=sought.inversions)

    first, last = (f"i{n - 1}", f"i{n - 1} + {step.reach}") if n else (0, "size(chords) - 1")
    by_changes = [
        _having(corpus, sought, step, f"h{n}", labels=True),
        f"NOT (repeated{n} AND after{n}.changes = h{n}.changes)",
        *_degree_tests(step, f"h{n}"),
    ]
    clause = _LABEL.format(
        n=n,
        first=first,
        last=last,
        repeated=f"{numeral(f'after{n}')} = {numeral(f'h{n}')}",
        by_changes="\n  AND ".join(by_changes),
    )
    fits = f"(changed{n} OR NOT repeated{n} AND {_by_numeral(corpus, sought, step, n)})"
    opens = f"(changed{n} OR after{n} IS NULL)"
    if n == 0:
        return clause, [fits, opens]
    if step.reach == 1:
        resolution = f"h.changes = '' AND {numeral('h')} = {numeral(f'h{n - 1}')}"
        opens += f"\n    AND all(h IN c{n - 1}[j{n - 1} + 1..] WHERE {resolution})"
    return clause, [fits, f"CASE WHEN i{n} = i{n - 1} THEN j{n} > j{n - 1} ELSE {opens} END"]


def _by_numeral(corpus: Corpus, sought: Progression, step: Step, n: int) -> str:
    degrees = (f"any(h IN c{n} WHERE {test})" for test in _degree_tests(step, "h"))
    return "\n  AND ".join([_having(corpus, sought, step, f"h{n}", labels=False), *degrees])


def _degree_tests(step: Step, h: str) -> list[str]:
    return [
        _OUTER.format(h=h, major=major, minor=minor, beyond=">" if voice == "top" else "<")
        for voice, (major, minor) in step.degrees.items()
    ]


def _having(corpus: Corpus, sought: Progression, step: Step, h: str, *, labels: bool) -> str:
    """Whether `h` is one of the step's meanings: of those for `labels`, or for whole chords."""

    def either(minor: bool) -> str:
        numerals: dict[str, set[str]] = {}
        for wanted in step.word.wanted(minor=minor):
            if sought.is_label(wanted) != labels:
                continue
            condition = ""
            if (six_four := sought.six_four_of(wanted)) is not None:
                condition += f" AND {h}.six_four = {literal(six_four)}"
            if wanted.changes:
                changes = list(filter(wanted.has_changes, corpus.words("changes")))
                condition += f" AND {h}.changes IN {literal(changes)}"
            numerals.setdefault(condition, set()).update(sought.numerals(corpus, wanted))
        tests = [f"{h}.numeral IN {literal(sorted(n))}{more}" for more, n in numerals.items()]
        return tests[0] if len(tests) == 1 else f"({' OR '.join(tests) or 'false'})"

    if "*" in step.word.options and not labels:
        return "true"
    major, minor = either(False), either(True)
    return major if major == minor else f"CASE WHEN {h}.minor THEN {minor} ELSE {major} END"
