"""Telling an analyst's names for themes, which are typed as lyrics, from words that are sung.

The Hauptstimme corpus puts `a`, `b'` or `a-dev` under the instrument that has the main theme.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from scoregraph.catalogue.composers import plain
from scoregraph.model.score import Score

_INSTRUMENT = re.compile(
    r"""\b(viol|vl|vn|vc|geige|bratsch|cell|contrab|kontrab|double\ bass|strings|fl[aou]?[ue]?t
    |picc|obo|hobo|hautb|[ck]larin|bassoon|basson|(c|k)?(ontra)?fag|horn|corn[ioe]|cors?\b|trump
    |tromp|tromb|posaun|tuba|timp|pauk|harp|continuo|recorder|blockfl)""",
    re.VERBOSE,
)
_LETTER = re.compile(r"[(\[]?[A-Za-z]\d{0,2}(\W.*)?")
_MOST_HYPHENS = 0.1
"""Of sung syllables, more than this share go on in the next one."""
_LEAST_PARTS, _MOST_PER_NOTE = 8, 0.1
"""In an orchestra, an instrument's text is a label whatever it says, if so few notes have one."""


def with_theme_labels(score: Score) -> Score:
    """The score with the lyrics that nobody sings as marks of the kind `theme`."""
    texts = defaultdict(list)
    for mark in score.marks:
        if mark.kind == "lyric":
            texts[mark.part].append(mark.text.strip())
    unsung = {part: own for part, own in texts.items() if not _has_syllables(own)}
    played = [part for part in unsung if _INSTRUMENT.search(plain(score.parts[part].name))]
    labels = [text for part in played for text in unsung[part]]
    if not labels:
        return score
    notes = sum(int((score.notes.part == part).sum()) for part in played)
    are_few = len(score.parts) >= _LEAST_PARTS and len(labels) <= _MOST_PER_NOTE * notes
    if not (are_few or _are_letters(labels)):
        return score
    # A part called "Basso" may be played or sung.
    parts = {*played, *(part for part, own in unsung.items() if _are_letters(own))}
    marks = tuple(
        replace(x, kind="theme") if x.kind == "lyric" and x.part in parts else x
        for x in score.marks
    )
    warning = (
        f"The lyrics under the instruments, such as {labels[0][:20]!r}, are taken for an "
        "analyst's names of themes, and not for sung words."
    )
    return replace(score, marks=marks, warnings=(*score.warnings, warning))


def _has_syllables(texts: Sequence[str]) -> bool:
    # A typed hyphen makes two syllables of `a-dev`.
    joined = sum(text.endswith("-") and not _LETTER.fullmatch(text) for text in texts)
    return joined > _MOST_HYPHENS * len(texts)


def _are_letters(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(_LETTER.fullmatch(text)) for text in texts) >= len(texts)
