"""What kern's reference records and the header of a RomanText analysis say of a piece."""

import html
import re

from scoregraph.catalogue.placeholders import stated
from scoregraph.catalogue.years import years_in

_RECORD = re.compile(r"(?m)^!!!([A-Z]{3})\d*(@{1,2}[\w-]+)?[ \t]*:(.*)$")
_FIELD = re.compile(r"(?m)^[ \t]*([A-Za-z]{1,12})[ \t]*:(.*)$")
_CATALOGUE_FIELDS = ("bwv", "kv", "k", "woo", "hob")


def kern_header(text: str) -> dict[str, str]:
    """A record in the original language goes before its translations."""
    records: dict[str, str] = {}
    found = _RECORD.findall(text)
    for key, _, value in sorted(found, key=lambda x: bool(x[1]) and not x[1].startswith("@@")):
        words = re.sub(r"<sup>\w*</sup>|</?(?:i|b|em|sub)>", "", value)
        if words := stated(html.unescape(words)):
            records.setdefault(key, words)
    # Attributed, and suspected.
    composer = records.get("COM") or records.get("COA") or records.get("COS", "")
    life = years_in(records.get("CDT", ""))
    facts = {
        "composer": composer,
        "catalogue": records.get("SCT", ""),
        "opus": records.get("OPS", ""),
        "number": records.get("ONM", ""),
        "date": records.get("ODT", ""),
        "publisher": records.get("PPR", ""),
    }
    if life and life.last:
        facts |= {"composer_born": str(life.first), "composer_died": str(life.last)}
    return facts | _kern_titles(records)


def _kern_titles(records: dict[str, str]) -> dict[str, str]:
    """With a movement's number the title is the work's. Without one it is a piece's in a set."""
    title, parent = records.get("OTL", ""), records.get("OPR", "")
    designation = records.get("OMD", "").rstrip(".")
    if "OMV" in records:
        movement = title if title and parent else designation
        return {"work": parent or title, "movement": movement, "movement_number": records["OMV"]}
    if title and parent:
        piece = {"work": parent, "movement": title, "movement_number": records.get("ONM", "")}
        return piece | {"title": title, "catalogue_of": "movement"}
    return {"title": title or parent}


def analysis_header(text: str) -> dict[str, str]:
    """The fields before the first measure of a RomanText file."""
    fields: dict[str, str] = {}
    for name, value in _FIELD.findall(re.split(r"(?m)^\s*m\d", text, maxsplit=1)[0]):
        if stated(value):
            fields.setdefault(name.lower(), stated(value))
    numbers = [f"{name.upper()} {fields[name]}" for name in _CATALOGUE_FIELDS if name in fields]
    title = fields.get("title") or fields.get("piece") or fields.get("work", "")
    facts = {
        "title": title,
        "composer": fields.get("composer", ""),
        "catalogue": "; ".join(numbers),
        "opus": fields.get("opus", ""),
        "date": fields.get("year", ""),
    }
    if "movement" in fields:
        facts |= {"title": "", "work": title, "movement_number": fields["movement"]}
    return facts
