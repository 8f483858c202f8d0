"""The network of the task `motifs`: its features, what it learns from, and the shipped model."""

from dataclasses import replace

import numpy as np
import pytest
from mir_eval import pattern
from safetensors.torch import load

from learners.analyze import Analyst, analyze, network_of
from learners.cards import shipped_models
from learners.config import configure
from learners.data.sample import NO_LABEL
from learners.features.motivic import MOTIF_FEATURES, motif_features
from learners.features.strands import REACH, strands_of
from learners.features.texture import texture_of
from learners.piece import Piece
from learners.stamping import code_of, made_from
from learners.task import Case
from learners.tasks.motifs.caution import cautious
from learners.tasks.motifs.metrics import establishment, motif_notes, three_layer
from learners.tasks.motifs.variants import rearranged
from learners.training.ranges import people_targets
from learners.training.rehearsal import rehearsal_sample
from learners.training.trainer import Run, train
from scoregraph.code_hash import code_files
from scoregraph.model.analysis import Analysis, Occurrence
from scoregraph.model.motifs import motifs_of
from scoregraph.motifs.variation import occurrence_of
from tests.music import midi, parse, played, score

MODELS = shipped_models()
TUNE = (
    "G5:3/2 E5:1/2 F5:1/4 G5:1/4 A5:1/2 D5 A5:3/2 F5:1/2 G5:1/4 A5:1/4 B5:1/2 E5 "
    "E5:3/2 C5:1/2 D5:1/4 E5:1/4 F5:1/2 B4 G5:3/2 E5:1/2 F5:1/4 G5:1/4 A5:1/2 D5"
)
ALBERTI = "C3:1/2 G3:1/2 E3:1/2 G3:1/2 " * 8
SONATINA = score(TUNE, ALBERTI)
BARS = np.flatnonzero(SONATINA.notes.part == 0).reshape(4, 6).tolist()
MOTIF = tuple(occurrence_of(SONATINA, "a", notes) for notes in BARS)


def motifs(piece):
    return motifs_of(analyze(piece, MODELS, ["motifs"])[0].items)


def test_the_first_motif_is_in_the_tune_and_not_in_the_alberti_bass():
    first = motifs(SONATINA)["a"]
    assert len(first) >= 4
    assert {note for x in first for note in x.notes} <= set(np.ravel(BARS))


def test_midi_that_starts_late_and_releases_early_has_the_same_first_motif():
    notes, scale = SONATINA.notes, 480 // SONATINA.ticks_per_quarter
    times = np.array([notes.onset_ticks * scale + 480, notes.offset_ticks * scale + 479])
    heard = parse(midi(played(*zip(*times.tolist(), notes.midi.tolist(), strict=True)))).score
    found, written = (motifs(piece)["a"] for piece in (heard, SONATINA))
    assert three_layer(written, found).f1 > 0.8


def test_a_subject_is_found_in_the_lower_voice_too():
    subject = "r:1/2 C{0}:1/2 D{0}:1/2 E{0}:1/2 F{0}:1/2 D{0}:1/2 E{0}:1/2 C{0}:1/2 "
    upper = subject.format(5) + "G5 A5 B5 C6 " + subject.format(5) + "B4:2 C5:2"
    lower = "r:4 " + subject.format(3) + "G3:2 A3 B3 " + subject.format(3)
    invention = score(upper, lower)
    assert [invention.notes.part[x.notes[0]] for x in motifs(invention)["a"]] == [0, 1, 0, 1]


def test_lower_notes_get_the_benefit_of_the_doubt_in_counterpoint_only():
    def lowest(piece):
        sample = network_of(MODELS["motifs"]).sample(piece)
        return cautious(np.zeros(len(piece.notes)), sample).min()

    assert lowest(SONATINA) < 0.05 < 0.35 < lowest(score("E5 D5 C5 B4", "C4 D4 E4 F4"))


def test_the_network_sees_no_staves_voices_or_note_names():
    random, notes = np.random.default_rng(0), SONATINA.notes
    noise = {name: random.integers(1, 4, len(notes)) for name in ("part", "staff", "voice")}
    scrambled = replace(SONATINA, notes=replace(notes, **noise, tpc=notes.tpc + 12))
    task = network_of(MODELS["motifs"]).tasks["motifs"]
    seen = (Analyst(x, MODELS).predictions.evidence("motifs") for x in (SONATINA, scrambled))
    assert np.array_equal(*map(task.probabilities, seen))


