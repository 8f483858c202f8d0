"""How well the ties between scores find what is known to be borrowed, and what they cost.

    python benchmarks/borrowing.py CORPORA masses [--half tuning|held-out]
    python benchmarks/borrowing.py CORPORA chorales | piano | growth

The masses are grouped by their models, and the sorted groups go in turn to the half that settings
are chosen on and to the half that is held out. No platform is needed: `stored_ties` does what the
upkeep does with one upload.
"""

import argparse
import csv
import time
import tracemalloc
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from ingest import SourceFile, read
from scoregraph.arrays import Floats
from scoregraph.borrowing.comparison import LEAST_WEIGHT, STRENGTHS, compare
from scoregraph.borrowing.keys import CANDIDATES, KEPT_TIES, index_keys
from scoregraph.borrowing.material import Material, material_of
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score, assemble, excerpt
from scoregraph.model.voices import voice_numbers

HALVES = ("tuning", "held-out")
BASELINE_INTERVALS = 6
MOZART, BEETHOVEN = "K457-2", "08-2"
VARIATIONS = {"K331-1": (18, 6), "K284-3": (17, 10)}
"""The measures of a theme, and how many variations of that length follow it."""


def read_score(path: Path) -> Score:
    return read(SourceFile(path.name, path.read_bytes())).score


def read_scores(paths: Iterable[Path]) -> dict[str, Score]:
    return {path.stem: read_score(path) for path in sorted(paths)}


