"""Notes outside the chord against Humdrum's `dissonant`, which Verovio includes.

That tool names dissonances between voices and knows no chords, so it is a second opinion and no
truth. It has no name for a consonant passing note, and names a chord's seventh.
"""

from collections import Counter
from pathlib import Path

import verovio
from music21.humdrum.spineParser import hdStringToNote

from learners.metrics import match_counts
from scoregraph.model.analysis import Pattern
from scoregraph.model.score import Score

_LETTERS = {
    "passing": "pvq", "neighbour": "nwb", "suspension": "s", "anticipation": "a", "escape": "e",
    "appoggiatura": "t",
}  # fmt: skip
KINDS = tuple(_LETTERS)


def dissonant_counts(path: Path, score: Score, found: list[Pattern]) -> Counter[str]:
    """For a kern file without divided spines. A note is known by its pitch and its onset."""
    named = _named_notes(path)
    counts: Counter[str] = Counter()
    for kind, letters in _LETTERS.items():
        theirs = {(onset, midi) for onset, midi, letter in named if letter in letters}
        notes = [pattern.notes[0] for pattern in found if pattern.kind == kind]
        ours = {(score.quarters(score.notes.onset_ticks[x]), score.notes.midi[x]) for x in notes}
        counts.update(match_counts(kind, theirs, ours))
        counts[f"{kind} consonant"] += len(ours - {(onset, midi) for onset, midi, _ in named})
    return counts


def _named_notes(path: Path) -> list[tuple[float, int, str]]:
    """The tool puts a spine of letters beside each voice. `g` marks the voice that strikes."""
    toolkit = verovio.toolkit()
    text = toolkit.convertHumdrumToHumdrum(path.read_text() + "\n!!!filter: dissonant\n")
    rows = [x.split("\t") for x in text.splitlines() if x and not x.startswith(("!", "*", "="))]
    named = []
    for spine in range(0, len(rows[0]), 2):
        now, sounding = 0.0, (0.0, 0)
        for token, letter in (row[spine : spine + 2] for row in rows):
            if token != ".":
                event = hdStringToNote(token)
                if event.isNote and "]" not in token and "_" not in token:
                    sounding = (now, event.pitch.midi)
                now += float(event.quarterLength)
            if letter.lower() not in (".", "g"):
                named.append((*sounding, letter.lower()))
    return named
