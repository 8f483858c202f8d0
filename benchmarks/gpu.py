"""Notes a second on a GPU, beside two cores of the same machine. See docs/performance.md.

    python benchmarks/gpu.py PACK [--weights FOLDER]

PACK is one for harmony and cadence. Analysis is timed on its `valid` pieces, from the notes to the
labels, and for the encoder alone. Training goes on from the model with its own settings, and is
timed from the drawing of the windows to the new weights.
"""

import argparse
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import torch

from learners.analyze import Analyst, network_of, observe_together
from learners.cards import ModelFile, models_in, shipped_models
from learners.config import configure, going_on
from learners.data.batch import collate
from learners.data.windows import Window
from learners.devices import choose_device
from learners.piece import Piece
from learners.training.inheritance import inherited
from learners.training.loop import fit
from learners.training.packs import read_pack
from learners.training.preparation import prepared

_PIECES_AT_ONCE = {"cuda": 32, "cpu": 1}
_STEPS = {"cuda": 120, "cpu": 25}
_WARM_UP_STEPS = 10


def analysis_rate(model: ModelFile, pieces: Sequence[Piece], device: str) -> float:
    """Notes a second, for features, network and decoders."""
    models = dict.fromkeys(model.card.tasks, model)
    for some in (pieces[:3], pieces):
        started = time.perf_counter()
        analysts = [Analyst(piece.score, models, device=device) for piece in some]
        observe_together(analysts, models)
        for analyst in analysts:
            for task in models:
                analyst.layer(task)
    return sum(len(piece.score.notes) for piece in pieces) / (time.perf_counter() - started)


@torch.inference_mode()
def encoder_rate(model: ModelFile, pieces: Sequence[Piece], device: str) -> float:
    """Notes a second, for graphs that are on the device, in the batches that suit it."""
    network, size = network_of(model, device), _PIECES_AT_ONCE[device]
    windows = [Window.whole(network.sample(piece.score)) for piece in pieces]
    graphs = [collate(windows[i : i + size], network.device) for i in range(0, len(windows), size)]
    for some in (graphs[:2], graphs):
        started = time.perf_counter()
        for graph in some:
            network.encoder(graph).onsets.sum().item()
    return sum(len(piece.score.notes) for piece in pieces) / (time.perf_counter() - started)


def training_rate(model: ModelFile, pieces: Sequence[Piece], device: str) -> float:
    """Notes a second, after the first steps."""
    tasks, times = model.card.tasks, []
    config = configure(tasks, going_on(model.card.config, {"steps": _STEPS[device]}))
    network = inherited([model], tasks, config).to(choose_device(device))
    with tempfile.TemporaryDirectory() as folder:
        samples = prepared(network, pieces, [], {}, Path(folder), lambda *_: None)
        spent = fit(network, samples, Path(folder), lambda *_: times.append(time.perf_counter()))
    notes_per_onset = sum(len(x.note_x) for x in samples) / sum(len(x.onset_x) for x in samples)
    # The last step also writes a checkpoint.
    times = times[_WARM_UP_STEPS:-1]
    steps_a_second = (len(times) - 1) / (times[-1] - times[0])
    return float(steps_a_second * spent.onsets / spent.steps * notes_per_onset)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pack", type=Path)
    parser.add_argument("--weights", type=Path, help="a folder laid out like learners/weights")
    options = parser.parse_args()
    torch.set_num_threads(2)
    model = (models_in(options.weights) if options.weights else shipped_models())["harmony"]
    pieces = read_pack(options.pack).valid[::2]
    notes = sum(len(piece.score.notes) for piece in pieces)
    print(f"{torch.cuda.get_device_name()}, torch {torch.__version__}, {notes:,} notes")
    rates = {"analysis": analysis_rate, "encoder": encoder_rate, "training": training_rate}
    for name, rate in rates.items():
        gpu, cores = rate(model, pieces, "cuda"), rate(model, pieces, "cpu")
        print(f"{name:10} GPU {gpu:10,.0f}  two cores {cores:8,.0f}  {gpu / cores:5.1f} times")


if __name__ == "__main__":
    main()
