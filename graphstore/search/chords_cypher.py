"""The chords of `chords`, in the Cypher that a search shows."""

from graphstore.search.played_cypher import labels_as_played
from graphstore.search.query import Query

BY_MODEL = "c[0].source = 'model'"
"""For a chord `c` where the source is `annotation`, so that none has labels of both kinds."""

_ROOT_POSITION = """reduce(n = {h}.numeral,
    f IN [['65', '7'], ['43', '7'], ['42', '7'], ['64', ''], ['53', ''], ['6', '']]
    | replace(n, f[0], f[1]))"""
_CHORDS = """WITH s, COLLECT {{ {items} RETURN h ORDER BY h.onset_ticks }} AS labels{played}
// A chord is a run of labels with one numeral, such as V(4) V, or V(64) V7.
WITH s, labels, [h IN labels | {{key: {key}, numeral: {numeral}, changed: h.changes <> ''}}] AS own
WITH s, labels, [i IN range(0, size(own) - 1) | [own[i].key, CASE
  WHEN own[i].changed AND own[i].numeral STARTS WITH 'V' AND head([
    next IN own[i..] WHERE next <> own[i] | [next.key, next.numeral]
  ]) = [own[i].key, 'V7' + substring(own[i].numeral, 1)] THEN 'V7' + substring(own[i].numeral, 1)
  ELSE own[i].numeral END]] AS names
WITH s, labels,
  [i IN range(0, size(names)) WHERE i IN [0, size(names)] OR names[i] <> names[i - 1]] AS starts
WITH s, [i IN range(1, size(starts) - 1) | labels[starts[i - 1]..starts[i]]] AS chords"""


def chords_cypher(query: Query, *, inversions: bool = True, six_four_apart: bool = False) -> str:
    """Binds `chords` to those of the score `s`, each as a list of its played labels."""
    key = "[h.key, h.source = 'model']" if query.source == "annotation" else "h.key"
    numeral = numeral_cypher("h", inversions=inversions)
    if six_four_apart:
        numeral += " + CASE WHEN h.six_four THEN '(64)' ELSE '' END"
    items, played = query.layer_items("h", "harmony"), labels_as_played("labels")
    return _CHORDS.format(items=items, played=played, key=key, numeral=numeral)


def numeral_cypher(h: str, *, inversions: bool) -> str:
    """A text that is equal for labels with the same numeral."""
    return f"{h}.numeral" if inversions else _ROOT_POSITION.format(h=h)


def chord_tests(query: Query, chord: str) -> list[str]:
    """For whether all labels of a chord have the wanted source and confidence."""
    return [f"all(h IN {chord} WHERE {test})" for test in query.label_conditions("h")]
