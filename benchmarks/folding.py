"""Whether a piece counts alike with repeat signs and with its repeats written out.

    python benchmarks/folding.py MANIFEST [--every N]

It takes the works that both `piano` (signs) and `dlc` (written out) have. First it checks which
onsets of the `dlc` files are taken for repeats, against their column `mc`, which the product does
not read. Then it compares each pair's tables. The baseline counts the files as they are written.
"""

import argparse
import csv
import gzip
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from manifest_pieces import read_pieces

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import digest_of
from graphstore.statistics.counting import Request
from graphstore.statistics.tables import statistics
from ingest.files.manifest import read_manifest
from scoregraph.model.analysis import Analysis
from scoregraph.model.folding import folding_of
from scoregraph.model.meter import Measure
from scoregraph.model.score import Score

_TABLES = ("chords", "transitions", "cadences", "approaches", "modulations", "key_plans", "sets")


def folded_onsets(path: Path, score: Score) -> Counter[str]:
    """How many onsets a file has, how many are repeats, and how many are folded wrongly."""
    first_pass: dict[str, str] = {}
    is_repeat: dict[int, bool] = {}
    with gzip.open(path, "rt") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            own = row["mc_playthrough"]
            if row["is_note_onset"] == "True":
                is_repeat[int(row["onset_div"])] = first_pass.setdefault(row["mc"], own) != own
    scale = int(score.notes.onset_ticks.max()) / max(is_repeat)
    ticks = np.rint(np.array(list(is_repeat)) * scale).astype(np.int64)
    true, found = np.array(list(is_repeat.values())), folding_of(score).first_time(ticks) != ticks
    return Counter(onsets=len(ticks), repeats=int(true.sum()), wrong=int((true != found).sum()))


def as_written(score: Score) -> Score:
    """Without signs, and with a number of its own for each measure."""
    measures = (
        Measure(str(place), m.onset_ticks, m.duration_ticks, m.meter, m.fifths, m.lead_ticks)
        for place, m in enumerate(score.measures)
    )
    return replace(score, measures=tuple(measures))


def tables_of(score: Score, layers: Sequence[Analysis]) -> dict[str, Counter[tuple]]:
    """The count of each label in each table."""
    corpus = Corpus([Listed("", "", None, None, [], "")], [digest_of(score, layers)])
    counts = {}
    for name in _TABLES:
        table = statistics(corpus, name, Request(by="all"))
        amount = table.columns.index("count")
        counts[name] = Counter({tuple(row[2:amount]): row[amount] for row in table.rows})
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take only every Nth pair")
    options = parser.parse_args()
    rows, works = read_manifest(options.manifest), defaultdict(list)
    for path, row in rows.items():
        if row.corpus in ("dlc", "piano"):
            works[row.work].append((row.corpus, path))
    pairs = [own for own in map(sorted, works.values()) if [x for x, _ in own] == ["dlc", "piano"]]
    onsets, totals = Counter[str](), defaultdict(Counter)
    for (_, unfolded), (_, signed) in pairs[:: options.every]:
        pieces = [next(iter(read_pieces({path: rows[path]}))) for path in (unfolded, signed)]
        onsets += folded_onsets(unfolded, pieces[0].score)
        has_repeats = len(folding_of(pieces[0].score).onset) > 1
        for way, change in (("as written", as_written), ("as played", lambda score: score)):
            ours, theirs = (tables_of(change(x.score), x.layers) for x in pieces)
            for name in (name for name in _TABLES if ours[name] and theirs[name]):
                one, other = ours[name], theirs[name]
                totals[has_repeats, name, way].update(
                    pairs=1,
                    equal=one == other,
                    shared=(one & other).total(),
                    all=(one | other).total(),
                )
    print(dict(onsets))
    for (has_repeats, name, way), own in sorted(totals.items()):
        kind = "with repeats" if has_repeats else "without repeats"
        print(
            f"{kind}, {name}, {way}: {own['equal']} of {own['pairs']} pairs are equal, "
            f"{own['shared'] / own['all']:.1%} of the counts are shared"
        )


if __name__ == "__main__":
    main()
