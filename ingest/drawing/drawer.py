"""Drawing a score in the best way that it allows: as its original, rebuilt, or as a piano roll."""

import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ingest.drawing.captions import add_credits, add_legend, add_notice
from ingest.drawing.crowding import THINNED
from ingest.drawing.engraving import Engraver
from ingest.drawing.pages import measures_name
from ingest.drawing.piano_roll import piano_roll
from ingest.drawing.printed.page import engrave
from ingest.drawing.printed.passage import CONTEXT
from ingest.drawing.printed.score import PrintedScore, match_original, rebuilt_score
from ingest.drawing.sources import notation_sources
from ingest.formats.mei.writer import to_mei
from ingest.notation.analysis_labels import AnalysisLabel, analysis_labels
from ingest.notation.motif_marks import MotifMarks
from scoregraph.elements import Element, xml_text
from scoregraph.errors import InputError, NotFoundError
from scoregraph.figures.svg import (
    blank_page,
    groups,
    narrowed,
    resize,
    size_of,
    stacked,
    svg_text,
)
from scoregraph.model.analysis import Analysis
from scoregraph.model.harmony_as import HarmonyAs
from scoregraph.model.notes import note_id
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers
from scoregraph.prose.origins import removers, task_lines
from scoregraph.transcription.arrangement import ARRANGING_TASKS

Kind = Literal["edition", "rebuilt", "piano roll"]
"""The routes tell it as `drawing`, where `edition` stands for the original."""

_PERFORMANCE = "A performance, shown as a piano roll."
_REBUILT = "Rebuilt from the notes, since"
_NO_FILE = "the score has no file."
_NO_NOTATION = "the file has no notation."
_ENOUGH, _SURE = 0.8, 0.98
"""The share of notes that an original must have, and that with which a movement is the score."""
MAX_MEASURES_DRAWN = 5000
"""Of an original, and in one figure. A string quartet in one file has up to 2,000."""
_LIT = "#d6321f"
_BETWEEN_SYSTEMS = 30
"""Beside their own margins, in tenths of a millimetre."""


@dataclass(frozen=True)
class Drawing:
    """Some measures as SVG, and how they were made."""

    svg: str
    kind: Kind
    notice: str | None = None
    """What the drawing says of itself, where it is not the original or not all of it."""


@dataclass(frozen=True)
class Overlay:
    """What is drawn on the music."""

    layers: Sequence[Analysis] = ()
    lit: Collection[str] = ()
    """The ids of notes to colour."""
    credits: Sequence[str] = ()
    """The score's licence and credit, for the small print of a figure."""
    harmony_as: HarmonyAs = "numerals"
    hidden: Collection[str] = ()
    """Tasks that are not drawn, neither from the layers nor as the file has them."""
    motifs: MotifMarks | None = None

    @property
    def shown(self) -> list[Analysis]:
        """The layers that are not hidden."""
        return [layer for layer in self.layers if layer.task not in self.hidden]

    @property
    def note_colours(self) -> dict[str, str]:
        """By their ids, for the notes that are lit or in a motif."""
        of_motifs = self.motifs.note_colours if self.motifs else {}
        colours = {note_id(note): colour for note, colour in of_motifs.items()}
        return colours | dict.fromkeys(self.lit, _LIT)


