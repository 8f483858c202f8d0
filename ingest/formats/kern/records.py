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

SPINE_NAMES: dict[Kind, str] = {"harmony": "**harm", "cadence": "**cdata-cadence", "form": "**form"}
MODEL_TOKENS = {MAIN_ROW: "*model", SECOND_ROW: "*model2"}
"""From here on the spine's labels are a model's, until `END_OF_MODEL`."""
END_OF_MODEL = "*Xmodel"
MODEL_SUFFIX = " (model)"
"""For a model's label that shares its token with a person's."""
EXACT = "!harmony: "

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

    def add(self, anchor: Anchor, tokens: Sequence[str], names: Sequence[str]) -> None:
        """Take a line. The anchor has its `Record`, and `names` are those of its spines."""
        record: Record = anchor.source
        self._draft.anchors.append(anchor)
        for token, name, track in zip(tokens, names, record.tracks, strict=True):
            if name in _KINDS:
                self._take(token, _KINDS[name], (record.line, track))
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

    def _marked(self, label: FileLabel) -> FileLabel:
        row = self._model_rows.get(label.source[1])
        return replace(label, predicted=True, row=row) if row else label
