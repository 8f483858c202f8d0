"""Modal cadences and finals against the Lost Voices table of Du Chemin's chansons.

    python benchmarks/modal_cadences.py CHANSONS [--split test|train|all] [--crim TABLE]
    python benchmarks/modal_cadences.py CHANSONS --fit

Every fourth of the table's pieces, in the order of their names, is for the test. A cadence is found
if one with its goal arrives within a measure of the phrase's last. The table lists only some
cadences, so precision cannot be measured, and the measures for each cadence of any kind stand in.
`crim_tables.py` makes the TABLE. `--fit` prints the weights for `learners/tasks/modal/closure.py`.
"""

import argparse
import csv
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ingest import read
from ingest.files.sources import SourceFile
from learners.tasks.modal.cadences import candidates, find_cadences
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.points import points_of_imitation
from learners.tasks.patterns.syncopes import syncopes
from scoregraph.model.analysis import ModalCadence
from scoregraph.model.modes import mode_of
from scoregraph.model.score import Score
from scoregraph.theory.pitch import class_name

Row = Mapping[str, str]
_FLOOR_KINDS = ("Authentic", "Phrygian")
_TABLE_KINDS = {
    "authentic": "Authentic",
    "clausula vera": "Authentic",
    "phrygian": "Phrygian",
    "plagal": "Plagal",
}
"""The table does not tell a clausula vera from an authentic cadence, and has no evaded ones."""
_VOICES = {"S": "Superius", "Ct": "Contratenor", "T": "Tenor", "B": "Bassus"}


@dataclass(frozen=True)
class Find:
    """A cadence of any method, in the table's terms."""

    measure: int
    goal: str
    cadence: ModalCadence | None = None


