"""A pack: the pieces of a training run in one small file, for a machine without the database.

It is a Parquet table with a row for each piece. Notes are lists of numbers, and the measures and
the layers are JSON. Nothing in it is code.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, Literal, overload

import numpy as np
import pyarrow as pa
from pyarrow import compute, parquet
from pydantic import TypeAdapter

from learners.learned import shortened
from learners.piece import Piece
from scoregraph.editions.pieces import piece_sketch
from scoregraph.errors import InputError, naming
from scoregraph.graph import fermatas
from scoregraph.model.analysis import ITEM_TYPES, Analysis, PieceLabel
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Note, Notes
from scoregraph.model.score import Part, Score

Role = Literal["train", "valid", "unlabelled"]

_FORMAT = 1
_ROWS_AT_ONCE = 500
_NOTE_COLUMNS = {
    x.name: pa.list_(pa.int64() if x.name in Note._fields else pa.float64()) for x in fields(Notes)
}
_SCHEMA = pa.schema(
    dict.fromkeys(("role", "corpus", "title", "composer"), pa.string())
    | dict.fromkeys(("parts", "measures", "layers"), pa.large_string())
    | {"names": pa.list_(pa.string()), "spelled": pa.bool_(), "ticks_per_quarter": pa.int64()}
    | dict.fromkeys(("sketch", "fermatas"), pa.list_(pa.int64()))
    | _NOTE_COLUMNS
)


@dataclass(frozen=True)
class Packed:
    """A piece on its way into a pack."""

    piece: Piece
    role: Role
    names: Sequence[str]
    """Its id and its work, by which a card knows what its model has learned from."""


def write_pack(
    stream: BinaryIO, tasks: Sequence[str], pieces: Iterable[Packed], fingerprint: str = ""
) -> None:
    """The pieces are read one after the other, so there may be any number."""
    about = {"format": _FORMAT, "tasks": list(tasks), "fingerprint": fingerprint}
    schema, rows = _SCHEMA.with_metadata({"scoregraph": json.dumps(about)}), map(_row, pieces)
    with parquet.ParquetWriter(
        stream, schema, compression="zstd", compression_level=15, write_statistics=False
    ) as writer:
        while some := list(islice(rows, _ROWS_AT_ONCE)):
            writer.write_table(pa.Table.from_pylist(some, schema))


@cache
def _many(kind: Any) -> TypeAdapter[tuple[Any, ...]]:
    return TypeAdapter(tuple[kind, ...])


def _item_type(layer: Analysis) -> Any:
    return ITEM_TYPES.get(layer.task, PieceLabel)


def _json(kind: Any, values: Sequence[Any]) -> str:
    return _many(kind).dump_json(tuple(values), exclude_defaults=True).decode()


def _row(packed: Packed) -> dict[str, Any]:
    piece, score = packed.piece, packed.piece.score
    held = fermatas(score) if piece.graph is None else piece.graph["note"].fermata.numpy()
    # A line for the layers without their items, and one for the items of each.
    layers = [_json(Analysis, [replace(layer, items=()) for layer in piece.layers])]
    layers += [_json(_item_type(x), x.items) for x in piece.layers]
    return vars(score.notes) | {
        "onset_ticks": np.diff(score.notes.onset_ticks, prepend=0),
        "role": packed.role,
        "corpus": piece.corpus,
        "title": score.title,
        "composer": score.composer,
        "parts": _json(Part, score.parts),
        "measures": _json(Measure, score.measures),
        "layers": "\n".join(layers),
        "names": packed.names,
        "spelled": score.spelled,
        "ticks_per_quarter": score.ticks_per_quarter,
        "sketch": list(shortened(piece_sketch(score))),
        "fermatas": np.flatnonzero(held),
    }


def _piece(row: dict[str, Any]) -> Piece:
    columns = {name: row[name].values.to_numpy() for name in _NOTE_COLUMNS if row[name].is_valid}
    notes = Notes(**columns | {"onset_ticks": columns["onset_ticks"].cumsum()})
    text = {name: row[name].as_py() for name in row if name not in _NOTE_COLUMNS}
    marks = (
        Mark("fermata", int(notes.onset_ticks[note]), 0, 0, 1, 1, note=note)
        for note in text["fermatas"]
    )
    score = Score(
        text["ticks_per_quarter"],
        notes,
        _many(Measure).validate_json(text["measures"]),
        _many(Part).validate_json(text["parts"]),
        text["title"],
        text["composer"],
        text["spelled"],
        marks=tuple(marks),
    )
    bare, *items = text["layers"].split("\n")
    layers = (
        replace(layer, items=_many(_item_type(layer)).validate_json(own))
        for layer, own in zip(_many(Analysis).validate_json(bare), items, strict=True)
    )
    return Piece(score, tuple(layers), text["corpus"])


class PackedPieces(Sequence[Piece]):
    """Some rows of a pack. A piece is built whenever it is asked for."""

    def __init__(self, table: pa.Table) -> None:
        self._table = table

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, index: int) -> Piece: ...

    @overload
    def __getitem__(self, index: slice) -> list[Piece]: ...

    def __getitem__(self, index: int | slice) -> Piece | list[Piece]:
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        return _piece({name: self._table[name][index] for name in _SCHEMA.names})

    def names(self) -> list[str]:
        """The ids and works of all."""
        return [name for own in self._table["names"].to_pylist() for name in own]

    def sketches(self) -> list[list[int]]:
        """By which their music is known in another encoding."""
        sketches: list[list[int]] = self._table["sketch"].to_pylist()
        return sketches


@dataclass(frozen=True)
class Pack:
    """What `write_pack` has written."""

    tasks: Sequence[str]
    fingerprint: str
    train: PackedPieces
    valid: PackedPieces
    unlabelled: PackedPieces


def read_pack(path: Path) -> Pack:
    """It takes about 100 bytes of memory a note."""
    with naming(path), path.open("rb") as stream:
        try:
            table = parquet.ParquetFile(stream).read()
            about = json.loads(table.schema.metadata[b"scoregraph"])
        except (pa.ArrowException, OSError, KeyError, TypeError):
            raise InputError("this is no whole pack. Write one with `scoregraph pack`.") from None
        if about["format"] > _FORMAT:
            raise InputError("a later Scoregraph has written this pack.")
    train, valid, unlabelled = (
        PackedPieces(table.filter(compute.equal(table["role"], role)))
        for role in ("train", "valid", "unlabelled")
    )
    return Pack(about["tasks"], about["fingerprint"], train, valid, unlabelled)
