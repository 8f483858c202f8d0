"""Match files, through partitura: a score's notes, each with the time at which it was played."""

import contextlib
import io
import math
import re
import tempfile
import warnings
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ingest.formats.match.lines import usable_lines
from ingest.formats.partitura.reader import draft_of_parts
from scoregraph.model.score import Score


def _load(text: str) -> tuple[Any, list[dict[str, str]], Any]:
    import partitura

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "score.match"
        path.write_bytes(text.encode("ascii", "replace"))
        performance, alignment, score = partitura.load_match(str(path), create_score=True)
    return performance[0], alignment, score[0]


def read_match(text: str) -> Score:
    """A note or signature that cannot be read costs only itself."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        text, unread = usable_lines(text)
        score = _read(text)
    return replace(score, warnings=(*unread, *score.warnings))


def _read(text: str) -> Score:
    performance, alignment, part = _load(text)
    draft = replace(draft_of_parts([part]), parts=["Piano"])
    for name, field in {"title": "piece", "composer": "composer", "performer": "performer"}.items():
        found = re.search(rf"(?m)^info\({field},'?(.*?)'?\)\.", text)
        draft.metadata[name] = found[1] if found else ""
    # A match file has its repeats written out as they were played, so only the tempo is of use.
    if found := re.search(r"(?m)^(?:scoreprop|info)\(tempoIndication,\[?([^,\])]*)", text):
        draft.add_words(0, 0, found[1], is_tempo=True)
    notes = {note["id"]: note for note in performance.notes}
    played = {a["score_id"]: notes[a["performance_id"]] for a in alignment if a["label"] == "match"}
    starts, times = draft.starts(), {}
    for note, head in zip(part.notes_tied, draft.heads, strict=True):
        if key := played.get(note.id):
            spot = (starts[head.bar] + head.position, head.midi, head.voice, not head.duration)
            times[spot] = (key["note_on"], key["note_off"] - key["note_on"])
    score = draft.finish()
    spots = (
        (Fraction(n.onset_ticks, score.ticks_per_quarter), n.midi, n.voice, not n.duration_ticks)
        for n in score.notes.rows()
    )
    seconds = np.array([times.get(spot, (math.nan, math.nan)) for spot in spots])
    remarks = list(score.warnings)
    if extra := len(notes) - len(played):
        remarks.append(f"{extra} played notes that are not in the score are left out.")
    return replace(
        score,
        notes=replace(score.notes, played_onset=seconds[:, 0], played_duration=seconds[:, 1]),
        warnings=tuple(remarks),
    )
