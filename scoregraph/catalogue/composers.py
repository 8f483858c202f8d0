"""Composers' names, and whether two of them name one person."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from scoregraph.catalogue.decorations import DOUBT, has_stray_bracket, undecorated
from scoregraph.catalogue.years import years_in

_PARTICLES = {"van", "von", "v", "de", "du", "da", "di", "del", "der", "des", "sir", "dame"}
_GENERATIONS = {"i": "i", "sr": "i", "ii": "ii", "jr": "ii", "iii": "iii"}
_OLDER = r"(?i)\((?:I|sr\.?|sen\.?|senior|vater|père|father|the elder|der ältere)\)"
_YOUNGER = r"(?i)\((?:II|jr\.?|jun\.?|junior|sohn|fils|son|the younger|der jüngere)\)"
_LIFE = re.compile(r"[,;]?\s*[(\[]?\s*(?:(?:b|ca?|fl|d)\.\s*|[*†]\s*)?\d{4}\b(?:[^A-Za-z]|ca?\.)*$")
_REMARK = re.compile(
    rf"""[(\[][^()\[\]]*\b(?i:{DOUBT}|arr|after|school|circle)\b[^()\[\]]*[)\]]
    | [(\[](?!n[ée]e|geb|born\b)[a-z][^()\[\]\d]*[)\]]$
    | \b(?i:(?:{DOUBT})\b\.?(?:\ (?:to|à|a)\b)?)
    | [(\[]?\?+[)\]]?""",
    re.VERBOSE,
)
"""What makes a name less than the plain statement that this person wrote the piece."""
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "\u02bb": ""})
FACTS = ("born", "died", "wikidata")
_LONGEST_CREDIT = 400
"""A longer text is not taken apart."""
_YEARS_IN_DOUBT = 5
"""Sources differ by this much on when one person was born or died."""


@dataclass(frozen=True)
class Composer:
    """A person, as a file names them or as the library knows them."""

    name: str
    born: int | None = None
    died: int | None = None
    wikidata: str | None = None
    spellings: tuple[str, ...] = ()
    """All the names that stand for this person in the library."""
    named: bool = False
    """Whether someone has chosen the `name`, so that no fuller one takes its place."""
    confirmed: tuple[str, ...] = ()
    """The spellings on which someone has decided, by editing, merging or splitting."""
    edited: tuple[str, ...] = ()
    """Those of the `FACTS` that someone has set or taken away. No score changes them."""

    @property
    def facts(self) -> tuple[int | None, int | None, str | None]:
        """The dates and the Wikidata id."""
        return self.born, self.died, self.wikidata

    @property
    def names(self) -> tuple[str, ...]:
        """The name and the other spellings, each once."""
        return tuple(dict.fromkeys((self.name, *self.spellings)))


@dataclass(frozen=True)
class NameParts:
    """In lower case, without accents and particles."""

    family: str
    given: tuple[str, ...] = ()
    generation: str = ""
    remark: str = ""
    """Such as `attrib` or `?`. With one, the name is not the person's own."""


def composer_of(text: str) -> Composer:
    """Read a credit such as `[Mozart, W. A.] (1756-1791)`. The name gets its natural order."""
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if len(name) > _LONGEST_CREDIT:
        return Composer(name)
    name, remark = _without_last_remark(undecorated(name))
    born = died = None
    if (life := _LIFE.search(name)) and life.start() and (years := years_in(life[0])):
        name = undecorated(name[: life.start()])
        # One year alone may as well be that of the piece.
        if years.last and years.last - years.first > 15:
            born, died = years.first, years.last
        if remark.startswith("?") and life[0][-1].isdigit():
            # The doubt is about the last year.
            remark = ""
    return Composer(natural_order(name + remark), born, died)


def _without_last_remark(name: str) -> tuple[str, str]:
    """A name, and the remark that ends it."""
    remark = next((x for x in _REMARK.finditer(name) if x.end() == len(name)), None)
    bare = name[: remark.start()].rstrip(" ,") if remark else ""
    return (bare, name[len(bare) :]) if bare else (name, "")


def natural_order(name: str) -> str:
    """`Mozart, W. A.` as `W. A. Mozart`. A list of names, or a name with a title, stays as is."""
    if len(name) > _LONGEST_CREDIT:
        return name
    bare, remark = _without_last_remark(name)
    if remark:
        return natural_order(bare) + remark
    if (first := _REMARK.match(name)) and (bare := name[first.end() :].lstrip()):
        return name.removesuffix(bare) + natural_order(bare)
    people = name.split("; ")
    if people[1:] and all("," in person for person in people):
        return "; ".join(map(natural_order, people))
    # A comma within brackets parts no names.
    family, *rest = (part.strip() for part in re.split(r",(?![^(\[]*[)\]])", name))
    if not rest or not rest[0] or re.search(r"(?i)\d|[;&/:]|\b(and|und|et|arr|ed)\b", name):
        return name
    if plain(rest[0]) in _GENERATIONS or any(plain(x) not in _GENERATIONS for x in rest[1:]):
        return name
    surnames = [word for word in plain(family).split() if word not in _PARTICLES]
    given = [word for word in plain(rest[0]).split() if len(word) > 1 and word not in _PARTICLES]
    if len(family.split()) > 1 and len(surnames) > 1 and len(given) > 1:
        return name
    space = "" if re.search(r"\b[dl]['\N{RIGHT SINGLE QUOTATION MARK}]$", rest[0]) else " "
    return " ".join([f"{rest[0]}{space}{family}", *rest[1:]])


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
    bare = "".join(sign for sign in letters if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W_]+", bare))


