"""The movements of BPS-Motif, of which the even numbers train and the odd ones test."""

from pathlib import Path

from ingest import read
from ingest.files.sources import find_scores
from learners.piece import Piece

CORPUS = "bps-motif"
LICENCE = (
    "Non-commercial use only: trained on the motifs of Beethoven's sonatas by Hsiao, Hung, Chen "
    "and Su (github.com/Wiilly07/Beethoven_motif), for which no licence is stated."
)


def movements(folder: Path, *, test: bool) -> dict[int, Piece]:
    """By the number of the sonata, from `NN.notes.csv` and `NN.motifs.tsv`."""
    files = {int(found.path.name[:2]): found for found in find_scores(folder)}
    readings = {n: read(found.load()) for n, found in files.items() if (n % 2 == 1) == test}
    return {n: Piece(x.score, x.annotations, CORPUS) for n, x in readings.items()}
