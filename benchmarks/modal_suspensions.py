"""Suspensions found without numerals, against Humdrum's `dissonant` in Palestrina's masses.

    python benchmarks/modal_suspensions.py

It takes every fortieth movement of those that music21 includes.
"""

from collections import Counter
from dataclasses import replace

from music21 import corpus
from pattern_dissonant import dissonant_counts

from ingest import read
from ingest.files.sources import SourceFile
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.syncopes import suspension_patterns
from scoregraph.model.idioms import ScoreIdiom


def main() -> None:
    paths = sorted(corpus.getComposer("palestrina"))[::40]
    counts: Counter[str] = Counter()
    for path in paths:
        score = replace(read(SourceFile.at(path)).score, idiom=ScoreIdiom("modal polyphony", ""))
        counts.update(dissonant_counts(path, score, suspension_patterns(Music(score, {}))))
    both, theirs, ours = (counts[f"suspension {name}"] for name in ("hits", "true", "found"))
    print(f"{len(paths)} movements: ours {ours}, Humdrum's {theirs}, in both {both}")


if __name__ == "__main__":
    main()
