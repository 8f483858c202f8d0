"""How well patterns are found, on the shipped models' harmonies and lines.

    python benchmarks/patterns.py CORPORA [FAMILY ...]

Sequences and schemata are cross-validated by work. The rules for subjects were made on the first
book of the Well-Tempered Clavier, and those for sonata form on Beethoven's even-numbered sonatas.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import torch
from pattern_tables import read_score, read_table

from learners.analyze import analyze
from learners.cards import shipped_models
from learners.metrics import f1
from learners.tasks.form.sonata import sonata_parts
from learners.tasks.patterns.finder import lessons_of, ranked_patterns
from learners.tasks.patterns.imitation import imitations
from learners.tasks.patterns.metrics import pattern_counts
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.ranker import fit_weights
from scoregraph.model.score import Score

TABLES = ("corelli-sequences.tsv", "mozart-schemata.tsv")
PARTS = ("exposition", "development", "recapitulation", "coda")
_FOLDS = 5


def analysed(score: Score) -> Music:
    layers = analyze(score, shipped_models(), ["harmony", "cadence", "lines"])
    return Music(score, {layer.task: layer.items for layer in layers})


def sequences(corpora: Path) -> None:
    """Sequences and schemata share a ranker, so they are measured together."""
    pieces = [(table, x, analysed(x.score)) for table in TABLES for x in read_table(corpora, table)]
    kinds = defaultdict(set)
    for table, piece, _ in pieces:
        kinds[table] |= {pattern.kind for pattern in piece.patterns()} - {"other"}
    works = sorted({piece.work for _, piece, _ in pieces})
    folds = [works.index(piece.work) % _FOLDS for _, piece, _ in pieces]
    lessons = [lessons_of(music, piece.patterns(), kinds[table]) for table, piece, music in pieces]
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for fold in range(_FOLDS):
        others = (own for own, number in zip(lessons, folds, strict=True) if number != fold)
        weights = fit_weights([lesson for own in others for lesson in own])
        for (table, piece, music), number in zip(pieces, folds, strict=True):
            if number == fold:
                found = ranked_patterns(music, weights)
                for kind in kinds[table]:
                    totals[table].update(pattern_counts(piece.score, kind, piece.patterns(), found))
    for table, counts in totals.items():
        for end in ("hits", "true", "found"):
            counts[f"all {end}"] = sum(counts[f"{kind} {end}"] for kind in kinds[table])
        for kind in [*sorted(kinds[table]), "all"]:
            hits, true, found = (counts[f"{kind} {end}"] for end in ("hits", "true", "found"))
            figures = f"{hits} right of {found}, {true} labelled, F1 {f1(counts, kind):.2f}"
            print(f"{table}, {kind}: {figures}")


def subjects(corpora: Path) -> None:
    """A first entry is found if an entry begins with the first or second note of a staff."""
    for book in ("wtc1", "wtc2"):
        found = []
        for path in sorted((corpora / book).glob("*.krn")):
            score = read_score(path)
            openings = {note for x in imitations(Music(score, {})) for note in x.notes[:2]}
            heard = np.flatnonzero(~score.notes.grace)
            staves = np.stack([score.notes.part, score.notes.staff], axis=1)[heard]
            firsts = heard[np.unique(staves, axis=0, return_index=True)[1]]
            found += [note in openings for note in firsts.tolist()]
        print(f"{book}: {sum(found)} of {len(found)} first entries")


def sections(corpora: Path) -> None:
    """A movement is a sonata form if the table gives it a recapitulation."""
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for piece in read_table(corpora, "beethoven-sections.tsv"):
        counts = totals["odd" if int(piece.work) % 2 else "even"]
        named = {row["name"].split()[0].lower(): row["measure"] for row in reversed(piece.rows)}
        found = sonata_parts(piece.score)
        if "recapitulation" not in named:
            counts.update({"other forms": 1, "taken for sonata forms": bool(found)})
            continue
        for part in (part for part in PARTS if part in named):
            counts["starts"] += 1
            if part in found:
                place = piece.score.measures.index(piece.score.measure_at(found[part]))
                counts["within a bar"] += abs(place - piece.position(named[part])) <= 1
    for half, counts in totals.items():
        print(f"{half} sonatas:", ", ".join(f"{name} {count}" for name, count in counts.items()))


FAMILIES = {"sequences": sequences, "subjects": subjects, "sections": sections}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("families", nargs="*", help=f"all, or some of {', '.join(FAMILIES)}")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"there is no family {min(unknown)!r}. Choose from {', '.join(FAMILIES)}.")
    torch.set_num_threads(1)
    for name in options.families or FAMILIES:
        FAMILIES[name](options.corpora)


if __name__ == "__main__":
    main()
