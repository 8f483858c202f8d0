"""The keys of single melodies, beside music21's. See docs/models.md.

    python benchmarks/melody_keys.py CORPORA [--role valid]

The sopranos of the chorales are compared with their analysts' keys, which the other voices decide
too. The melodies of the lead sheets have the key on which their signature and last symbol agree.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import music21
import numpy as np
import torch
from following import Shares, evident_key, pieces_in, report, with_parts
from manifest_pieces import read_pieces

from ingest.files.manifest import read_manifest
from learners.analyze import analyze
from learners.cards import shipped_models
from scoregraph.arrays import containing
from scoregraph.model.analysis import ChordSymbol, Harmony, KeySpan
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key

Melody = tuple[Score, list[KeySpan]]


def sopranos(corpora: Path, role: str) -> Iterator[Melody]:
    """The highest part of each chorale."""
    rows = read_manifest(corpora / "manifest.tsv").items()
    own = {p: x for p, x in rows if x.corpus == "chorales" and x.roles.get("tonal") == role}
    for piece in (piece for piece in read_pieces(own) if piece.readings("harmony")):
        notes, harmonies = piece.score.notes, piece.readings("harmony")[0].of(Harmony)
        heights = np.bincount(notes.part, notes.midi) / np.bincount(notes.part)
        keys = [KeySpan(x.onset_ticks, x.duration_ticks, x.chord.key) for x in harmonies]
        yield with_parts(piece.score, [int(heights.argmax())])[0], keys


def tunes(corpora: Path, role: str) -> Iterator[Melody]:
    """The lead sheets whose key is evident."""
    for piece in pieces_in(corpora / "lead-sheets", role):
        symbols = [item for layer in piece.layers for item in layer.of(ChordSymbol)]
        if key := evident_key(piece.score, symbols):
            yield piece.score, [KeySpan(0, piece.score.duration_ticks, key)]


def by_profile(score: Score, method: str) -> list[KeySpan]:
    """One key for the whole melody, by one of music21's methods."""
    stream = music21.stream.Stream()
    for note in score.notes.rows():
        stream.append(
            music21.note.Note(note.midi, quarterLength=score.quarters(note.duration_ticks))
        )
    found = stream.analyze(method)
    return [KeySpan(0, score.duration_ticks, Key.parse(found.tonicPitchNameWithCase))]


def _on_grid(score: Score, spans: Sequence[KeySpan]) -> np.ndarray:
    """The key at each sixteenth. Enharmonic keys are the same, since music21 has only one."""
    grid = np.arange(0, score.duration_ticks, score.ticks_per_quarter // 4)
    index = containing(np.array([span.onset_ticks for span in spans]), grid).clip(min=0)
    return np.array([str(replace(x.key, tonic=x.key.tonic % 12)) for x in spans])[index]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--role", choices=["valid", "test"], default="test")
    options = parser.parse_args()
    torch.set_num_threads(1)
    shares: Shares = defaultdict(list)
    for name, melodies in (("sopranos", sopranos), ("lead sheets", tunes)):
        confidences = []
        for score, reference in melodies(options.corpora, options.role):
            (layer,) = analyze(score, shipped_models(), ["keys"], idiom="single melody")
            confidences += [(x.confidence or 0, x.duration_ticks) for x in layer.of(KeySpan)]
            found = {"shipped": layer.of(KeySpan)}
            found |= {method: by_profile(score, method) for method in ("krumhansl", "aarden")}
            for method, spans in found.items():
                right = _on_grid(score, spans) == _on_grid(score, reference)
                shares[f"{name}, {method}"].append(right)
        share, length = np.array(confidences).T
        print(f"{name}, mean confidence: {100 * np.average(share, weights=length):.1f}")
    report(shares)


if __name__ == "__main__":
    main()
