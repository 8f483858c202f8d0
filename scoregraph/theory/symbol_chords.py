"""Chord symbols as the chords that numerals name: `C6` is a triad with an added sixth."""

from scoregraph.theory.changes import Change, joined, scale_tone
from scoregraph.theory.chords import AUGMENTED_SIXTHS, QUALITIES, Chord
from scoregraph.theory.figured_bass import MAJOR_THIRD, MINOR_THIRD, step_above
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbols import Symbol

_OF_THIRDS = {name: tones for name, tones in QUALITIES.items() if name not in AUGMENTED_SIXTHS}
_SEVENTHS = (-2, 5)


def symbol_chord(symbol: Symbol, key: Key) -> Chord:
    """The chord on the symbol's root that has most of its tones, not yet applied to another key.

    A third that the symbol lacks is the key's, and major on the dominant. A bass that is foreign
    to the chord leaves it in root position.
    """
    own = _intervals(symbol)
    if not any(step_above(0, tone) == 3 for tone in own):
        is_dominant = symbol.root == key.tonic + 1
        third = scale_tone(symbol.root, 3, key) - symbol.root
        own.add(MINOR_THIRD if third <= MINOR_THIRD and not is_dominant else MAJOR_THIRD)
    steps = {step_above(0, tone) for tone in own} | {5}

    def likeness(quality: str) -> tuple[bool, bool, int, int]:
        tones = _OF_THIRDS[quality]
        adds_nothing = all(step_above(0, x) in steps for x in tones) and own >= set(tones[3:])
        return adds_nothing, tones[1] in own, len(own & set(tones)), -len(tones)

    quality = max(_OF_THIRDS, key=likeness)
    tones = [symbol.root + tone for tone in _OF_THIRDS[quality][:4]]
    inversion = next((i for i, tone in enumerate(tones) if (tone - symbol.bass) % 12 == 0), 0)
    return Chord(key, key, symbol.root, quality, inversion)


def symbol_changes(symbol: Symbol, chord: Chord) -> str:
    """What the symbol adds to its `symbol_chord`, alters in it or leaves out, as DCML's figures."""
    own = [symbol.root + tone for tone in sorted(_intervals(symbol))]
    by_step = {step_above(chord.root, tone): tone for tone in chord.tones}
    lacking = {step for step, tone in by_step.items() if tone not in own}
    changes = []
    for tone in (tone for tone in own if tone not in chord.tones):
        step = step_above(chord.root, tone)
        natural = by_step.get(step, scale_tone(chord.root, step, chord.tonicized_key))
        alter = (tone - natural) // 7
        if step in lacking:
            lacking.remove(step)
            changes.append(Change("", alter, step))
        else:
            # Beside a seventh and a third, these are the ninth, eleventh and thirteenth.
            is_extension = step in (2, 4, 6) and 7 in by_step and (3 not in lacking or step != 4)
            is_ninth = step == 2 and 3 not in lacking
            changes.append(Change("+", alter, step + 7 if is_extension or is_ninth else step))
    return joined([*changes, *(Change("-", 0, step) for step in lacking)])


def _intervals(symbol: Symbol) -> set[int]:
    """In fifths above the root. A seventh in the bass is one of the chord, as in `C/Bb`."""
    own = {tone - symbol.root for tone in symbol.tones}
    has_seventh = any(step_above(0, tone) == 7 for tone in own)
    bass = symbol.bass - symbol.root
    return own | {bass} if bass in _SEVENTHS and not has_seventh else own
