"""The whole words of a score's lyrics, put together from its syllables."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from scoregraph.model.marks import Mark
from scoregraph.model.score import Score
from scoregraph.typography import keyboard_signs

_WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)*")
_APOSTROPHES = str.maketrans("\N{RIGHT SINGLE QUOTATION MARK}`\N{ACUTE ACCENT}", "'''")


@dataclass(frozen=True, slots=True)
class Word:
    """It lasts from its first syllable to the end of the last one's melisma."""

    text: str
    """As it is written, without punctuation."""
    onset_ticks: int
    duration_ticks: int
    notes: tuple[int, ...]
    part: int
    verse: int


def plain_words(text: str) -> list[str]:
    """The words of a text as search compares them: without case and punctuation, with accents."""
    return [word.casefold() for word in _words_in(keyboard_signs(text.translate(_APOSTROPHES)))]


def _words_in(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFC", text.translate(_APOSTROPHES)))


def verses_of(score: Score) -> list[list[Word]]:
    """The words of each verse of each staff, in their order."""
    syllables: dict[tuple[int, int, int], list[Mark]] = defaultdict(list)
    for mark in score.marks:
        if mark.kind == "lyric" and mark.note is not None:
            syllables[mark.part, mark.staff, mark.verse or 1].append(mark)
    sung = {mark.note for marks in syllables.values() for mark in marks}
    following = _following_notes(score) if syllables else {}
    melismas = {first: second for first, second in following.items() if second not in sung}
    verses = (list(_words(score, syllables[place], melismas)) for place in sorted(syllables))
    return [words for words in verses if words]


def _following_notes(score: Score) -> dict[int, int]:
    """For each note, the top note with which its voice goes on without a rest."""
    notes, heard = score.notes, np.flatnonzero(~score.notes.grace)
    voices = np.stack([notes.part, notes.staff, notes.voice], axis=1)[heard].tolist()
    onsets, offsets = notes.onset_ticks[heard].tolist(), notes.offset_ticks[heard].tolist()
    rows = list(zip(heard.tolist(), voices, onsets, offsets, strict=True))
    starting = {(*voice, onset): note for note, voice, onset, _ in rows}
    return {
        note: starting[key] for note, voice, _, end in rows if (key := (*voice, end)) in starting
    }


def _words(score: Score, marks: Sequence[Mark], melismas: dict[int, int]) -> Iterator[Word]:
    """Two words may share a note, as in Italian, and then a syllable has a space or a tie in it."""
    ordered = sorted(marks, key=lambda mark: mark.onset_ticks)
    text, notes = "", dict[int, None]()
    for mark in ordered:
        own = [mark.note or 0]
        while own[-1] in melismas:
            own.append(melismas[own[-1]])
        pieces = re.split(r"[\s_~\N{UNDERTIE}]+", mark.text.strip())
        for number, piece in enumerate(pieces, 1):
            if not text:
                start = mark.onset_ticks
            text += piece.strip("-")
            notes |= dict.fromkeys(own)
            if number == len(pieces) and piece.endswith("-") and mark is not ordered[-1]:
                continue
            length = max(int(score.notes.offset_ticks[list(notes)].max()) - start, 1)
            for word in _words_in(text):
                # A verse's number is no word.
                if not word.isdecimal():
                    yield Word(word, start, length, tuple(notes), mark.part, mark.verse or 1)
            text, notes = "", {}
