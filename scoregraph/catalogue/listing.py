"""What a catalogue lists of a score, worked out from its metadata."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from scoregraph.catalogue.composers import Composer, composer_of, plain
from scoregraph.catalogue.numbers import numbers_in, stated_numbers
from scoregraph.catalogue.placeholders import stated
from scoregraph.catalogue.years import years_in

_ROMAN = {"I": 1, "V": 5, "X": 10, "L": 50}


@dataclass(frozen=True)
class Listing:
    """A score's place in the catalogue. What is None is not known."""

    composer: Composer | None = None
    year: int | None = None
    year_end: int | None = None
    """The last year of a range."""
    catalogue: str | None = None
    """Its opus and catalogue numbers, such as `op. 59 no. 3; D. 776`."""
    work_title: str | None = None
    """Of the work that it is a movement of, with that work's number."""
    movement: str | None = None
    """Its number in that work, such as `2` or `7a`."""


def listing_of(title: str, composer: str, metadata: Mapping[str, str]) -> Listing:
    """docs/graph.md lists the keys of the metadata."""
    facts = {name: stated(text) for name, text in metadata.items()}
    years = years_in(facts.get("date", ""))
    work, movement = facts.get("work", ""), movement_number(facts.get("movement_number", ""))
    # Many files give a single piece one title twice, as its work's and its movement's.
    is_part = plain(facts.get("movement", "")) != plain(work) and (
        movement or facts.get("movement")
    )
    numbers = _numbers(title, facts)
    if work and not numbers_in(work):
        own = _opus(facts, whole=True) if facts.get("catalogue_of") == "movement" else numbers
        work = ", ".join([work, *own[:1]])
    return Listing(
        composer=_composer(stated(composer), facts),
        year=years.first if years else None,
        year_end=years.last if years else None,
        catalogue="; ".join(numbers) or None,
        work_title=work if work and is_part else None,
        movement=movement or None,
    )


def movement_number(text: str) -> str:
    """`3` for `Mvmt. 3`, `03` and `III.`, and nothing where there is no number."""
    if found := re.search(r"(?<!\d)0*(\d{1,4}[a-z]?)\b", text):
        return found[1]
    if not (found := re.search(r"\b[IVXL]{1,7}\b", text)):
        return ""
    values = [_ROMAN[letter] for letter in found[0]]
    return str(sum(-a if a < b else a for a, b in zip(values, [*values[1:], 0], strict=True)))


def _numbers(title: str, facts: Mapping[str, str]) -> list[str]:
    """One number of each catalogue: from its own field, or else from the titles."""
    found = [*_opus(facts), *stated_numbers(facts.get("catalogue", ""))]
    for text in (
        facts.get("movement", ""),
        title,
        facts.get("work", ""),
        facts.get("subtitle", ""),
    ):
        found += numbers_in(text)
    by_catalogue: dict[str, str] = {}
    for number in found:
        known = by_catalogue.setdefault(number.split()[0], number)
        if number.startswith(f"{known} no. "):
            by_catalogue[number.split()[0]] = number
    return list(by_catalogue.values())


def _opus(facts: Mapping[str, str], *, whole: bool = False) -> list[str]:
    """With `whole`, without the piece's number within the opus."""
    opus = facts.get("opus", "")
    if re.fullmatch(r"\d+[a-z]?(\W+\w*\W*\d+)?", opus):
        # A bare "work number" may as well be that of a catalogue which the title names.
        named = numbers_in(f"{facts.get('work', '')} {facts.get('movement', '')}")
        if any(number.split()[1] == opus for number in named if not number.startswith("op.")):
            return []
        opus = f"op. {opus}"
    numbers = stated_numbers(opus)
    within = movement_number(facts.get("number", ""))
    if numbers and within and not whole and " no. " not in numbers[0]:
        numbers[0] += f" no. {within}"
    return numbers


def _composer(name: str, facts: Mapping[str, str]) -> Composer | None:
    if not name:
        return None
    person = composer_of(name)
    born, died = (years_in(facts.get(f"composer_{event}", "")) for event in ("born", "died"))
    wikidata = re.search(r"\bQ[1-9]\d*\b", facts.get("composer_wikidata", ""))
    return replace(
        person,
        born=born.first if born else person.born,
        died=died.first if died else person.died,
        wikidata=wikidata[0] if wikidata else None,
    )
