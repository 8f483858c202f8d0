"""A score's graph with its features, kept compact until windows are cut from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from torch_geometric.data import HeteroData

from learners.config import Config
from learners.data.slots import LOWEST_MIDI, circle_shift, fifths_shifts
from learners.features.basic import Columns, note_features, onset_features, stack
from learners.features.cadence import cadence_features
from learners.features.motivic import motif_features
from learners.features.outline import outline_features
from learners.features.repetition import echo_features, repetition_features
from learners.features.texture import Texture, texture_of
from learners.features.tonal import tonal_features
from learners.features.voice import laplacian_features, voice_features
from learners.registry import View
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.graph import fermatas
from scoregraph.model.analysis import Item
from scoregraph.model.relations import RELATIONS, Edges, note_relations
from scoregraph.model.score import Score

NO_LABEL = -1000
"""Far enough below any class that no transposition makes it one."""


@dataclass(frozen=True, eq=False)
class Target:
    """What is to be learned, one row per note or onset."""

    level: Literal["note", "onset"]
    values: Ints


@dataclass(frozen=True, eq=False)
class Sample:
    view: View
    texture: Texture
    note_x: Floats
    note_midi: Ints
    note_slot: Ints
    """Not yet wrapped into range, since training transposes first."""
    note_times: Floats
    """[notes, 2]: onset and offset in quarters."""
    runs: Ints
    """[relations, 2, notes]: the first of a note's targets, and the one after its last."""
    onset_x: Floats
    onset_echoes: Floats
    """For the cadence head `degrees`, and else without columns."""
    onset_ticks: Ints
    onset_beat: Ints
    onset_shift: Ints
    """From the line of fifths to slots."""
    onset_anchors: Ints
    """[onsets, 2]: the slots of the key signature, or of C, and of the last bass note."""
    beat_measure: Ints
    convention: int = 0
    """Whose habits of labelling to follow; 0 is nobody's in particular."""
    targets: dict[str, Target] = field(default_factory=dict)
    relations: Mapping[str, Edges] = field(default_factory=dict)
    """The graph's own edges between notes, sorted by their sources."""
    feature_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Of the columns of `note_x` and `onset_x`, under `note` and `onset_group`."""
    fermata_onsets: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """Those at which a note with a fermata starts."""


@dataclass(frozen=True, eq=False)
class Basics:
    """What every network gets of a score, computed once for all of them."""

    texture: Texture
    of_notes: Columns
    of_onsets: Columns
    relations: Mapping[str, Edges]
    runs: Ints
    fermata_onsets: Ints


def basics_of(score: Score, graph: HeteroData | None = None) -> Basics:
    """Edges and fermatas come from the score's `graph`, and without one from the score."""
    if graph is None:
        relations = {name.lower(): edges for name, edges in note_relations(score.notes).items()}
    else:
        relations = _relations(graph)
    held = held_notes(score, graph)
    texture = texture_of(score.notes)
    of_notes, of_onsets = note_features(score, texture), onset_features(score, texture)
    runs, held_onsets = _runs(relations, len(score.notes)), np.unique(texture.note_onset[held])
    return Basics(texture, of_notes, of_onsets, relations, runs, held_onsets)


def held_notes(score: Score, graph: HeteroData | None) -> Bools:
    """Per note, whether it has a fermata. A score that is made from a graph has no marks."""
    held: Ints = fermatas(score) if graph is None else graph["note"].fermata.cpu().numpy()
    return held > 0


def _feature_columns(
    score: Score, basics: Basics, config: Config, earlier: Mapping[str, Sequence[Item]]
) -> tuple[Columns, Columns]:
    """Of the notes and of the onsets, by their names."""
    notes, onsets, texture = dict(basics.of_notes), dict(basics.of_onsets), basics.texture
    notes |= cadence_features(score, texture) if config.cadence_features else {}
    notes |= voice_features(score, texture) if config.voice_features else {}
    notes |= motif_features(score, texture) if config.motif_features else {}
    notes |= laplacian_features(score, config.laplacian) if config.laplacian else {}
    if config.form_features:
        ticks = score.notes.onset_ticks[texture.first_note[:-1]]
        onsets |= repetition_features(score, ticks) | tonal_features(score, ticks, earlier)
        onsets |= outline_features(score, ticks)
    return notes, onsets


def make_sample(
    score: Score,
    view: View,
    config: Config,
    earlier: Mapping[str, Sequence[Item]] | None = None,
    basics: Basics | None = None,
) -> Sample:
    """A score with the features that `config` asks for. `earlier` has other tasks' results."""
    basics = basics or basics_of(score)
    notes, texture = score.notes, basics.texture
    ticks = notes.onset_ticks[texture.first_note[:-1]]
    places = score.locate(ticks)
    anchors = np.full((texture.onsets, 2), NO_LABEL)
    ending = np.flatnonzero(texture.note_end >= texture.note_end.max())
    last_bass = ending[notes.midi[ending].argmin()]
    if view == "spelled":
        shift = fifths_shifts(score, places.measure_index[texture.note_onset])[places.measure_index]
        slot = notes.tpc + shift[texture.note_onset]
        anchors[:, 1] = slot[last_bass]
        if score.spelled:
            anchors[:, 0] = (
                np.array([m.fifths for m in score.measures])[places.measure_index] + shift
            )
    elif view == "classes":
        shift = np.full_like(ticks, circle_shift(notes))
        slot = (notes.midi * 7 + shift[0]) % 12
        anchors[:] = (shift[0] % 12, slot[last_bass])
    else:
        shift, slot = np.zeros_like(ticks), notes.midi - LOWEST_MIDI
    of_notes, of_onsets = _feature_columns(score, basics, config, earlier or {})
    return Sample(
        view=view,
        texture=texture,
        note_x=stack(of_notes),
        note_midi=notes.midi,
        note_slot=slot,
        note_times=np.stack([notes.onset_ticks, notes.offset_ticks], 1) / score.ticks_per_quarter,
        runs=basics.runs,
        onset_x=stack(of_onsets),
        onset_echoes=echo_features(score, places.beat_index)
        if config.cadence_head == "degrees"
        else np.zeros((len(ticks), 0)),
        onset_ticks=ticks,
        onset_beat=places.beat_index,
        onset_shift=shift,
        onset_anchors=anchors,
        beat_measure=score.beats.measure,
        relations=basics.relations,
        feature_names={"note": tuple(of_notes), "onset_group": tuple(of_onsets)},
        fermata_onsets=basics.fermata_onsets,
    )


def _relations(graph: HeteroData) -> dict[str, Edges]:
    relations = {}
    for name in map(str.lower, RELATIONS):
        edges = graph["note", name, "note"].edge_index.cpu().numpy()
        in_order = (np.diff(edges[0]) >= 0).all()
        relations[name] = edges if in_order else edges[:, np.lexsort(edges[::-1])]
    return relations


def _runs(relations: Mapping[str, Edges], notes: int) -> Ints:
    runs = np.zeros((len(relations), 2, notes), dtype=np.int64)
    for (first, last), (source, target) in zip(runs, relations.values(), strict=True):
        # Where an index repeats, NumPy keeps the value that is assigned last.
        first[source[::-1]] = target[::-1]
        last[source] = target + 1
    return runs
