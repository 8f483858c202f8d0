"""The packs that the shipped models were trained from. See docs/training.md.

    python benchmarks/training_packs.py MANIFEST NAME FILE [--more FOLDER ...] [--without FOLDER]

It reads the files that the manifest lists, and so needs no database. `--more` adds the `.mxl` files
below some folders, except those that have the name of a file below `--without`. For the pack
`motifs`, the folder of BPS-Motif stands in the place of the manifest.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from manifest_pieces import Rows, read_pieces, spare_rows, split_manifest
from motif_pieces import movements

from ingest.files.manifest import read_manifest
from learners.piece import Piece
from learners.registry import task_entry
from learners.training.packs import Packed, Role, write_pack
from scoregraph.files import replacing
from scoregraph.model.catalog import Entry

PACKS = {
    "tonal": (
        ("harmony", "cadence"),
        ("dlc", "augmentednet", "chorales", "haydn-quartets", "mozart-quartets", "wtc1"),
    ),
    "spelling": (("spelling",), ("dlc", "piano", "asap")),
    "form": (("form",), ("dlc", "bps-fh")),
    "motifs": (("motifs",), ()),
}
"""The tasks of each, and the corpora whose roles count."""
_VALID_SHARE = 8
"""One further score in this many validates spelling."""


def further_rows(folders: Sequence[Path], without: Path | None) -> Rows:
    """The compressed MusicXML files below the folders."""
    left_out = {path.stem for path in without.rglob("*")} if without else set()
    return {
        path: Entry(corpus=folder.name)
        for folder in folders
        for path in sorted(folder.rglob("*.mxl"))
        if path.stem not in left_out
    }


def packed(name: str, manifest: Rows, further: Rows) -> Iterator[Packed]:
    """Every spelled score teaches spelling, so there the further scores are labelled too."""
    tasks, corpora = PACKS[name]
    split = split_manifest(manifest, tasks[0], corpora)
    roles: dict[Role, Rows] = {"train": split.train, "valid": split.valid}
    if name == "tonal":
        roles["unlabelled"] = spare_rows(manifest, tasks[0], split) | further
    elif name == "spelling":
        valid = dict(list(further.items())[::_VALID_SHARE])
        roles["train"] = split.train | {p: row for p, row in further.items() if p not in valid}
        roles["valid"] = split.valid | valid
    wanted = {*tasks, *task_entry(tasks[0]).side_tasks}
    for role, rows in roles.items():
        for path, row in rows.items():
            for piece in read_pieces({path: row}):
                layers = tuple(x for x in piece.layers if x.task in wanted and role != "unlabelled")
                names = [piece.score.id, *([row.work] if row.work else [])]
                yield Packed(Piece(piece.score, layers, piece.corpus), role, names)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("name", choices=PACKS)
    parser.add_argument("file", type=Path)
    parser.add_argument("--more", type=Path, nargs="*", default=[])
    parser.add_argument("--without", type=Path)
    options = parser.parse_args()
    pieces: Iterable[Packed]
    if options.name == "motifs":
        even = movements(options.manifest, test=False).values()
        pieces = (Packed(piece, "train", [piece.score.id]) for piece in even)
    else:
        further = further_rows(options.more, options.without)
        pieces = packed(options.name, read_manifest(options.manifest), further)
    with replacing(options.file) as stream:
        write_pack(stream, PACKS[options.name][0], pieces, options.name)


if __name__ == "__main__":
    main()
