"""The lines of a kern movement with their times, and the labels in its spines of analysis.

Lines on which no note starts share the time since the last note evenly, as everywhere in Humdrum.
"""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ingest.building.draft import Draft, Time
from ingest.building.labels import MAIN_ROW, SECOND_ROW, Anchor, FileLabel, Kind
from ingest.building.stated import BAD_FIGURES, DERIVED, Stated, StatedFigures, StatedSymbol
from ingest.formats.kern.layout import Spine
from ingest.formats.kern.stated import FIGURE_SPINES, SYMBOL_SPINES, figure_rows, symbol_of
from scoregraph.errors import InputError

SPINE_NAMES: dict[Kind, str] = {"harmony": "**harm", "cadence": "**cdata-cadence", "form": "**form"}
MODEL_TOKENS = {MAIN_ROW: "*model", SECOND_ROW: "*model2"}
"""From here on the spine's labels are a model's, until `END_OF_MODEL`."""
END_OF_MODEL = "*Xmodel"
MODEL_SUFFIX = " (model)"
"""For a model's label that shares its token with a person's."""
EXACT = "!harmony: "
DERIVED_TOKEN, END_OF_DERIVED = f"*{DERIVED}", f"*X{DERIVED}"
"""Between these, a spine's figures or chord symbols only show an analysis."""
STATED_SPINES = frozenset((*FIGURE_SPINES, *SYMBOL_SPINES))

_KINDS = {name: kind for kind, name in SPINE_NAMES.items()}
_ROWS = {mark: row for row, mark in MODEL_TOKENS.items()}
_KEY = re.compile(r"\*(?:[A-Ga-g][#n-]*|[?X]):\w*")


@dataclass(slots=True)
class Record:
    """A line that has a field for each spine."""

    line: int
    """From 0."""
    tracks: tuple[int, ...]
    """The spine of each field. The branches of a spine have one number."""
    struck: bool = False
    """Whether a note or a rest starts on it."""


class Records:
    """Gives a draft an anchor for each line, and its labels."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._gap: list[Anchor] = []
        """The latest line that takes time, and the lines without notes since."""
        self._waiting: list[FileLabel] = []
        """Keys and comments, which belong to the next line of data."""
        self._labels: list[tuple[Anchor, FileLabel]] = []
        self._model_rows: dict[int, int | None] = {}
        self._stated: list[tuple[Anchor, Stated]] = []
        self._derived: set[int] = set()
        """The spines whose figures or symbols are marked as not the score's own."""

    def add(self, anchor: Anchor, tokens: Sequence[str], spines: Sequence[Spine]) -> None:
        """Take a line with a token for each spine. The anchor has its `Record`."""
        record: Record = anchor.source
        self._draft.anchors.append(anchor)
        for token, spine in zip(tokens, spines, strict=True):
            if spine.kind in _KINDS:
                self._take(token, _KINDS[spine.kind], (record.line, spine.track))
            elif spine.kind in STATED_SPINES and token != ".":
                self._take_stated(token, spine, anchor)
        if tokens[0].startswith(("*", "!")):
            return
        if record.struck or tokens[0].startswith("="):
            self._share_time(anchor.position)
            self._gap = [anchor] if record.struck else []
        elif self._gap:
            self._gap.append(anchor)
        if self._waiting and not tokens[0].startswith("="):
            self._labels += [(anchor, self._marked(label)) for label in self._waiting]
            self._waiting = []

    def finish(self, position: Time) -> None:
        """`position` is where the movement ends in its last measure."""
        self._share_time(position)
        for anchor, label in self._labels:
            if anchor.bar < len(self._draft.bars):
                self._draft.labels.append((anchor.bar, anchor.position, label))
        for anchor, found in self._stated:
            self._draft.stated.append(replace(found, position=anchor.position))

    def _share_time(self, end: Time) -> None:
        for index, anchor in enumerate(self._gap[1:], 1):
            start = self._gap[0].position
            anchor.position = start + (end - start) * Fraction(index, len(self._gap))

    def _take(self, token: str, kind: Kind, source: tuple[int, int]) -> None:
        if token in _ROWS or token == END_OF_MODEL:
            self._model_rows[source[1]] = _ROWS.get(token)
        elif kind == "harmony" and token.startswith(EXACT):
            text = html.unescape(token.removeprefix(EXACT))
            self._waiting.append(FileLabel("exact", text, source=source))
        elif kind == "harmony" and _KEY.fullmatch(token):
            self._waiting.append(FileLabel(kind, token, source=source))
        elif token != "." and not token.startswith(("*", "!", "=")):
            for part in token.split("|") if kind == "form" else [token]:
                text = html.unescape(part.removesuffix(MODEL_SUFFIX))
                predicted = part.endswith(MODEL_SUFFIX)
                self._waiting.append(FileLabel(kind, text, predicted, source=source))

    def _take_stated(self, token: str, spine: Spine, anchor: Anchor) -> None:
        if token in _ROWS or token == DERIVED_TOKEN:
            self._derived.add(spine.track)
        elif token in (END_OF_MODEL, END_OF_DERIVED):
            self._derived.discard(spine.track)
        if token.startswith(("*", "!", "=")):
            return
        found: Stated
        if spine.kind in SYMBOL_SPINES:
            text = symbol_of(token, spine.kind)
            found = StatedSymbol(bar=anchor.bar, position=0, place=spine.place, text=text)
        else:
            found = StatedFigures(bar=anchor.bar, position=0, place=spine.place, rows=())
            try:
                found.rows = figure_rows(token)
            except InputError:
                self._draft.remark(BAD_FIGURES, anchor.bar)
        found.derived, found.source = (
            spine.track in self._derived,
            (anchor.source.line, spine.track),
        )
        self._stated.append((anchor, found))

    def _marked(self, label: FileLabel) -> FileLabel:
        row = self._model_rows.get(label.source[1])
        return replace(label, predicted=True, row=row) if row else label
