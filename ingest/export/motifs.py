"""Marking motifs in a score file: their notes get a colour, and each occurrence its motif's name.

The marks are for the eye and are not read back. Those of an earlier export make way for them.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from ingest.editing.editor import Movement, XmlEditor
from ingest.editing.stated import MotifName
from ingest.export.labelling import Analysed, checked_again, movement_indexes, opened
from ingest.notation.motif_marks import MotifMarks
from scoregraph.elements import Element
from scoregraph.model.analysis import Occurrence
from scoregraph.model.score import Score


def with_motifs(
    data: bytes, format_name: str, scores: Sequence[Analysed], *, rebuilt: bool = False
) -> bytes:
    """An unpacked XML file with all the motifs that are among the layers of some of its scores."""
    marked = [
        (number, MotifMarks(layer))
        for number, (_, layers) in enumerate(scores)
        for layer in layers
        if layer.of(Occurrence)
    ]
    if not marked:
        return data
    editor, movements = opened(data, format_name)
    assert isinstance(editor, XmlEditor)
    indexes = [0] if rebuilt else movement_indexes([score for score, _ in scores], movements)
    for number, marks in marked:
        score, movement = scores[number][0], movements[indexes[number]]
        heads = list(_heads_of(score, movement, marks.note_colours))
        colours = {element: marks.note_colours[note] for note, element, _ in heads}
        places = {note: place for note, _, place in heads}
        names = [
            MotifName(
                ticks=x.onset_ticks * movement.score.ticks_per_quarter // score.ticks_per_quarter,
                place=places.get(x.notes[0], movement.top),
                # A bare `f` or `a` would be read as a dynamic or a key.
                text=f"motif {x.motif}",
                motif_colour=marks.colours[x.motif],
                predicted=marks.layer.source_of(x) == "model",
            )
            for x in sorted(marks.layer.of(Occurrence), key=lambda x: x.onset_ticks)
        ]
        editor.mark_motifs(movement, colours, names)
    written = editor.data()
    checked_again(written, format_name, movements)
    return written


def _heads_of(
    score: Score, movement: Movement, wanted: Mapping[int, object]
) -> Iterator[tuple[int, Element, tuple[int, int]]]:
    """Each head of the wanted notes: the note, the head's element, and its part and staff.

    It goes by time and pitch, since a tied note has several heads, and a rebuilt file has its own
    voices. Of notes in unison, a head belongs to the one in its part, staff and voice.
    """
    notes, starts = score.notes, movement.draft.starts()
    onsets, offsets = notes.onset_ticks, np.maximum(notes.offset_ticks, notes.onset_ticks + 1)
    pitches = {int(notes.midi[note]) for note in wanted}
    by_pitch = {midi: np.flatnonzero(notes.midi == midi) for midi in pitches}
    is_grace = notes.grace
    for head in movement.draft.heads:
        if head.source is None or (own := by_pitch.get(head.midi)) is None:
            continue
        quarters = Fraction(starts[head.bar] + head.position) / movement.draft.units_per_quarter
        ticks = round(quarters * score.ticks_per_quarter)
        sounds = (onsets[own] <= ticks) & (ticks < offsets[own])
        likeness = [
            (
                notes.part[x] == head.part,
                notes.staff[x] == head.staff,
                notes.voice[x] == head.voice,
                x,
            )
            for x in own[sounds & (is_grace[own] == (not head.duration))].tolist()
        ]
        if likeness and (note := max(likeness)[-1]) in wanted:
            yield note, head.source, (head.part, head.staff)