def models_of(folder: Path, half: str) -> dict[str, frozenset[str]]:
    """The right models for each movement in one half of the masses."""
    with (folder / "models.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    groups = sorted({row["models"] for row in rows})[HALVES.index(half) :: 2]
    return {
        Path(row["movement"]).stem: frozenset(Path(name).stem for name in row["models"].split())
        for row in rows
        if row["models"] in groups
    }


def counts_of(documents: Sequence[Sequence[object]]) -> csr_array:
    """[documents, words]"""
    words: dict[object, int] = {}
    columns = [words.setdefault(word, len(words)) for document in documents for word in document]
    rows = np.repeat(np.arange(len(documents)), [len(document) for document in documents])
    return csr_array((np.ones(len(rows)), (rows, columns)))


def strongest(values: Floats, count: int) -> np.ndarray:
    """Which pairs have a positive value that is among the highest of either of the two."""
    rank = np.argsort(np.argsort(-values, kind="stable"))
    return (np.minimum(rank, rank.T) < count) & (values > 0)


def stored_ties(materials: Sequence[Material]) -> Floats:
    """[scores, scores]: the weights in a library of these, whose index ranks by Lucene's BM25."""
    keys = counts_of([index_keys(material) for material in materials])
    holders, lengths = keys.sum(axis=0), keys.sum(axis=1)
    rarity = np.log(1 + (len(materials) - holders + 0.5) / (holders + 0.5))
    likeness = ((keys * rarity) @ keys.T).toarray()
    likeness /= 1 + 1.2 * (0.25 + 0.75 * lengths / lengths.mean())
    np.fill_diagonal(likeness, 0)
    weights = np.zeros_like(likeness)
    for one, other in np.argwhere(np.triu(strongest(likeness, CANDIDATES))):
        weights[one, other] = weights[other, one] = compare(materials[one], materials[other]).weight
    return weights * strongest(weights * (weights >= LEAST_WEIGHT), KEPT_TIES)


def tf_idf(scores: Sequence[Score]) -> Floats:
    """The baseline: cosines over each voice's runs of six diatonic intervals, without unisons."""
    documents = []
    for score in scores:
        voice, step = voice_numbers(score.notes), (7 * score.notes.midi - score.notes.tpc) // 12
        lines = (np.diff(step[voice == number]) for number in np.unique(voice))
        documents.append(
            [
                tuple(moves[start : start + BASELINE_INTERVALS])
                for moves in (line[line != 0].tolist() for line in lines)
                for start in range(len(moves) - BASELINE_INTERVALS + 1)
            ]
        )
    counts = counts_of(documents)
    vectors = counts * np.log(len(scores) / (counts > 0).sum(axis=0))
    products = (vectors @ vectors.T).toarray()
    lengths = np.sqrt(products.diagonal()).clip(min=1e-9)
    return products / lengths / lengths[:, None]


def print_share(name: str, right: np.ndarray, groups: Sequence[object]) -> None:
    """With a 95% interval from resampling whole groups, whose members stand and fall together."""
    sizes, hits = Counter(groups), Counter(g for g, hit in zip(groups, right, strict=True) if hit)
    table = np.array([(hits[group], size) for group, size in sizes.items()])
    draws = np.random.default_rng(0).choice(table, (10_000, len(table))).sum(axis=1)
    low, high = np.percentile(draws[:, 0] / draws[:, 1], [2.5, 97.5])
    print(f"{name}: {right.sum()} of {len(right)}, {right.mean():.0%} ({low:.0%} to {high:.0%})")


def print_strengths(name: str, weights: Floats) -> None:
    shares = (f"{word} {np.mean(weights >= least):.2%}" for word, least in STRENGTHS.items())
    print(f"{name}, {len(weights):,}: median {np.median(weights):.0f}; at least", ", ".join(shares))


def masses(corpora: Path, half: str) -> None:
    """Whether each movement's strongest tie among the models is with a right one."""
    right_models = models_of(corpora / "masses", half)
    scores = read_scores((corpora / "masses").glob("*.mei"))
    names, materials = list(scores), [material_of(score) for score in scores.values()]
    movements = [names.index(name) for name in right_models]
    models = [index for index, name in enumerate(names) if "Model" in name]
    is_right = np.array([[names[m] in right for m in models] for right in right_models.values()])
    each = np.array(
        [[compare(materials[i], materials[m]).weight for m in models] for i in movements]
    )
    methods = {
        "stored ties": stored_ties(materials)[np.ix_(movements, models)],
        "compared with every model": each,
        "TF-IDF": tf_idf(list(scores.values()))[np.ix_(movements, models)],
    }
    for name, weights in methods.items():
        right = (weights * is_right).max(axis=1) > (weights * ~is_right).max(axis=1)
        print_share(name, right, list(right_models.values()))
        print("  missed:", *(name[-6:] for name in np.array(list(right_models))[~right]))
    print_strengths("a movement and its model", (each * is_right).max(axis=1))
    print_strengths("a movement and another model", each[~is_right])


def chorales(corpora: Path) -> None:
    """Whether settings with one title are each other's strongest ties. A tune may have two."""
    scores = list(read_scores((corpora / "chorales").glob("*.krn")).values())
    materials = [material_of(score) for score in scores]
    titles = np.array(["".join(filter(str.isalpha, score.title.lower())) for score in scores])
    same = (titles == titles[:, None]) & ~np.eye(len(titles), dtype=bool)
    asked = same.any(axis=1)
    others = ~np.eye(len(titles), dtype=bool)
    for name, weights in ("stored ties", stored_ties(materials)), ("TF-IDF", tf_idf(scores)):
        right = (weights * same).max(axis=1) > (weights * (others & ~same)).max(axis=1)
        print_share(name, right[asked], titles[asked].tolist())
    sample = np.random.default_rng(0).choice(np.argwhere(np.triu(others & ~same)), 2000)
    for name, pairs in ("one title", np.argwhere(np.triu(same))), ("two titles", sample):
        print_strengths(
            name, np.array([compare(materials[a], materials[b]).weight for a, b in pairs])
        )


def piano(corpora: Path) -> None:
    """Mozart's and Beethoven's sonatas: unrelated movements, variations, and one known link."""
    folders = ("mozart_sonatas", "beethoven_piano_sonatas")
    scores = read_scores(path for name in folders for path in (corpora / "piano" / name).iterdir())
    materials = {name: material_of(score) for name, score in scores.items()}
    pairs = [(a, b) for a, b in combinations(scores, 2) if a.split("-")[0] != b.split("-")[0]]
    weights = [compare(materials[a], materials[b]).weight for a, b in pairs[::4]]
    print_strengths("movements of two sonatas", np.array(weights))
    print("  strongest:", sorted(zip(weights, pairs[::4], strict=True), reverse=True)[:5])

    weight, rank = weight_and_rank(materials[MOZART], materials[BEETHOVEN], materials, MOZART)
    print(f"{MOZART} and {BEETHOVEN}: {weight}, rank {rank} of {len(scores) - 1}")
    for pair in compare(materials[MOZART], materials[BEETHOVEN]).pairs:
        here = scores[MOZART].measure_at(pair.first.onset_ticks).number
        there = scores[BEETHOVEN].measure_at(pair.second.onset_ticks).number
        print(f"  m. {here} and m. {there}: {pair.weight}, {pair.voices} voices")

    for name, (length, count) in VARIATIONS.items():
        numbers = [measure.number for measure in scores[name].measures]
        starts = [0, *(numbers.index(str(length * n + 1)) for n in range(1, count + 2))]
        theme, *variations = (
            material_of(excerpt(scores[name], range(*ends))) for ends in pairwise(starts)
        )
        found = [weight_and_rank(variation, theme, materials, name) for variation in variations]
        print(f"{name}, weight and rank of the theme for each variation:", found)


def weight_and_rank(
    ours: Material, theirs: Material, rivals: Mapping[str, Material], own_name: str
) -> tuple[float, int]:
    """A rival of equal weight comes before."""
    weight = compare(ours, theirs).weight
    others = (rival for name, rival in rivals.items() if name != own_name and rival is not theirs)
    return weight, 1 + sum(compare(ours, rival).weight >= weight for rival in others)


def joined(scores: Sequence[Score]) -> Score:
    """One after the other."""
    grid = int(np.lcm.reduce([score.ticks_per_quarter for score in scores]))
    tables, measures, start = [], [], 0
    for score in scores:
        factor, table = grid // score.ticks_per_quarter, score.notes.table()
        table[:, :2] = table[:, :2] * factor + [start, 0]
        tables.append(table)
        measures += [
            replace(m, onset_ticks=start + m.onset_ticks * factor, lead_ticks=0)
            for m in score.measures
        ]
        start += score.duration_ticks * factor
    parts = max((score.parts for score in scores), key=len)
    return assemble(grid, Notes(*np.concatenate(tables).T), measures, parts)


def cost(work: Callable[..., object], *arguments: object) -> str:
    """The least processor time of three runs, and the peak of memory."""
    seconds = []
    for _ in range(3):
        started = time.process_time()
        work(*arguments)
        seconds.append(time.process_time() - started)
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{1000 * min(seconds):.0f} ms, {peak / 1e6:.1f} MB"


def growth(corpora: Path) -> None:
    """A mass movement and its model, then ten and a hundred times the notes on both sides."""
    scores = read_scores((corpora / "masses").glob("*.mei"))
    movements = [score for name, score in scores.items() if "Mass" in name]
    models = [score for name, score in scores.items() if "Model" in name]
    cases = {f"{n} pieces": (movements[:n], (2 * models)[1 : n + 1]) for n in (1, 10, 100)}
    cases["one piece 100 times"] = (100 * movements[:1], 100 * models[1:2])

    def prepare(score: Score) -> bytes:
        material = material_of(score)
        index_keys(material)
        return material.to_bytes()

    def compare_stored(*stored: bytes) -> None:
        compare(*map(Material.from_bytes, stored))

    for name, sides in cases.items():
        first, second = map(joined, sides)
        stored = prepare(first), prepare(second)
        print(f"{name}, {len(first.notes):,} and {len(second.notes):,} notes")
        print(f"  preparing the first: {cost(prepare, first)}; {len(stored[0]):,} bytes")
        print(f"  loading and comparing: {cost(compare_stored, *stored)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("check", choices=["masses", "chorales", "piano", "growth"])
    parser.add_argument("--half", choices=HALVES, default=HALVES[0])
    options = parser.parse_args()
    if options.check == "masses":
        masses(options.corpora, options.half)
    else:
        {"chorales": chorales, "piano": piano, "growth": growth}[options.check](options.corpora)


if __name__ == "__main__":
    main()