class ScoreDrawer:
    """It reads the score's file when it is first asked to draw, and only as far as it must."""

    def __init__(self, score: Score, read_file: Callable[[], bytes | None]) -> None:
        self._score, self._read_file = score, read_file
        self._lock = threading.Lock()
        self._original: PrintedScore | None = None
        self._reach, self._fault = 0, ""

    def page(self, engraver: Engraver, bars: range, overlay: Overlay, width: int) -> Drawing:
        """As many measures as fit one page, by their positions. `width` is in 0.1 mm."""
        labels = self._labels(bars, overlay)
        (svg,), kind, notice = self._draw(engraver, bars, overlay, labels, width, by_system=False)
        if notice:
            add_notice(svg, notice)
        add_legend(svg, {label.origin for label in labels}, _roles(labels))
        return Drawing(svg_text(svg), kind, notice)

    def figure(self, engraver: Engraver, bars: range, overlay: Overlay, width: int) -> Drawing:
        """Any number of measures on white, at their true size and no wider than the music.

        Each system is an `<svg>` of its own within it, as are the lines above and below them.
        """
        score = self._score
        if len(bars) > MAX_MEASURES_DRAWN:
            raise InputError(f"A figure has at most {MAX_MEASURES_DRAWN:,} measures. Take fewer.")
        labels = self._labels(bars, overlay)
        systems, kind, notice = self._draw(engraver, bars, overlay, labels, width, by_system=True)
        if narrower := systems[0].get("data-music-width"):
            width = min(max(int(narrower), 800 if notice else 0), int(size_of(systems[0])[0]))
            resize(systems[0], width, size_of(systems[0])[1])
        for system in systems[:-1]:
            resize(system, size_of(system)[0], size_of(system)[1] + _BETWEEN_SYSTEMS)
        above, below = blank_page(width)[0], blank_page(width)[0]
        if notice:
            resize(above, width, _BETWEEN_SYSTEMS)
            add_notice(above, notice)
        add_legend(below, {label.origin for label in labels}, _roles(labels))
        makers = [(label.kind, label.maker) for label in labels]
        makers += removers(overlay.shown, *self._ticks(bars))
        if overlay.motifs:
            makers += overlay.motifs.makers(*self._ticks(bars))
        is_translated = any(label.kind == "harmony" and label.shown_as for label in labels)
        translation = [f"The harmonies are shown as {overlay.harmony_as}"] if is_translated else []
        add_credits(below, [*task_lines(makers), *translation, *overlay.credits])
        parts = [narrowed(system, width) for system in systems]
        svg = stacked([part for part in (above, *parts, below) if size_of(part)[1]])
        svg.set("data-title", xml_text(score.title))
        svg.set("data-composer", xml_text(score.composer))
        if len(bars) < len(score.measures):
            svg.set("data-measures", xml_text(measures_name(score, bars)))
        return Drawing(svg_text(svg), kind, notice)

    def original(self, engraver: Engraver, bars: range) -> PrintedScore:
        """The file's notation as far as `bars`. The error says why there is none."""
        if bars.stop > MAX_MEASURES_DRAWN:
            raise InputError(f"Verovio is too slow past {MAX_MEASURES_DRAWN:,} measures.")
        self._reach_to(engraver, bars)
        if self._original is None:
            raise InputError(self._fault)
        return self._original

    def _ticks(self, bars: range) -> tuple[int, int]:
        measures = self._score.measures
        return measures[bars[0]].onset_ticks, measures[bars[-1]].offset_ticks

    def _labels(self, bars: range, overlay: Overlay) -> list[AnalysisLabel]:
        start, end = self._ticks(bars)
        labels = analysis_labels(
            self._score, overlay.shown, start, end, with_held=True, harmony_as=overlay.harmony_as
        )
        return labels + (overlay.motifs.labels(start, end) if overlay.motifs else [])

    def _draw(
        self,
        engraver: Engraver,
        bars: range,
        overlay: Overlay,
        labels: Sequence[AnalysisLabel],
        width: int,
        *,
        by_system: bool,
    ) -> tuple[list[Element], Kind, str | None]:
        score = self._score

        def engraved(printed: PrintedScore) -> list[Element]:
            grid, span = score.ticks_per_quarter, self._ticks(bars)
            return engrave(engraver, printed, grid, span, labels, width, by_system=by_system)

        kind: Kind
        if score.notes.onset_seconds is not None:
            drawn = piano_roll(score, bars, labels, width, by_system=by_system)
            kind, notice = "piano roll", _PERFORMANCE
        else:
            try:
                replaced = {*(layer.task for layer in overlay.layers), *overlay.hidden}
                printed = replace(self.original(engraver, bars), replaced=frozenset(replaced))
                drawn, kind, notice = engraved(printed), "edition", None
            except InputError as error:
                tasks = (*ARRANGING_TASKS, "figures")
                arranging = [layer for layer in overlay.layers if layer.task in tasks]
                printed = rebuilt_score(to_mei(score, arranging, bars), score, bars)
                drawn, kind, notice = engraved(printed), "rebuilt", _rebuilt_notice(str(error))
            if printed.thinned:
                notice = f"{notice} {THINNED}" if notice else THINNED
        colours = overlay.note_colours
        for svg in drawn:
            svg.set("data-drawing", kind)
            _colour_notes(svg, colours)
        return drawn, kind, notice

    def _reach_to(self, engraver: Engraver, bars: range) -> None:
        count = len(self._score.measures)
        with self._lock:
            if self._reach >= min(bars.stop + CONTEXT, count):
                return
            # The first page waits for the opening only, and turning pages seldom waits again.
            reach = max(bars.stop + CONTEXT, 3 * self._reach)
            reach = min(reach if reach < 0.7 * count else count, MAX_MEASURES_DRAWN + CONTEXT)
            try:
                self._original = self._read(engraver, reach if reach < count else None)
            except (InputError, NotFoundError) as error:
                self._original, self._fault = None, str(error)
            self._reach = reach

    def _read(self, engraver: Engraver, measures: int | None) -> PrintedScore:
        """Of a file's movements or tunes, the one that has the score's notes."""
        if not self._score.spelled:
            raise InputError(_NO_NOTATION)
        if (data := self._read_file()) is None:
            raise InputError(_NO_FILE)
        best, fault = None, InputError(_NO_NOTATION)
        for source in notation_sources(data, measures=measures, title=self._score.title):
            if source.syntax == "abc" and voice_numbers(self._score.notes).any():
                raise InputError("Verovio draws only one voice of ABC.")
            try:
                mei = engraver.convert(source.text, source.syntax)
                original = match_original(mei, self._score, thinned=source.thinned)
            except InputError as error:
                fault = error
                continue
            if best is None or original.share > best.share:
                best = original
            if best.share >= _SURE:
                break
        if best is None:
            raise fault
        if best.share < _ENOUGH:
            raise InputError(f"Verovio finds only {best.share:.0%} of the notes in it.")
        return best


def _roles(labels: Sequence[AnalysisLabel]) -> set[str]:
    return {label.text for label in labels if label.look == "role"}


def _colour_notes(svg: Element, colours: Mapping[str, str]) -> None:
    for head in groups(svg, "note") if colours else ():
        if colour := colours.get(head.get("id", "").partition("-")[0]):
            head.attrib.update({"fill": colour, "color": colour})


def _rebuilt_notice(cause: str) -> str:
    if cause in (_NO_FILE, _NO_NOTATION):
        return f"{_REBUILT} {cause}"
    return f"{_REBUILT} the file's notation cannot be drawn: {cause}"