def table(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def chansons(folder: Path, rows: Sequence[Row], split: str) -> dict[str, Score]:
    """Without those whose file is empty."""
    names = sorted({row["piece"] for row in rows})
    test = set(names[3::4])
    chosen = [x for x in names if split == "all" or (x in test) == (split == "test")]
    paths = [folder / f"{name}.mei" for name in chosen]
    return {x.stem: read(SourceFile.at(x)).score for x in paths if x.stat().st_size}


def find_at(score: Score, ticks: int, goal: int, cadence: ModalCadence | None = None) -> Find:
    return Find(int(score.measure_at(ticks).number), class_name(goal), cadence)


def pitch(text: str) -> str:
    """`Bb` for the table's `B-flat` and for music21's `B-`."""
    return text.replace("-flat", "b").replace("-", "b")


def closes(find: Find, row: Row) -> bool:
    return find.goal == pitch(row["tone"]) and abs(find.measure - int(row["last_measure"])) <= 1


def our_finds(score: Score) -> list[Find]:
    return [find_at(score, x.onset_ticks, x.goal, x) for x in find_cadences(score)]


def two_voice_rule(score: Score) -> list[Find]:
    """The baseline: two voices step to an octave or a unison from either side."""
    music, found = Music(score, {}), set()
    arrivals: dict[int, list[tuple[int, int]]] = {}
    for strand in music.voices.strands:
        for before, note in pairwise(strand.tolist()):
            step = int(music.heights[note] - music.heights[before])
            if music.next_note(before) == note:
                move = (step, int(score.notes.tpc[note]))
                arrivals.setdefault(int(score.notes.onset_ticks[note]), []).append(move)
    for ticks, moves in arrivals.items():
        for (rise, goal), (fall, other) in permutations(moves, 2):
            if (rise, fall, goal) == (1, -1, other):
                found.add((ticks, goal))
    return [find_at(score, ticks, goal) for ticks, goal in sorted(found)]


def share(hits: Sequence[bool]) -> str:
    return f"{np.mean(hits):.1%} of {len(hits)}"


def report_recall(
    method: str, finds: Mapping[str, list[Find]], scores: Mapping[str, Score], rows: Sequence[Row]
) -> None:
    def recall(*kinds: str) -> str:
        own = (row for row in rows if row["kind"] in kinds)
        return share([any(closes(x, row) for x in finds[row["piece"]]) for row in own])

    density = sum(len(x.measures) for x in scores.values()) / sum(map(len, finds.values()))
    print(
        f"{method}: authentic and Phrygian {recall(*_FLOOR_KINDS)}, one in {density:.2f} measures"
    )
    print("   ", "; ".join(f"{kind} {recall(kind)}" for kind in (*_FLOOR_KINDS, "Plagal")))


def report_agreement(
    finds: Mapping[str, list[Find]], scores: Mapping[str, Score], rows: Sequence[Row]
) -> None:
    """Of the cadences that are found, each by its surest find."""
    agrees: dict[str, list[bool]] = {
        "kind": [],
        "cantizans": [],
        "tenorizans": [],
        "suspension": [],
    }
    suspended = {name: _suspensions(score) for name, score in scores.items()}
    for row in (row for row in rows if row["kind"] in _FLOOR_KINDS):
        score = scores[row["piece"]]
        own = [x.cadence for x in finds[row["piece"]] if x.cadence and closes(x, row)]
        if not own:
            continue
        cadence = max(own, key=lambda x: x.confidence or 0)
        parts = dict(zip(cadence.roles, score.notes.part[list(cadence.notes)], strict=True))
        agrees["kind"].append(_TABLE_KINDS.get(cadence.type) == row["kind"])
        for role in ("cantizans", "tenorizans"):
            if row[role] in _VOICES:
                name = score.parts[parts[role]].name if role in parts else ""
                agrees[role].append(name == _VOICES[row[role]])
        since = cadence.onset_ticks - score.measure_at(cadence.onset_ticks - 1).meter.ticks(
            score.ticks_per_quarter
        )
        agrees["suspension"].append(
            any(
                since <= ticks < cadence.onset_ticks and voice == _VOICES.get(row["cantizans"])
                for ticks, voice in suspended[row["piece"]]
            )
        )
    print("    agreeing:", "; ".join(f"{name} {share(hits)}" for name, hits in agrees.items()))
    print(
        "    kinds:", dict(Counter(x.cadence.type for f in finds.values() for x in f if x.cadence))
    )
    finals = {row["piece"]: pitch(row["final"]) for row in rows}
    modes = {name: mode_of(score) for name, score in scores.items()}
    print(
        "finals:", share([x is not None and x.final == finals[name] for name, x in modes.items()])
    )


def _suspensions(score: Score) -> list[tuple[int, str]]:
    """Each with its time and the name of its voice."""
    return [
        (x.ticks, score.parts[score.notes.part[x.held]].name) for x in syncopes(Music(score, {}))
    ]


def report_crim(path: Path, scores: Mapping[str, Score], rows: Sequence[Row]) -> None:
    """Its cadences against the table, and its entries of imitation against ours by their times."""
    theirs = [row for row in table(path) if row["piece"] in scores]
    read_by_it = {row["piece"] for row in theirs}
    if failed := sorted(scores.keys() - read_by_it):
        print("Left out below, since CRIM Intervals fails on them:", *failed)
    scores = {name: score for name, score in scores.items() if name in read_by_it}
    rows = [row for row in rows if row["piece"] in scores]
    finds: dict[str, list[Find]] = {name: [] for name in scores}
    for row in (row for row in theirs if row["what"] == "cadence"):
        score = scores[row["piece"]]
        measure = score.measure_at(round(float(row["quarters"]) * score.ticks_per_quarter))
        finds[row["piece"]].append(Find(int(measure.number), pitch(row["tone"])))
    report_recall("CRIM Intervals", finds, scores, rows)
    report_recall("Scoregraph", {k: our_finds(x) for k, x in scores.items()}, scores, rows)

    entries = {(x["piece"], float(x["quarters"])) for x in theirs if x["what"] == "entry"}
    ours = {
        (name, score.quarters(pattern.onset_ticks))
        for name, score in scores.items()
        for pattern in points_of_imitation(Music(score, {"cadence": find_cadences(score)}))
    }
    print("entries: of CRIM's we have", share([x in ours for x in entries]), end="; ")
    print("of ours it has", share([x in entries for x in ours]))


def fitted_weights(scores: Mapping[str, Score], rows: Sequence[Row]) -> dict[str, float]:
    """The likeliest candidate at a phrase's end is right, and those within the phrase are wrong."""
    found = [(name, x) for name, score in scores.items() for x in candidates(score)]
    names, signs = list(found[0][1].signs), np.array([list(x.signs.values()) for _, x in found])
    places: dict[str, dict[int, Find]] = {name: {} for name in scores}
    for index, (name, x) in enumerate(found):
        places[name][index] = find_at(scores[name], x.clausula.ticks, x.clausula.goal)
    ends = [[i for i, x in places[row["piece"]].items() if closes(x, row)] for row in rows]
    # A phrase's first two measures may hold the cadence of one that the table leaves out.
    within = {
        index
        for row in rows
        for index, x in places[row["piece"]].items()
        if int(row["first_measure"]) + 1 < x.measure <= int(row["last_measure"])
    }
    wrong = sorted(within.difference(*ends))
    weights = np.array([float(name == "suspension") for name in names])
    for _ in range(3):
        right = [end[int(np.argmax(signs[end] @ weights))] for end in ends if end]
        is_right = np.arange(len(right) + len(wrong)) < len(right)
        weights = minimize(_loss, weights, (signs[right + wrong], is_right), jac=True).x
    return dict(zip(names, weights.round(2).tolist(), strict=True))


def _loss(weights: np.ndarray, signs: np.ndarray, right: np.ndarray) -> tuple[float, np.ndarray]:
    odds = signs @ weights
    loss = np.logaddexp(0, odds).sum() - odds[right].sum() + weights @ weights / 2
    return loss, signs.T @ (expit(odds) - right) + weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chansons", type=Path)
    parser.add_argument("--split", choices=("test", "train", "all"), default="test")
    parser.add_argument("--crim", type=Path)
    parser.add_argument("--fit", action="store_true")
    options = parser.parse_args()
    rows = table(options.chansons / "cadences.tsv")
    scores = chansons(options.chansons, rows, "train" if options.fit else options.split)
    rows = [row for row in rows if row["piece"] in scores]
    if options.fit:
        for name, weight in fitted_weights(scores, rows).items():
            print(f'    "{name}": {weight},')
        return

    print(f"{len(scores)} chansons")
    finds = {name: our_finds(score) for name, score in scores.items()}
    report_recall("Scoregraph", finds, scores, rows)
    report_agreement(finds, scores, rows)
    report_recall("two voices", {k: two_voice_rule(x) for k, x in scores.items()}, scores, rows)
    if options.crim:
        report_crim(options.crim, scores, rows)


if __name__ == "__main__":
    main()
