"""The order of `played`, in the Cypher that a search shows.

A label or a note is played as a map of its properties, with its `node`, the number of its
`stretch`, and the ticks `since` and `until` which it is heard there.
"""

from graphstore.analyses.played import ENDLESS

_AS_PLAYED = """
// In the order of playing, and so once for each pass.
WITH s, COLLECT {{ WITH coalesce(s.played_ticks, [0, {endless}]) AS ticks
  UNWIND range(0, size(ticks) / 2 - 1) AS k
  WITH k, ticks[2 * k] AS since, ticks[2 * k + 1] AS until
  UNWIND [x IN {name} WHERE x.onset_ticks < until AND {reaches}] AS x
  WITH k, since, until, x, x.onset_ticks + x.duration_ticks AS offset
  RETURN x {{.*, node: x, stretch: k,
    since: CASE WHEN x.onset_ticks < since THEN since ELSE x.onset_ticks END,
    until: CASE WHEN offset > until THEN until ELSE offset END}} }} AS {name}"""
_STARTS_IN_IT = "x.onset_ticks >= since"
_LASTS_IN_IT = "x.onset_ticks + x.duration_ticks > since"
_INNER_EDGES = """CASE WHEN [{before}.stretch, {before}.since] < [{after}.stretch, {after}.since]
  THEN [{before}.stretch, {before}.until - 1, {after}.since]
  ELSE [{opening}.stretch, {opening}.since, {opening}.since] END"""
_RESULT = """
WITH s, {opening} AS opening, {closing} AS closing, {bound}
WITH *, toFloat(s.ticks_per_quarter) AS quarter, [k IN range(opening.stretch, closing.stretch) | [
  CASE k WHEN opening.stretch THEN opening.since ELSE s.played_ticks[2 * k] END,
  CASE k WHEN closing.stretch THEN closing.until ELSE s.played_ticks[2 * k + 1] END]] AS ticks
WITH *, [t IN ticks | {{onset: t[0] / quarter, duration: (t[1] - t[0]) / quarter}}] AS stretches,
  reduce(length = 0, t IN ticks | length + t[1] - t[0]) / quarter AS duration,
  CASE opening.since WHEN opening.onset_ticks THEN opening.measure
  ELSE [(s)-[:HAS_MEASURE]->(bar {{onset_ticks: opening.since}}) | bar.number][0] END AS measure
RETURN s.id AS score_id, measure, stretches[0].onset AS onset, {names}duration, stretches, core"""


def labels_as_played(name: str) -> str:
    """Binds a list of the labels of `s`, sorted by onset, anew to them as they are played."""
    reaches = f"({_STARTS_IN_IT} OR {_LASTS_IN_IT})"
    return _AS_PLAYED.format(name=name, reaches=reaches, endless=ENDLESS)


def notes_as_played(name: str) -> str:
    """The same for notes, which are played where they start."""
    return _AS_PLAYED.format(name=name, reaches=_STARTS_IN_IT, endless=ENDLESS)


def labels_result(opening: str, before: str, after: str, closing: str, **columns: str) -> str:
    """Returns the passage from one played label to the end of another, with further columns.

    Its first chord ends with the label `before`, and its last starts with the label `after`.
    """
    core = _INNER_EDGES.format(opening=opening, before=before, after=after)
    return _result(opening, closing, core, columns)


def notes_result(notes: str) -> str:
    """Returns the passage of a list of played notes."""
    core = f"[{notes}[0].stretch, {notes}[0].since, {notes}[-1].since]"
    return _result(f"{notes}[0]", f"{notes}[-1]", core, {"notes": f"[n IN {notes} | n.id]"})


def _result(opening: str, closing: str, core: str, columns: dict[str, str]) -> str:
    """The `core` has the stretch in which that of `Hits` starts, and its two written ticks."""
    bound = ",\n  ".join(f"{value} AS {name}" for name, value in (columns | {"core": core}).items())
    names = "".join(f"{name}, " for name in columns)
    return _RESULT.format(opening=opening, closing=closing, bound=bound, names=names)
