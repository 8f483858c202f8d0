"""The memory of `scoregraph train` with a tenth of a corpus in the library, and with all of it.

    python benchmarks/training_memory.py FOLDER MANIFEST [--steps 100]

Starts a platform of its own on loopback, in a temporary home, and trains harmony and cadence
with the default settings. The peer is the same training on the smaller library.
"""

import argparse
import random
from pathlib import Path

from own_platform import own_platform, run_command
from scale import peak_memory

from api.launch.platform import Platform
from graphstore.scores.catalog import library_size
from ingest.files.sources import find_scores
from workers.runtime.context import Context


def measure(platform: Platform, steps: int) -> None:
    """Each run has a process of its own, so the first leaves nothing behind for the second."""
    with Context(platform.settings) as context:
        size = library_size(context.database)
    with peak_memory(platform, ["trainer"]) as peak:
        run_command("train", "harmony", "cadence", "--steps", steps)
    print(
        f"{size['scores']:,} scores, {size['notes']:,} notes: {peak['trainer'] / 1e9:.2f} GB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--steps", type=int, default=100)
    options = parser.parse_args()
    paths = [found.path for found in find_scores(options.folder)]
    random.Random(0).shuffle(paths)
    tenth = len(paths) // 10
    with own_platform(retraining=False) as platform:
        for part in (paths[:tenth], paths[tenth:]):
            run_command("ingest", *part, "--manifest", options.manifest, "--no-analyze")
            measure(platform, options.steps)


if __name__ == "__main__":
    main()
