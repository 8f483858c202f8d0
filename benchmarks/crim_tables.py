"""What CRIM Intervals finds in some MEI files, as a table for `modal_cadences.py --crim`.

    python benchmarks/crim_tables.py FOLDER > crim.tsv

It needs an environment of its own: `pip install crim-intervals "pandas<3"`. All settings are its
defaults. A piece on which it fails has no rows, and is named on the error stream.
"""

import argparse
import contextlib
import re
import sys
from pathlib import Path

from crim_intervals import importScore


def rows_of(path: Path) -> list[tuple[object, ...]]:
    """Its cadences, and the entries of its presentation types."""
    # Its reader would leave out the measures of first and second endings.
    piece = importScore(re.sub(r"(</?)ending\b", r"\1section", path.read_text(encoding="utf-8")))
    rows: list[tuple[object, ...]] = []
    for quarters, cadence in piece.cadences().iterrows():
        facts = cadence[["CadType", "Tone"]].fillna("")
        rows.append((path.stem, "cadence", quarters, *facts))
    points = piece.presentationTypes()
    if hasattr(points, "Offsets"):
        rows += [(path.stem, "entry", x, "", "") for offsets in points.Offsets for x in offsets]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    print("piece", "what", "quarters", "kind", "tone", sep="\t")
    for path in sorted(parser.parse_args().folder.glob("*.mei")):
        try:
            with contextlib.redirect_stdout(sys.stderr):
                rows = rows_of(path)
        except Exception as error:
            print(f"FAILED {path.name}: {error!r}", file=sys.stderr)
            continue
        for row in rows:
            print(*row, sep="\t", flush=True)


if __name__ == "__main__":
    main()
