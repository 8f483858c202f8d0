"""How well the shipped model names the parts of Beethoven's sonata forms.

    python benchmarks/sections.py CORPORA

The rules were made on the even-numbered sonatas, so the odd ones test them. A movement is a sonata
form if the table gives it a recapitulation.
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import torch
from pattern_tables import Labelled, read_table

from learners.analyze import analyze
from learners.cards import shipped_models
from scoregraph.model.analysis import FUNCTIONS, Segment


def counts_of(piece: Labelled) -> Counter[str]:
    named = {row["name"].split()[0].lower(): row["measure"] for row in reversed(piece.rows)}
    (form,) = analyze(piece.score, shipped_models(), ["form"])
    found = {x.function: x.onset_ticks for x in reversed(form.of(Segment)) if x.function}
    if "recapitulation" not in named:
        return Counter({"other forms": 1, "taken for sonata forms": int(bool(found))})
    counts: Counter[str] = Counter()
    for part in (part for part in FUNCTIONS if part in named):
        place = piece.score.measure_at(found[part]) if part in found else None
        near = place and abs(piece.score.measures.index(place) - piece.position(named[part])) <= 1
        counts.update({"starts": 1, "within a bar": int(bool(near))})
        counts.update({f"{part}s": 1, f"{part}s within a bar": int(bool(near))})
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
