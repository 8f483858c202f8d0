"""All kinds of patterns by name, with what was measured of each. Nothing here imports torch."""

from dataclasses import dataclass

from learners.cards import Card
from learners.tasks.patterns import imitation, outside_notes, part_writing, tendency_notes
from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.kinds import descriptions, ranked_kinds
from scoregraph.errors import InputError

_TRUSTED_FROM = 0.5
_ONLY_BY_PEOPLE = {
    "ascending 5-6": (
        SEQUENCES,
        "Ascending 5-6: over a bass that rises by step, each fifth moves on to a sixth.",
    )
}


@dataclass(frozen=True)
class KnownKind:
    """A kind, and how far the model's finds of it can be trusted."""

    name: str
    family: str
    description: str
    precision: float | None
    """The share of its finds that were right; none if it has not been measured."""
    finds: int
    """How many finds that share is of."""
    against: str
    """What said whether they were right."""
    suggestion: bool
    """Whether it is right less than half the time, or has not been measured."""
    looked_for: bool
    """False for a kind that only people add."""


def known_kinds(card: Card) -> list[KnownKind]:
    """Family by family. The card is that of a `patterns` model."""
    described = {
        name: (module.FAMILY, text)
        for module in (outside_notes, part_writing, tendency_notes, imitation)
        for name, text in module.KINDS.items()
    }
    for kind in sorted(ranked_kinds(), key=lambda kind: kind.family):
        described.setdefault(kind.name, (kind.family, descriptions()[kind.name]))
    kinds = []
    for name, (family, text) in (described | _ONLY_BY_PEOPLE).items():
        measured = card.vocabulary["patterns"].get("measured", {}).get(name, {})
        precision = measured.get("precision")
        doubtful = precision is None or precision < _TRUSTED_FROM
        facts = (precision, measured.get("finds", 0), measured.get("against", ""), doubtful)
        kinds.append(KnownKind(name, family, text, *facts, looked_for=name in described))
    return kinds


def kinds_named(card: Card, text: str) -> list[str]:
    """The kinds that a name means: its own, those of its family, or several parted by `|`."""
    known, found = known_kinds(card), []
    for word in text.split("|"):
        own = [x.name for x in known if _plain(word) == _plain(x.name)]
        own = own or [x.name for x in known if _plain(word) == _plain(x.family)]
        if not own:
            names = ", ".join(kind.name for kind in known)
            raise InputError(f"There is no pattern {word.strip()!r}. The kinds are {names}.")
        found += own
    return found


def _plain(name: str) -> str:
    """Without case, hyphens, plurals and the word that people add, as in `Passing notes`."""
    spelled = name.lower().replace("neighbor", "neighbour").replace("schemata", "schema")
    words = [
        word.removesuffix("s")
        for word in spelled.replace("-", " ").replace("\N{EN DASH}", " ").replace("_", " ").split()
    ]
    return " ".join(words[:-1] if words[1:] and words[-1] in ("note", "tone", "point") else words)
