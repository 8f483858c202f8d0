"""Motifs of BPS-Motif by `mir_eval.pattern`: the shipped model and its baselines.

    python benchmarks/motifs.py FOLDER [--midi FOLDER] [--cross-validate | --growth]

By default the odd movements are scored, which the model was not trained on. `--midi` names the
folder of BPS-FH, whose files then go the way of `scoregraph analyze FILE --to json`.
`--cross-validate` scores the even movements instead, each with a model that the shipped recipe has
made without it: choose settings by that. `--growth` times one piece and ten times its notes.
"""

import argparse
import json
import multiprocessing
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from inference import grow, joined
from mir_eval import pattern
from motif_pieces import movements
from recipes import RECIPES

from api.conversion import Conversion
from ingest import read
from ingest.files.sources import SourceFile, find_scores
from ingest.reading import read_annotations
from learners.analyze import Analyst, network_of
from learners.cards import ModelFile, shipped_models
from learners.config import configure
from learners.features.texture import texture_of
from learners.piece import Piece
from learners.tasks.motifs.discovery import Discovery
from learners.tasks.motifs.task import MotifsTask
from learners.training.trainer import Run, train
from scoregraph.arrays import Floats
from scoregraph.bootstrap import interval, resampled_sums
from scoregraph.errors import InputError
from scoregraph.model.analysis import Occurrence
from scoregraph.model.motifs import motifs_of
from scoregraph.model.notes import note_index
from scoregraph.model.score import Score

Motifs = list[list[Sequence[int]]]
"""The notes of each occurrence of each motif."""
Row = tuple[float, float, float]
"""Establishment F1, three-layer F1 and the F1 of motif notes."""

_FOLDS = 4
_LIKELY = 0.4
_LEAST_IN_MIDI = 0.97
"""Some MIDI files take other repeats, so that the table's notes are not at their times."""


def grouped(occurrences: Sequence[Occurrence]) -> Motifs:
    return [[x.notes for x in own] for own in motifs_of(occurrences).values()]


def true_motifs(piece: Piece) -> list[Occurrence]:
    return piece.readings("motifs")[0].of(Occurrence)


def scored(score: Score, true: Motifs, found: Motifs) -> Row:
    """`mir_eval` gets each note as its onset in quarters and its MIDI pitch."""
    onsets = (score.notes.onset_ticks / score.ticks_per_quarter).tolist()
    points = list(zip(onsets, score.notes.midi.tolist(), strict=True))
    reference, estimated = (
        [[[points[note] for note in notes] for notes in motif] for motif in motifs]
        for motifs in (true, found)
    )
    in_any = [note for motif in found for notes in motif for note in notes]
    return (
        pattern.establishment_FPR(reference, estimated)[0],
        pattern.three_layer_FPR(reference, estimated)[0],
        note_f1(score, true, in_any),
    )


def note_f1(score: Score, true: Motifs, chosen: Sequence[int]) -> float:
    """Two notes in unison are one, as they are for `mir_eval`."""
    points = list(zip(score.notes.onset_ticks.tolist(), score.notes.midi.tolist(), strict=True))
    right = {points[note] for motif in true for notes in motif for note in notes}
    found = {points[note] for note in chosen}
    return 2 * len(right & found) / (len(right) + len(found))


def top_line(score: Score) -> Floats:
    """In the network's place: the highest note is motivic, and nothing is known of the borders."""
    texture = texture_of(score.notes)
    is_top = score.notes.midi >= texture.top[texture.note_onset]
    return np.where(is_top, 0.6, 0.08)[:, None] * np.array([1, 0.15, 0.15])


def nothing_known(score: Score) -> Floats:
    """In the network's place: all notes alike."""
    return np.tile([0.5, 0.07, 0.07], (len(score.notes), 1))


def fitted_search(guess: Callable[[Score], Floats], pieces: Sequence[Piece]) -> Discovery:
    """The search with judges that have learned to work with a guess in the network's place."""
    search = Discovery()
    search.fit([(piece.score, guess(piece.score), true_motifs(piece)) for piece in pieces])
    return search