def test_a_strand_waits_out_its_rest_and_passes_a_grace_note_by():
    piece = score("E5 r F5:0 G5 A5", "C3 D3 E3 F3")
    strands, names = strands_of(piece, texture_of(piece.notes), 48), piece.notes.names()
    ahead = strands.path[REACH : REACH + 3, names.index("E5")]
    assert [names[note] for note in ahead] == ["E5", "G5", "A5"]


def test_the_features_do_not_change_with_key_note_values_or_meter():
    notes = SONATINA.notes
    slower = {name: 2 * getattr(notes, name) for name in ("onset_ticks", "duration_ticks")}
    other = replace(
        score(f"C4:{2 * 16}", time="3/4"),
        notes=replace(notes, **slower, midi=notes.midi + 7, tpc=notes.tpc + 1),
    )
    first, second = (motif_features(x, texture_of(x.notes)) for x in (SONATINA, other))
    assert len(first) == MOTIF_FEATURES
    assert not [name for name in first if not np.allclose(first[name], second[name], atol=0.05)]


def test_the_measures_are_those_of_mir_eval():
    found = [occurrence_of(SONATINA, "a", notes[:4]) for notes in BARS[:3]]
    found += [occurrence_of(SONATINA, "b", [0, *notes[3:]]) for notes in BARS[1:]]
    true = [*MOTIF[:2], *(replace(x, motif="b") for x in MOTIF[2:])]
    reference, estimated = (
        [[[(note, 0) for note in x.notes] for x in own] for own in motifs_of(side).values()]
        for side in (true, found)
    )
    for ours, theirs in (
        (establishment, pattern.establishment_FPR),
        (three_layer, pattern.three_layer_FPR),
    ):
        own = ours(true, found)
        assert (own.f1, own.precision, own.recall) == pytest.approx(theirs(reference, estimated))
    assert motif_notes(true, found).recall == 19 / 24


def test_corrections_teach_only_the_notes_that_a_person_has_decided():
    network, bar = network_of(MODELS["motifs"]), 4 * SONATINA.ticks_per_quarter
    layer = Analysis("motifs", "correction", MOTIF[:1], checked=(0,), rejected=MOTIF[1:2])
    layer = replace(layer, checked_ranges=((3 * bar, 4 * bar),))
    case, sample = Case(SONATINA, layer, ""), network.sample(SONATINA)
    targets = people_targets(network.tasks["motifs"], case, sample)["motifs"].values
    confirmed, rejected, untouched, checked = (set(targets[notes, 0]) for notes in BARS)
    assert (confirmed, rejected, untouched, checked) == ({1}, {0}, {NO_LABEL}, {0})
    assert targets[BARS[0], 1:].T.tolist() == [[1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 1]]


def test_a_model_does_not_rehearse_what_a_person_has_rejected():
    network = network_of(MODELS["motifs"])
    layer = Analysis("motifs", "correction", (), checked=(), rejected=MOTIF[1:2])
    sample = rehearsal_sample(network, Piece(SONATINA, (layer,)), {"motifs": network})
    labelled = sample.targets["motifs"].values[:, 0] != NO_LABEL
    assert labelled.any()
    assert not labelled[BARS[1]].any()


def test_a_variant_moves_the_motif_under_the_accompaniment_with_its_labels():
    piece, random = (
        Piece(SONATINA, (Analysis("motifs", "annotation", MOTIF),)),
        np.random.default_rng(0),
    )
    in_the_bass = []
    for _ in range(10):
        variant = rearranged(piece, random)
        notes, own = (
            variant.score.notes,
            [n for x in variant.layers[0].of(Occurrence) for n in x.notes],
        )
        assert own == np.flatnonzero(notes.part == 0).tolist()
        in_the_bass.append(notes.midi[own].mean() < notes.midi.mean())
    assert 0 < sum(in_the_bass) < 10


def test_training_teaches_the_network_and_the_judges_of_the_search(tmp_path):
    pieces = [Piece(SONATINA, (Analysis("motifs", "annotation", MOTIF),), "mine")] * 2
    config = configure(["motifs"], {"steps": 8, "windows": 2, "folds": 2, "threads": 1})
    card, weights = train(Run(["motifs"], config, tmp_path), pieces, pieces[:1], lambda *_: None)
    assert card.valid["motifs"]["mine"]["three-layer F1"] > 0.8
    assert load(weights)["heads.motifs.discovery.cut.direct"].any()


def test_no_other_task_goes_stale_with_the_motifs():
    without = {task: model for task, model in MODELS.items() if task != "motifs"}
    for task in without:
        stamps = (made_from(models, task, "", spelled=False) for models in (MODELS, without))
        assert next(stamps) == next(stamps)
        assert not [
            x for x in code_files(code_of(task, spelled=False)) if x.parent.name == "motifs"
        ]
