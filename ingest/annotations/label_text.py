"""Labels as musicians write them under a score: `C: I`, `vi = G: ii`, `G ped. [I64`, `G: PAC`."""

from collections.abc import Collection, Sequence

from ingest.annotations.labelled import harmony_of_reading, pedal_ends
from scoregraph.model.analysis import Cadence, Harmony
from scoregraph.model.harmonies import own_alternatives
from scoregraph.model.wording import wording
from scoregraph.theory.numerals import has_numeral
from scoregraph.theory.pitch import Key, class_name
from scoregraph.theory.romantext import full_figure

NO_CHORD = "NC"


def harmony_text(
    harmony: Harmony, key: Key | None, *, opens: bool, closes: bool, short: bool = False
) -> str:
    """The `key` that holds is not named. `opens` and `closes` are said of its pedal point.

    `short` numerals are for the eye, and the others read back as the very same chord.
    """

    def named(reading: Harmony, holding: Key | None) -> str:
        chord = reading.chord
        in_full = has_numeral(chord) and not short
        figure = full_figure(chord, reading.all_changes) if in_full else reading.text
        return figure if chord.key == holding else f"{chord.key}: {figure}"

    if harmony.pivot:
        left = harmony_of_reading(harmony.pivot)
        text = f"{named(left, key)} = {named(harmony, left.chord.key)}"
    else:
        text = named(harmony, key)
    for other in own_alternatives(harmony):
        text += f" or {named(harmony_of_reading(other), harmony.chord.key)}"
    if harmony.pedal is not None and opens:
        text = f"{class_name(harmony.pedal)} ped. [{text}"
    if harmony.pedal is not None and closes:
        text += "]"
    return text


def cadence_text(cadence: Cadence) -> str:
    """Such as `G: PAC`, or `phrygian on E`."""
    return f"{cadence.key}: {cadence.type}" if cadence.key else wording(cadence)


def harmony_texts(
    harmonies: Sequence[Harmony], *, short: bool = False, restated: Collection[int] = ()
) -> dict[int, str]:
    """By their onsets. A key is named at the start, where it changes, and where `restated`."""
    opening, closing = pedal_ends(harmonies)
    texts, key = {}, None
    for harmony in harmonies:
        ticks = harmony.onset_ticks
        opens, closes = ticks in opening, ticks in closing
        key = None if ticks in restated else key
        texts[ticks] = harmony_text(harmony, key, opens=opens, closes=closes, short=short)
        key = harmony.chord.key
    return texts