def from_tables(
    model: ModelFile, trained_on: Sequence[Piece], pieces: Sequence[Piece]
) -> Iterator[tuple[str, Row]]:
    """For each piece, the figures of the model and of its baselines."""
    task = network_of(model).tasks["motifs"]
    assert isinstance(task, MotifsTask)
    guesses = {"the search in the top line": top_line, "the search alone": nothing_known}
    searches = {name: fitted_search(guess, trained_on) for name, guess in guesses.items()}
    for piece in pieces:
        score, true = piece.score, grouped(true_motifs(piece))
        analyst = Analyst(score, {"motifs": model})
        yield "the model", scored(score, true, grouped(analyst.layer("motifs").of(Occurrence)))
        for name, search in searches.items():
            yield name, scored(score, true, grouped(search.find(score, guesses[name](score))))
        evidence = analyst.predictions.evidence("motifs")
        assert evidence
        for name, likely in (
            ("the network alone", task.probabilities(evidence)),
            ("the top line alone", top_line(score)),
        ):
            chosen = np.flatnonzero(likely[:, 0] > _LIKELY).tolist()
            yield name, (np.nan, np.nan, note_f1(score, true, chosen))


def from_midi(folder: Path, tables: Path, pieces: Mapping[int, Piece]) -> Iterator[tuple[str, Row]]:
    """The shipped model's figures, read from the JSON document of each MIDI file."""
    for number, piece in pieces.items():
        reading = read(find_scores(folder / str(number) / f"{number}.mid")[0].load())
        try:
            table = SourceFile.at(tables / f"{number:02}.motifs.tsv")
            true = read_annotations(table, reading.score).layers[0].of(Occurrence)
        except InputError:
            true = []
        in_midi, in_table = (sum(len(x.notes) for x in own) for own in (true, true_motifs(piece)))
        if in_midi < _LEAST_IN_MIDI * in_table:
            print(f"No. {number} is left out of the MIDI: its notes are not at the table's times.")
            continue
        document = json.loads(Conversion("json", tasks=("motifs",)).written(reading).data)
        (layer,) = (x for x in document["analyses"] if x["task"] == "motifs")
        found = defaultdict(list)
        for item in layer["items"]:
            found[item["motif"]].append([note_index(name) for name in item["notes"]])
        yield "the model, from MIDI", scored(reading.score, grouped(true), list(found.values()))


def cross_validated(pieces: Sequence[Piece]) -> Iterator[tuple[str, Row]]:
    config = configure(["motifs"], RECIPES["motifs"].settings)
    for fold in range(_FOLDS):
        others = [piece for index, piece in enumerate(pieces) if index % _FOLDS != fold]
        with TemporaryDirectory() as folder:
            run = Run(["motifs"], config, Path(folder))
            card, weights = train(run, others, [], lambda share, line: None)
            (path := run.folder / "motifs.safetensors").write_bytes(weights)
            yield from from_tables(ModelFile("motifs", card, path), others, pieces[fold::_FOLDS])


def print_table(results: Sequence[tuple[str, Row]]) -> None:
    """Means over the movements, with their 95% intervals."""
    print("| | movements | establishment F1 | three-layer F1 | F1 of motif notes |")
    for name in dict.fromkeys(name for name, _ in results):
        rows = np.array([row for own, row in results if own == name])
        draws = resampled_sums(np.nan_to_num(rows)) / len(rows)
        cells = [
            "" if np.isnan(mean) else "{:.3f} ({:.2f} to {:.2f})".format(mean, *interval(drawn))
            for mean, drawn in zip(rows.mean(axis=0), draws.T, strict=True)
        ]
        print(f"| {name} | {len(rows)} |", " | ".join(cells), "|")


def print_growth(scores: list[Score]) -> None:
    """The movements are joined into one piece, so that the longer one has new music too.

    The seconds are the processor's.
    """
    for notes in (5_000, 50_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            pieces = (joined(scores, 100), joined(scores, notes))
            print(fresh.submit(grow, ("motifs",), *pieces, time.process_time).result())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--midi", type=Path)
    mode.add_argument("--cross-validate", action="store_true")
    mode.add_argument("--growth", action="store_true")
    options = parser.parse_args()
    even = list(movements(options.folder, test=False).values())
    if options.growth:
        print_growth([piece.score for piece in even])
    elif options.cross_validate:
        print_table(list(cross_validated(even)))
    else:
        odd = movements(options.folder, test=True)
        results = list(from_tables(shipped_models()["motifs"], even, list(odd.values())))
        if options.midi:
            results += from_midi(options.midi, options.folder, odd)
        print_table(results)


if __name__ == "__main__":
    main()
