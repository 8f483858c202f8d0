"""The kinds of music that are analysed in different terms. `idiom_rules.py` tells them apart."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from scoregraph.errors import InputError

Idiom = Literal["tonal", "modal polyphony", "lead sheet", "single melody", "not tonal"]
IDIOMS: tuple[Idiom, ...] = get_args(Idiom)

IdiomSource = Literal["notes", "corpus", "score"]
"""Found in the notes, or chosen by a person for a whole corpus or for the one score."""

AUTOMATIC = "automatic"
"""What a person says to take a choice back."""

WITHHELD: dict[Idiom, tuple[str, ...]] = {
    "tonal": ("keys",),
    "lead sheet": ("keys",),
    "modal polyphony": ("harmony", "form", "keys"),
    "single melody": ("harmony", "cadence", "form", "patterns"),
    "not tonal": ("harmony", "cadence", "form", "keys"),
}
"""What would mislead in each kind of music. Where there are numerals, they have the keys."""
PATTERNS_WITHOUT_CHORDS: dict[Idiom, tuple[str, ...]] = {
    "modal polyphony": ("suspension", "subject", "entry"),
    "single melody": (),
    "not tonal": ("subject", "entry"),
}
"""The only kinds of patterns that are found in these. The other idioms may have all."""
IDIOM_TASKS = ("harmony", "cadence", "form", "patterns", "keys")
"""A model's layer of these says under `idiom` in its `made_from` for which it was made.

It says nothing for tonal music. One that its own idiom withholds has been asked for.
"""


@dataclass(frozen=True, slots=True)
class ScoreIdiom:
    """Which kind of music a score is, and why."""

    name: Idiom
    reason: str
    """A sentence or two for a musician."""
    source: IdiomSource = "notes"


def chosen_idiom(name: Idiom) -> ScoreIdiom:
    """What a person has said of a score outside a library."""
    return ScoreIdiom(name, "You have chosen it.", "score")


def settled_idiom(
    found: ScoreIdiom, own: Idiom | None, by_corpus: Mapping[str, Idiom | None]
) -> ScoreIdiom:
    """A choice for the score goes before one for its first corpus, and that before the notes."""
    notes = f"Its notes say: {found.name}."
    if own:
        return ScoreIdiom(own, f"Chosen for this score. {notes}", "score")
    for corpus, idiom in sorted(by_corpus.items()):
        if idiom:
            return ScoreIdiom(idiom, f"Chosen for the corpus {corpus}. {notes}", "corpus")
    return found


def parse_idiom(text: str) -> Idiom:
    """An idiom as people type it: `modal` and `not-tonal` will do."""
    words = " ".join(text.lower().replace("-", " ").replace("_", " ").split())
    short: dict[str, Idiom] = {
        "modal": "modal polyphony",
        "melody": "single melody",
        "atonal": "not tonal",
    }
    if idiom := next((name for name in IDIOMS if name == words), short.get(words)):
        return idiom
    raise InputError(f"{text!r} is no idiom. The idioms are {', '.join(IDIOMS)}.")


def parse_choice(text: str | None) -> Idiom | None:
    """A person's choice of an idiom. None, for nothing or `automatic`, leaves it to the notes."""
    if not text or text.strip().lower() in ("", "auto", AUTOMATIC):
        return None
    return parse_idiom(text)
