"""The labelled patterns of the tables in CORPORA/patterns, with the scores that they are about."""

import csv
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from ingest import read
from ingest.files.sources import find_scores
from scoregraph.model.analysis import Pattern
from scoregraph.model.score import Score

Row = dict[str, str]


@dataclass(frozen=True)
class Labelled:
    """One movement, with its rows of a table."""

    work: str
    score: Score
    rows: list[Row]

    def position(self, number: str) -> int:
        """Of the first measure with a number. One that the score lacks is at its nearer end."""
        numbers = [measure.number for measure in self.score.measures]
        if number in numbers:
            return numbers.index(number)
        return 0 if int(number) <= 1 else len(numbers) - 1

    def patterns(self) -> list[Pattern]:
        found = []
        for row in (row for row in self.rows if row["kind"]):
            first, last = (
                self.score.measures[self.position(row[end])]
                for end in ("first_measure", "last_measure")
            )
            length = last.offset_ticks - first.onset_ticks
            found.append(Pattern(row["kind"], first.onset_ticks, length))
        return found


def read_score(path: Path) -> Score:
    return read(find_scores(path)[0].load()).score


def read_table(corpora: Path, name: str) -> list[Labelled]:
    """The movements of one work differ in the last letter or figure of their files' names."""
    by_path = defaultdict(list)
    with (corpora / "patterns" / name).open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            by_path[row["path"]].append(row)
    return [
        Labelled(re.sub(r"([a-z]|-\d)$", "", Path(path).stem), read_score(corpora / path), rows)
        for path, rows in by_path.items()
    ]
