"""A score with its analyses, as a notebook wants them."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from pathlib import Path

import numpy as np
import pandas as pd

from api.notebook.score import LoadedScore
from ingest.drawing.drawer import Overlay, ScoreDrawer
from ingest.drawing.engraving import Engraver
from ingest.drawing.pages import figure_width
from ingest.export.exporting import write_score
from ingest.export.formats import format_for
from ingest.notation.motif_marks import drawn_motifs
from ingest.unfolding import unfolding
from scoregraph.combining import with_combined
from scoregraph.errors import InputError, NotFoundError, ReadingWarning, naming
from scoregraph.figures.excerpt import Excerpt
from scoregraph.files import write_output
from scoregraph.frames import NOTE_COLUMNS, frame_of, item_frame, with_places
from scoregraph.graph import measure_range
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.course import along, course_of
from scoregraph.model.document import label_record, measure_records, note_records
from scoregraph.model.harmony_as import HarmonyAs, check_harmony_as
from scoregraph.model.motifs import MOTIF_COLUMNS, motif_records
from scoregraph.model.score import Score
from scoregraph.model.unfolded import with_written_notes

MeasureNumber = int | str


def _frame(task: str, doc: str) -> property:
    return property(itemgetter(task), doc=doc)


@dataclass(frozen=True, repr=False)
class Result:
    """The analyses of one score, with a pandas frame for each task.

    In the frames, `onset` and `duration` are quarters from the start of the score. `measure` is
    the printed number, as text, and `beat` is 1.0 on the downbeat. Notes are named by their `id`
    in `notes`. `confidence` runs from 0 to 1, and a person's labels have none.
    `source` says whose each label is: `model`, `annotation` or `correction`.

    >>> result = scoregraph.analyze("sonata.mxl")
    >>> result.harmony[["measure", "beat", "numeral", "key"]].head(2)
      measure  beat numeral key
    0       1   1.0       I   C
    1       1   2.0      IV   C
    """

    score: Score
    layers: tuple[Analysis, ...]

    @property
    def tasks(self) -> tuple[str, ...]:
        """Those that have a frame."""
        return tuple(dict.fromkeys(layer.task for layer in self.layers))

    def __getitem__(self, task: str) -> pd.DataFrame:
        """The frame of any task, by its name. Of several readings it is the preferred one."""
        layer = self._layer(task)
        records = [label_record(self.score, layer, item) for item in layer.items]
        frame = item_frame(task, records, "source", "author", "model")
        frame.attrs.update(source=layer.source, model=layer.model, author=layer.author)
        return with_places(frame, measure_records(self.score))

    @property
    def notes(self) -> pd.DataFrame:
        """A row per note, by onset and then from the lowest up. Tied notes are one."""
        notes = frame_of(with_written_notes(self.score, note_records(self.score)), NOTE_COLUMNS)
        return with_places(notes, measure_records(self.score))

    harmony = _frame(
        "harmony", "A row per Roman numeral, with its key, its parts and the next best readings."
    )
    cadence = _frame(
        "cadence", "A row per cadence, at its arrival, with its `type` and the `notes` that arrive."
    )
    figures = _frame("figures", "A row per stack of the score's figured bass, from the top down.")
    symbols = _frame(
        "symbols", "A row per chord symbol of the score, with its `root`, `quality` and `bass`."
    )
    keys = _frame("keys", "A row per stretch of a single melody in one `key`.")
    form = _frame("form", "A row per segment. Its `level` is phrase, theme or section.")
    patterns = _frame(
        "patterns",
        "A row per find of a `kind`, such as a suspension, with the `notes` that make it.",
    )
    motifs = _frame(
        "motifs",
        "A row per occurrence of a `motif`, with its `notes` and its `variation` from the first.",
    )
    lines = _frame(
        "lines", "A row per step of a line of single notes, `from` one note `to` the next."
    )
    voices = _frame(
        "voices", "A row per link between the notes of two chords in a voice, within a measure."
    )
    chords = _frame("chords", "A row per group of `notes` that share a stem.")
    staves = _frame("staves", "A row per note, with its `staff`: 1 is the upper and 2 the lower.")
    spelling = _frame(
        "spelling", "A row per note, with its `name` and the key signature in `fifths`."
    )
    composer = _frame(
        "composer",
        "One row. The model names one of the `classes` that it knows, so it is no attribution.",
    )
    difficulty = _frame("difficulty", "One row, with a level of Bartók's Mikrokosmos.")

    @property
    def motif_summary(self) -> pd.DataFrame:
        """A row per motif, by rank, with its first notes as `text` and the `measures` it is in."""
        return frame_of(motif_records(self.score, self._layer("motifs")), MOTIF_COLUMNS)

    def as_played(self, task: str) -> pd.DataFrame:
        """A task's rows as the piece goes on: a repeat is taken once, and a da capo is followed.

        The index is that of the task's own frame, so a row that is played again has it again.

        >>> scoregraph.analyze("sonata.mxl").as_played("harmony")["key"].iloc[-1]
        'C'
        """
        frame = self[task]
        if "onset" not in frame:
            raise InputError(f"The rows of {task!r} have no times, and so no order of playing.")
        times = frame.reindex(columns=["onset", "duration"], fill_value=0).to_numpy(float)
        spans = np.rint(times.cumsum(axis=1) * self.score.ticks_per_quarter).astype(int).tolist()
        return frame.iloc[[x.position for x in along(course_of(self.score), spans)]]

    def unfolded(self) -> "Result":
        """The same analyses on the score as it is played, with each label once for each pass.

        Its `notes` also have the id of the `written` note, and the `pass`.

        >>> played = scoregraph.analyze("sonata.mxl").unfolded()
        """
        score, layers = unfolding.unfold(self.score, self.layers)
        return Result(LoadedScore.of(score, layers=layers), tuple(layers))

    def show(
        self,
        measures: MeasureNumber | tuple[MeasureNumber, MeasureNumber] | None = None,
        *,
        width: int | None = None,
        harmony_as: HarmonyAs = "numerals",
        motif: str | Iterable[str] = (),
    ) -> Excerpt:
        """Notation with its labels, which a notebook displays.

        Args:
            measures: A printed number, or the first and the last; by default the whole score.
            width: Of the drawing, in tenths of a millimetre, from 800 to 6000. By default
                2100, and more for an orchestra.
            harmony_as: "symbols" or "figures" shows these in place of the numerals.
            motif: The names of motifs whose notes are to be coloured, or "all".

        Example:
            >>> scoregraph.analyze("sonata.mxl").show(measures=(1, 8)).save("opening.svg")
        """
        check_harmony_as(harmony_as)
        numbers = [measure.number for measure in self.score.measures]
        if measures is None:
            bars = range(len(numbers))
        elif isinstance(measures, int | str | np.integer):
            bars = measure_range(numbers, str(measures), str(measures))
        elif len(measures) == 2:
            bars = measure_range(numbers, *map(str, measures))
        else:
            raise InputError("`measures` is one number, or the first and the last, as in (1, 8).")
        width = figure_width(self.score) if width is None else width
        if not 800 <= width <= 6000:
            raise InputError(f"The width is {width}, and must be from 800 to 6000.")
        drawer = ScoreDrawer(self.score, lambda: LoadedScore.of(self.score).file)
        marks = drawn_motifs(self._all_layers, motif)
        overlay = Overlay(preferred(self._all_layers), harmony_as=harmony_as, motifs=marks)
        with Engraver() as engraver:
            return Excerpt(drawer.figure(engraver, bars, overlay, width).svg)

    def write(
        self,
        path: str | Path,
        *,
        to: str | None = None,
        harmony_as: HarmonyAs = "numerals",
        motif: str | Iterable[str] = (),
        rebuilt: bool = False,
        unfold: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Write a file in the format that its ending names, or that `to` does.

        The formats are json, rntxt, tsv, dez, mid, csv, parquet and graphml, and for notation
        musicxml, mxl, mei, mscx, mscz and krn. If the score was loaded from a file in that
        notation, the labels go into a copy of it, unless `rebuilt` asks for the notes alone.
        A file that Scoregraph did not write, or that has been edited, needs `overwrite`.
        With `harmony_as`, the harmonies are written as "symbols" or as "figures".
        `motif` names the motifs to mark in notation or in dez, or is "all".
        `unfold` writes the repeats and jumps out.

        >>> scoregraph.analyze("sonata.mxl").write("sonata.rntxt")
        >>> scoregraph.analyze("sonata.mxl").write("labelled.mxl")
        """
        path = Path(path).expanduser()
        with naming(path):
            name = to or path.suffix.removeprefix(".")
            chosen = format_for(
                name, rebuilt=rebuilt, harmony_as=harmony_as, motifs=motif, unfold=unfold
            )
            original = LoadedScore.of(self.score).file
            written = write_score(chosen, self.score, self._all_layers, original, rebuilt=rebuilt)
        write_output(path, written.data, overwrite=overwrite)
        for text in written.warnings:
            warnings.warn(f"{path}: {text}", ReadingWarning, stacklevel=2)

    def _layer(self, task: str) -> Analysis:
        layer = next((x for x in preferred(self._all_layers) if x.task == task), None)
        if layer is None:
            present = ", ".join(self.tasks) or "none"
            raise NotFoundError(f"The result has no analysis of {task!r}. It has: {present}.")
        return layer

    @cached_property
    def _all_layers(self) -> tuple[Analysis, ...]:
        """With the model's labels where an annotation covers only a part of the piece."""
        return with_combined(self.score, self.layers)

    def __repr__(self) -> str:
        counts = ", ".join(f"{x.task} {len(x.items)}" for x in preferred(self._all_layers))
        return f"<Result for {self.score.title!r}: {counts or 'no analyses'}>"
