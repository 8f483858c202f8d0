"""Count the table of melodic figures by which borrowing tells what is rare, and ship it.

    python benchmarks/figure_table.py CORPORA

It leaves out what `borrowing.py` measures on: the masses, the chorales, and the piano sonatas of
Mozart and Beethoven. Of Palestrina's masses, which come with music21, it leaves out those whose
title begins like one in `masses`.
"""

import argparse
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from borrowing import read_score
from music21.common import getCorpusFilePath

from scoregraph.borrowing.lines import lines_of
from scoregraph.borrowing.rarity import save_table

FILES = (
    "chansons/*.mei",
    "dlc/monteverdi_madrigals/*",
    "dlc/frescobaldi_fiori_musicali/*",
    "dlc/kleine_geistliche_konzerte/*",
    "dlc/corelli/*[ab].tsv.gz",
    "dlc/bach_en_fr_suites/*[05]_*",
    "wtc1/*.krn",
    "dlc/scarlatti_sonatas/*",
    "dlc/cpe_bach_keyboard/*",
    "dlc/jc_bach_sonatas/*",
    "dlc/kozeluh_sonatas/*",
    "dlc/pleyel_quartets/*",
    "mozart-quartets/*.krn",
    "dlc/ABC/*_01.tsv.gz",
    "dlc/mendelssohn_quartets/*_01*",
    "dlc/chopin_mazurkas/*",
    "dlc/grieg_lyric_pieces/*",
)
MISSPELT = ("sicut", "lilium")
"""A title that `masses` has in two other forms."""


def first_words(title: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKD", title.split(":")[0]).encode("ascii", "ignore").decode()
    return tuple(re.findall("[a-z]+", plain.lower().removeprefix("missa"))[:2])


def palestrina(masses: Path) -> Iterator[Path]:
    taken = {MISSPELT, *(first_words(read_score(path).title) for path in masses.glob("*.mei"))}
    for path in sorted((Path(getCorpusFilePath()) / "palestrina").glob("*.krn")):
        title = re.search("OPR: (.*)", path.read_text(errors="ignore"))
        if title and first_words(title[1]) not in taken:
            yield path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    corpora = parser.parse_args().corpora
    paths = [path for pattern in FILES for path in sorted(corpora.glob(pattern))]
    paths += palestrina(corpora / "masses")
    lines = [lines_of(read_score(path))[0] for path in paths if path.stat().st_size]
    save_table(lines)
    print(f"{len(lines):,} scores, {sum((x.level == 0).sum() for x in lines):,} notes of lines")


if __name__ == "__main__":
    main()
