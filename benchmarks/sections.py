"""How well the shipped model names the parts of Beethoven's sonata forms.

    python benchmarks/sections.py CORPORA

The rules were made on the even-numbered sonatas, so the odd ones test them. A movement is a sonata
form if the table gives it a recapitulation. The annotators number the measures as printed editions
do, and some files do not, so each figure is given by both numberings.
"""

import argparse
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path

import torch
from pattern_tables import Labelled, read_table

from learners.analyze import analyze
from learners.cards import shipped_models
from scoregraph.model.analysis import FUNCTIONS, Segment
from scoregraph.model.score import Score


def printed_places(score: Score) -> dict[int, int]:
    """For each printed number its position. Upbeats and first endings do not count."""
    places, quarters = {0: 0}, Fraction(0)
    for place, measure in enumerate(score.measures):
        length = Fraction(measure.duration_ticks, score.ticks_per_quarter)
        completes = 0 < quarters <= measure.meter.quarters - length
        upbeat = not place and length < measure.meter.quarters
        if not (completes or upbeat or measure.ending == "1"):
            places[len(places)] = place
        quarters = length if length < measure.meter.quarters and place else Fraction(0)
    return places


def counts_of(piece: Labelled) -> Counter[str]:
    named = {row["name"].split()[0].lower(): row["measure"] for row in reversed(piece.rows)}
    (form,) = analyze(piece.score, shipped_models(), ["form"])
    found = {x.function: x.onset_ticks for x in reversed(form.of(Segment)) if x.function}
    if "recapitulation" not in named:
        return Counter({"other forms": 1, "taken for sonata forms": int(bool(found))})
    counts: Counter[str] = Counter()
    measures, printed = piece.score.measures, printed_places(piece.score)
    for part in (part for part in FUNCTIONS if part in named):
        counts.update(["starts", f"{part}s"])
        if part not in found:
            continue
        place = measures.index(piece.score.measure_at(found[part]))
        if abs(place - printed.get(int(named[part]), len(measures))) <= 1:
            counts.update(["within a bar", f"{part}s within a bar"])
        if abs(place - piece.position(named[part])) <= 1:
            counts.update(["within a bar by the files' numbers"])
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    torch.set_num_threads(1)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for piece in read_table(parser.parse_args().corpora, "beethoven-sections.tsv"):
        totals["odd" if int(piece.work) % 2 else "even"].update(counts_of(piece))
    for half, counts in totals.items():
        print(f"{half} sonatas:", ", ".join(f"{name} {count}" for name, count in counts.items()))


if __name__ == "__main__":
    main()
