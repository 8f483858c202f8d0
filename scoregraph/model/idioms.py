"""The kinds of music that are analysed in different terms. `idiom_rules.py` tells them apart."""

from dataclasses import dataclass
from typing import Literal, get_args

from scoregraph.errors import InputError

Idiom = Literal["tonal", "modal polyphony", "lead sheet", "single melody", "not tonal"]
IDIOMS: tuple[Idiom, ...] = get_args(Idiom)

IdiomSource = Literal["notes", "corpus", "score"]
"""Found in the notes, or chosen by a person for a whole corpus or for the one score."""

AUTOMATIC = "automatic"
"""What a person says to take a choice back."""


@dataclass(frozen=True, slots=True)
class ScoreIdiom:
    """Which kind of music a score is, and why."""

    name: Idiom
    reason: str
    """A sentence or two for a musician."""
    source: IdiomSource = "notes"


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
