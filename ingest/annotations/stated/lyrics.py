"""Figures that are typed as the lyrics of a bass, as users of Finale and Sibelius often do."""

import re
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from ingest.building.draft import Draft, Sign, Time
from ingest.building.figure_text import parse_row
from ingest.building.stated import Row, StatedFigures
from scoregraph.errors import InputError

_FIGURES = re.compile(r"[2-9#bnsf♭♮♯+\\/()_ -]+")
"""Without 0 and 1, which fingerings, beats and scale degrees have."""
_LETTERS = str.maketrans({"s": "#", "f": "b"})
_STACKED = re.compile(r"6[345]|42|53|75|64[23]")
"""Other digits without a space, such as `43`, follow each other."""
_SHARE = 0.9
_HIGHEST_BASS = 60
"""The median pitch."""


def figures_in_lyrics(draft: Draft) -> list[StatedFigures]:
    """Of each low staff whose syllables are nearly all figures, with a 6 among them."""
    staves: dict[tuple[int, int], list[Sign]] = defaultdict(list)
    for sign in draft.signs:
        if sign.kind == "lyric":
            staves[sign.place[:2]].append(sign)
    found = []
    for place, syllables in staves.items():
        if _are_figures(draft, syllables):
            verses: dict[tuple[int, Time], list[str]] = defaultdict(list)
            for sign in sorted(syllables, key=lambda sign: sign.verse or 0):
                verses[sign.bar, sign.position].append(sign.text.translate(_LETTERS))
            found += [
                StatedFigures(bar=bar, position=position, place=place, rows=rows)
                for (bar, position), texts in verses.items()
                for rows in _stacks(texts)
            ]
    return found


def _are_figures(draft: Draft, syllables: Sequence[Sign]) -> bool:
    figures = [sign for sign in syllables if _FIGURES.fullmatch(sign.text)]
    if len(figures) < _SHARE * len(syllables) or not any("6" in sign.text for sign in figures):
        return False
    pitches = [draft.heads[sign.head].midi for sign in figures if sign.head is not None]
    return bool(pitches) and median(pitches) <= _HIGHEST_BASS


def _stacks(verses: Sequence[str]) -> list[tuple[Row, ...]]:
    """Verses stand above each other. In one verse, `5/4 3` is two stacks."""
    try:
        if len(verses) > 1:
            return [tuple(map(parse_row, verses))]
        return [
            tuple(map(parse_row, word if _STACKED.fullmatch(word) else re.split(r"/(?=.)", word)))
            for word in re.split(r"[ -]+", verses[0].strip(" -"))
        ]
    except InputError:
        # It is still among the lyrics.
        return []
