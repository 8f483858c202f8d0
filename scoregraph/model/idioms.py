"""The kinds of music that are analysed in different terms."""

from typing import Literal, get_args

Idiom = Literal["tonal", "modal polyphony", "lead sheet", "single melody", "not tonal"]
IDIOMS: tuple[Idiom, ...] = get_args(Idiom)
