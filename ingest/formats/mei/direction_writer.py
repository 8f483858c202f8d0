"""Tempo marks, jumps and other words in MEI."""

import re

from ingest.formats.mei.vocabulary import time_stamp
from ingest.notation.directions import Direction
from scoregraph.elements import Element, child, xml_text
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure
from scoregraph.model.score import Score

_SMUFL = re.compile("([\ue000-\uf8ff]+)")
_NOTE_GLYPHS = {
    "\U0001d15d": "\ueca2", "\U0001d15e": "\ueca3", "♩": "\ueca5", "♪": "\ueca7",
    "\U0001d161": "\ueca9",
}  # fmt: skip
"""A text font lacks most of these notes, so they are printed from the music font."""
_NOTE = re.compile(rf"([{''.join(_NOTE_GLYPHS)}])(\.?)")
_DOT = "\uecb7"
_FUNCTIONS = {
    "segno": "segno", "coda": "coda", "fine": "fine", "da capo": "daCapo", "dal segno": "dalSegno",
}  # fmt: skip


def write_tempo(bar: Element, mark: Mark, score: Score, measure: Measure) -> None:
    """Its number is the one for playing it, since the text has the printed one."""
    rate = mark.quarters_per_minute
    element = child(
        bar,
        "tempo",
        **_place(score, measure, mark.onset_ticks),
        midi_bpm=f"{rate:.15g}" if rate else None,
    )
    fill_text(element, _NOTE.sub(lambda x: _NOTE_GLYPHS[x[1]] + (x[2] and _DOT), mark.text))


def write_direction(bar: Element, sign: Direction, score: Score, measure: Measure) -> None:
    """MEI has a repeat mark for each but "To Coda"."""
    place = _place(score, measure, measure.onset_ticks if sign.opens else measure.offset_ticks)
    function = _FUNCTIONS.get(sign.jump)
    element = child(bar, "repeatMark" if function else "dir", func=function, **place)
    if not sign.opens:
        child(element, "rend", sign.words, halign="right")


def write_times(bar: Element, score: Score, measure: Measure) -> None:
    """MEI counts a repeat only in words."""
    element = child(bar, "dir", **_place(score, measure, measure.offset_ticks))
    child(element, "rend", f"{measure.times}x", halign="right")


def _place(score: Score, measure: Measure, ticks: int) -> dict[str, object]:
    stamp = time_stamp(score.quarters(ticks - measure.onset_ticks), measure.meter.denominator)
    return {"tstamp": stamp, "staff": 1, "place": "above"}


def fill_text(element: Element, text: str, *, style: str | None = None) -> None:
    """Signs of the music font, such as the note of a metronome mark, name that font."""
    if element.tag in ("dynam", "fing"):
        element.text = xml_text(text)
        return
    for number, line in enumerate(text.split("\n")):
        if number:
            child(element, "lb")
        for piece in filter(None, _SMUFL.split(line)):
            if _SMUFL.fullmatch(piece):
                child(element, "rend", glyph_auth="smufl", fontstyle="normal").text = piece
            else:
                # Verovio drops a plain space beside a sign.
                spaced = re.sub("^ | $", "\N{NO-BREAK SPACE}", xml_text(piece))
                child(element, "rend", fontstyle=style).text = spaced
