"""Kern's section labels and lists, its tempos, and the words in its comments."""

import re
from collections.abc import Sequence
from itertools import pairwise

from ingest.building.directions import Direction, Expansion
from ingest.building.draft import Draft, Time
from ingest.building.jump_words import instruction_in
from ingest.building.values import first_number

SECTION = re.compile(r"\*>([^\[\]]*)")

_LIST = re.compile(r"\*>\[(.*)\]")
_LAYOUT_TEXT = re.compile(r"!!?LO:TX:(?:.*:)?t=([^:]*)")
_LONGEST_COMMENT = 8
"""In words. A longer one is the encoder's note, even if it mentions a da capo."""


class DirectionReader:
    """Reads those of one movement."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._starts: list[tuple[str, int]] = []
        """Each section's label and first measure."""
        self._list: list[str] = []

    def comment(self, token: str, bar: int, position: Time) -> None:
        """Layout text is printed. Older files have "Fine" and the like as plain comments."""
        if found := _LAYOUT_TEXT.match(token):
            text = found[1].replace("&colon;", ":").replace("\\n", " ")
            self._draft.add_words(bar, position, text)
        elif len((text := token.lstrip("!")[:200]).split()) <= _LONGEST_COMMENT and ":" not in text:
            says = instruction_in(text)
            if says.sign or says.starts_trio or says.with_repeats:
                self._draft.add_words(bar, position, text)

    def interpretations(self, tokens: Sequence[str], bar: int, position: Time) -> None:
        """`*MM` counts quarters. A list with a name, such as `norep`, is only another version."""
        for token in dict.fromkeys(tokens):
            if token.startswith("*MM["):
                self._draft.add_words(bar, position, token[4:].rstrip("]"), is_tempo=True)
            elif token.startswith("*MM"):
                rate = first_number(token)
                self._draft.directions.append(Direction(bar, position, playback=rate))
            elif found := _LIST.fullmatch(token):
                self._list = [name.strip() for name in found[1].split(",")]
            elif found := SECTION.fullmatch(token):
                self._starts.append((found[1].strip(), bar + (position > 0)))
                if instruction_in(found[1][:200]).starts_trio:
                    self._draft.add_words(bar + (position > 0), 0, found[1])

    def barline(self, token: str, bar: int) -> None:
        """`bar` is the measure after it."""
        if "||" in token or "|!" in token or token.startswith("=="):
            self._draft.directions.append(Direction(bar, 0, sign="double bar"))
        if ";" in token:
            self._draft.directions.append(Direction(bar, 0, sign="fermata"))

    def finish(self) -> None:
        """Give the draft its list, once it has all its measures."""
        if not self._list or not self._starts:
            return
        bounds = [*self._starts, ("", len(self._draft.bars))]
        sections = {name: range(start, stop) for (name, start), (_, stop) in pairwise(bounds)}
        if set(self._list) <= set(sections):
            before = range(self._starts[0][1])
            self._draft.expansion = Expansion([before, *(sections[name] for name in self._list)])
        else:
            self._draft.remark("A list that names sections which are not there is left out", 0)