def name_parts(name: str) -> NameParts:
    """What counts in a name. A maiden name in brackets does not, and `JS` is two initials."""
    name = natural_order(name)
    for bracket, generation in ((_OLDER, "I"), (_YOUNGER, "II")):
        if re.search(bracket, name):
            name = f"{re.sub(bracket, '', name)} {generation}"
    remark = " ".join(plain(found) or "?" for found in _REMARK.findall(name))
    name = re.sub(r"\([^()]*\)|\[(?:n[ée]e|geb|born)\b[^][]*\]", " ", _REMARK.sub(" ", name))
    if not name.isupper():
        name = re.sub(r"\b(?!II)[A-Z]{2,3}\b(?= )", lambda found: " ".join(found[0]), name)
    # The "v." of "L. v. Beethoven" is a particle, and the "V." of "V. Bellini" is not.
    words = plain(name).split() or [name.strip()]
    words[1:-1] = [word for word in words[1:-1] if word not in _PARTICLES]
    if words[1:] and words[0] in _PARTICLES - {"v"}:
        del words[0]
    generation = _GENERATIONS[words.pop()] if words[1:] and words[-1] in _GENERATIONS else ""
    return NameParts(words[-1], tuple(words[:-1]), generation, remark)


def sort_name(name: str) -> str:
    """The family name first, as a catalogue orders them."""
    parts = name_parts(name)
    return " ".join((parts.family, *parts.given, parts.generation or parts.remark)).strip()


def names_agree(first: str, second: str) -> bool:
    """Whether they have one family name, and each given name is the other's or its initial."""
    one, other = name_parts(first), name_parts(second)
    if replace(one, given=()) != replace(other, given=()):
        return False
    return len(one.given) == len(other.given) and all(map(_abbreviates, one.given, other.given))


def _abbreviates(first: str, second: str) -> bool:
    short, long = sorted((first, second), key=len)
    return short == long or (len(short) <= 2 and long.startswith(short))


def are_two(first: Composer, second: Composer) -> bool:
    """Whether their Wikidata ids or their dates show them to be two people."""
    if first.wikidata and second.wikidata:
        return first.wikidata != second.wikidata
    dates = ((first.born, second.born), (first.died, second.died))
    return any(a and b and abs(a - b) > _YEARS_IN_DOUBT for a, b in dates)


def spelled_alike(person: Composer, known: Sequence[Composer]) -> list[Composer]:
    """Those who have this name among their spellings, but for order, case and accents."""
    parts = name_parts(person.name)
    possible = [other for other in known if not are_two(person, other)]
    return (
        [other for other in possible if other.name == person.name]
        or [other for other in possible if person.name in other.spellings]
        or [other for other in possible if parts in map(name_parts, other.names)]
    )


def identify(person: Composer, known: Sequence[Composer]) -> Composer | None:
    """The one known composer that a person is. None if there is none, or a choice of several.

    A known spelling goes before all else, so what someone has merged or split stays so.
    """
    possible = [other for other in known if not are_two(person, other)]
    found = (
        spelled_alike(person, possible)
        or [other for other in possible if is_vouched_for(person, other)]
        or [other for other in possible if names_agree(person.name, other.name)]
    )
    return found[0] if len(found) == 1 else None


def is_vouched_for(first: Composer, second: Composer) -> bool:
    """Whether a Wikidata id, or one family name and the same dates, show two to be one."""
    one, other = name_parts(first.name), name_parts(second.name)
    if one.remark != other.remark:
        return False
    if first.wikidata and first.wikidata == second.wikidata:
        return True
    life = (first.born, first.died)
    return all(life) and life == (second.born, second.died) and one.family == other.family


def may_be_one(first: Composer, second: Composer) -> bool:
    """Whether it is worth asking a person: `Haydn`, `Joseph Haydn` and `Franz Joseph Haydn`."""
    one, other = name_parts(first.name), name_parts(second.name)
    if (one.family, one.remark) != (other.family, other.remark) or are_two(first, second):
        return False
    fewer, more = sorted((one.given, other.given), key=len)
    initials = iter(word[0] for word in more)
    return all(word[0] in initials for word in fewer)


def joined(known: Composer, other: Composer) -> Composer:
    """A known composer with what another mention adds: dates, an id, or a fuller name."""
    lacking = [fact for fact in FACTS if not getattr(known, fact) and fact not in known.edited]
    return replace(
        known,
        **{fact: getattr(other, fact) for fact in lacking},
        name=other.name if is_fuller(other.name, known.name) and not known.named else known.name,
        spellings=tuple(dict.fromkeys((*known.names, *other.names))),
        confirmed=tuple(dict.fromkeys((*known.confirmed, *other.confirmed))),
    )


def is_fuller(name: str, other: str) -> bool:
    """Whether a name is the other one, spelled more fully."""
    return names_agree(name, other) and fullness(name) > fullness(other)


def fullness(name: str) -> tuple[int, bool, bool, bool]:
    """Orders spellings: given names in full, then no stray bracket, usual case, accents."""
    in_full = sum(len(word) > 2 for word in name_parts(name).given)
    own = re.sub(r"\([^()]*\)", "", name)
    return (
        in_full,
        not has_stray_bracket(name),
        not (own.isupper() or own.islower()),
        not own.isascii(),
    )
