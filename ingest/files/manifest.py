"""Manifests: tables that describe score files, one row per file."""

import unicodedata
from pathlib import Path

from ingest.files.encoding import Warn, decode
from ingest.files.text import number, read_table
from scoregraph.catalogue.years import typed_years
from scoregraph.errors import InputError, naming
from scoregraph.model.analysis import ITEM_TYPES
from scoregraph.model.catalog import ROLE_FAMILIES, ROLES, Entry
from scoregraph.model.idioms import parse_choice

_FIELDS = ("path", "corpus", "title", "composer", "year", "work", "labelled_until", "idiom")


def read_manifest(path: Path, warn: Warn = lambda text: None) -> dict[Path, Entry]:
    """The entries by absolute path. Paths count from the manifest's folder.

    A column that is neither a field of `Entry` nor a role is a piece label.
    """
    with naming(path):
        text = decode(path.read_bytes(), lambda warning: warn(f"{path}: {warning}"))
        table = read_table(text, key="path")
        if taken := set(table.header) & set(ITEM_TYPES) - set(ROLE_FAMILIES):
            raise InputError(f"{min(taken)!r} is an analysis task and cannot be a piece label.")
        entries: dict[Path, Entry] = {}
        for line, row in zip(table.lines, table.rows, strict=True):
            cells = {k: v.strip() for k, v in zip(table.header, row, strict=False) if k}
            file = (path.parent / cells["path"].replace("\\", "/")).resolve()
            try:
                if not cells["path"] or file in entries:
                    raise InputError(f"the path {cells['path']!r} is empty or stands twice.")
                entries[file] = _entry(
                    {k: " ".join(unicodedata.normalize("NFC", v).split()) for k, v in cells.items()}
                )
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
    return entries


def _entry(cells: dict[str, str]) -> Entry:
    roles = {family: cells[family].lower() for family in ROLE_FAMILIES if family in cells}
    for family, role in roles.items():
        if role and role not in ROLES:
            raise InputError(f"the {family} role {role!r} is none of {', '.join(ROLES)}.")
    years = typed_years(cells["year"]) if cells.get("year") else None
    until = cells.get("labelled_until")
    return Entry(
        corpus=cells.get("corpus") or None,
        title=cells.get("title") or None,
        composer=cells.get("composer") or None,
        year=years.first if years else None,
        year_end=years.last if years else None,
        work=cells.get("work") or None,
        roles=roles,
        labels={k: v for k, v in cells.items() if v and k not in _FIELDS + ROLE_FAMILIES},
        labelled_until=float(number(until.replace(",", "."))) if until else None,
        idiom=parse_choice(cells.get("idiom")),
    )
