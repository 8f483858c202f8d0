"""The progression that a query asks for, step by step."""

from dataclasses import dataclass
from functools import lru_cache

from graphstore.search import parsing
from graphstore.search.corpus import Corpus
from graphstore.search.parsing import Wanted
from graphstore.search.query import Query
from scoregraph.errors import InputError

MAX_GAP = 4
"""How many chords `...` may stand for."""

Degree = tuple[list[int], list[int]]
_DEGREE_FIELDS = {"bass": "bass_degrees", "top": "melody_degrees"}


@dataclass(frozen=True)
class Step:
    """One chord of a progression."""

    word: parsing.Word
    reach: int
    """At most so many chords after the step before it."""
    degrees: dict[str, Degree]
    """What its `bass` and its `top` must have."""


@dataclass(frozen=True)
class Progression:
    """The steps, and what counts as a chord."""

    steps: list[Step]
    inversions: bool
    six_four_apart: bool

    def numerals(self, corpus: Corpus, wanted: Wanted) -> frozenset[str]:
        """Those of the stored numerals that are the wanted one."""
        return _fitting(wanted, tuple(corpus.words("numeral")), self.inversions)

    def is_label(self, wanted: Wanted) -> bool:
        """Whether what is wanted is one label of a chord, and not the whole."""
        return bool(wanted.changes) or (wanted.six_four and not self.six_four_apart)

    def six_four_of(self, wanted: Wanted) -> bool | None:
        """Whether the label must be a cadential six-four, or must not. None if it may be."""
        if wanted.six_four:
            return True
        open_figures = bool(wanted.changes) or "*" in wanted.numeral.partition("/")[0]
        return False if self.six_four_apart and not open_figures else None


@lru_cache(maxsize=64)
def _fitting(wanted: Wanted, numerals: tuple[str, ...], inversions: bool) -> frozenset[str]:
    """A search asks several times, and comparing texts takes longer than scanning the columns."""
    return frozenset(x for x in numerals if wanted.has_numeral(x, inversions=inversions))


def progression_of(query: Query) -> Progression:
    """Scale degrees alone stand for as many chords."""
    degrees = {
        voice: parsing.tokens(field, text, parsing.degree, "a degree such as 5, b6 or *")
        for voice, field in _DEGREE_FIELDS.items()
        if (text := getattr(query, field))
    }
    count = max(map(len, degrees.values()), default=1)
    text = "* " * count if query.progression is None else query.progression
    words = parsing.progression_words(text, exact=query.match == "exact")
    for number, (before, word) in enumerate(zip([None, *words], [*words, None], strict=True)):
        if (before is None or before.gap) and (word is None or word.gap):
            token = min(number + 1, len(words))
            raise InputError(f"progression: token {token}, '...', must stand between two chords.")
    places = [index for index, word in enumerate(words) if not word.gap]
    for voice, given in degrees.items():
        if len(given) != len(places):
            field = _DEGREE_FIELDS[voice]
            raise InputError(f"{field}: give one degree for each of the {len(places)} chords.")
    steps = []
    for place, index in enumerate(places):
        reach = 1 + MAX_GAP if words[index - 1].gap else 1
        own = {voice: given[place] for voice, given in degrees.items() if given[place][0]}
        steps.append(Step(words[index], reach, own))
    # The six-four has a melody note of its own, as in 3-2-1 over `* V I`.
    any_chord_has_degree = any(step.degrees and "*" in step.word.options for step in steps)
    return Progression(steps, query.inversions, query.six_four_apart or any_chord_has_degree)
