"""Telling from a score's notes which kind of music it is. docs/idioms.md has the method.

Each rule gives its reason, or None. Where none has enough evidence, the music counts as tonal.
"""

from collections.abc import Sequence

from scoregraph.catalogue.years import years_in
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.score import Score
from scoregraph.model.texture import Texture

_MEASURES_PER_SIGN = 8
"""Figures or chord symbols that are rarer than one in so many measures decide nothing."""
_ONE_LINE = 0.1
"""A melody may have double stops or alternative notes for this share of its time."""
_ONE_LINE_UNDER_SYMBOLS = 0.25
_FEW_CHORDS = 0.2
"""Where chords take less of the time, it is chance which they are."""
_LEAST_NOTES = 40
"""With fewer, several voices are not called anything but tonal."""
_MEASURES_PER_FERMATA = 6
_HIGHEST_SUNG = 82
"""The B flat above the treble staff."""
_MODAL_POINTS = 23
_MODAL_POINTS_IF_EARLY = 19
_EARLY = 1600


def idiom_of(score: Score, layers: Sequence[Analysis] = ()) -> ScoreIdiom:
    """The idiom that a stored score has, and for any other score that of its notes.

    Of the `layers`, only figures and chord symbols count.
    """
    return score.idiom or find_idiom(score, layers)


def find_idiom(score: Score, layers: Sequence[Analysis] = ()) -> ScoreIdiom:
    """What the notes and the stated harmony say, whatever a person has chosen."""
    if not score.notes.duration_ticks.any():
        return ScoreIdiom("tonal", "It has no notes to tell by.")
    texture = Texture(score)
    if _states(score, layers, "symbols"):
        if texture.together < _ONE_LINE_UNDER_SYMBOLS:
            return ScoreIdiom("lead sheet", "It is one melody with chord symbols.")
        return ScoreIdiom("tonal", "It has chord symbols over written harmony.")
    if _states(score, layers, "figures"):
        return ScoreIdiom("tonal", "It has a figured bass, which states its chords.")
    if reason := _without_key(texture):
        return ScoreIdiom("not tonal", reason)
    if texture.together < _ONE_LINE:
        if reason := _implying_chords(texture):
            return ScoreIdiom("tonal", reason)
        return ScoreIdiom("single melody", "It is one line, without chords, figures or symbols.")
    if texture.notes < _LEAST_NOTES:
        return ScoreIdiom("tonal", "It is too short to tell, and so counts as tonal.")
    if _pauses_like_a_chorale(score):
        return ScoreIdiom("tonal", "Its phrases end at fermatas, as in a chorale or hymn.")
    if reason := _renaissance(score, texture) or _medieval(texture):
        return ScoreIdiom("modal polyphony", reason)
    return ScoreIdiom("tonal", _tonal(texture))


def _states(score: Score, layers: Sequence[Analysis], task: str) -> bool:
    signs = sum(len(layer.items) for layer in preferred(layers) if layer.task == task)
    return signs * _MEASURES_PER_SIGN >= len(score.measures)


def _without_key(texture: Texture) -> str | None:
    """The fewer of its chords are those of tonal music, the less chromaticism it takes."""
    has_chords = texture.chordal >= _FEW_CHORDS
    common = texture.common_chords if has_chords else 0.5
    if texture.notes < _LEAST_NOTES or texture.outside_scales <= 0.1 + 0.35 * common:
        return None
    scales = (
        f"from one moment to the next {texture.outside_scales:.0%} of its pitches lie outside "
        "any major or minor scale."
    )
    if not has_chords:
        return scales.capitalize()
    amount = f"Only {common:.0%}" if common >= 0.005 else "None"
    return f"{amount} of its chords are triads or common seventh chords, and {scales}"


def _implying_chords(texture: Texture) -> str | None:
    """A long line that modulates over an instrument's whole compass is its own bass."""
    if texture.notes < 100 or texture.compass < 22 or texture.pitch_classes < 9:
        return None
    return (
        f"It is one line, but it ranges over {texture.compass} semitones and leaves its scale, "
        "so it implies its chords, as Bach's solo suites do."
    )


def _pauses_like_a_chorale(score: Score) -> bool:
    pauses = len({mark.onset_ticks for mark in score.marks if mark.kind == "fermata"})
    return pauses > 1 and pauses * _MEASURES_PER_FERMATA >= len(score.measures)


def modal_points(texture: Texture) -> float:
    """How much a piece is like the counterpoint of the sixteenth century, up to 30."""

    def reached(share: float, full: float) -> float:
        return min(share / full, 1)

    triads = texture.triads if texture.chordal >= _FEW_CHORDS else 0.65
    points = (
        9 * reached(triads, 0.8)
        + 6 * reached(texture.long_notes, 0.6)
        + 6 * reached(texture.syncopes, 0.06)
        + 5 * (1 - reached(texture.dominant_sevenths, 0.12))
        + 4 * (1 - reached(texture.struck_dissonances, 0.25))
    )
    return points if texture.highest_midi <= _HIGHEST_SUNG else points - 3


def _renaissance(score: Score, texture: Texture) -> str | None:
    """A date in the file tips a doubtful case.

    Without a suspension, only its length tells a piece in plain triads from a first exercise.
    """
    is_note_against_note = texture.notes >= 150 and texture.triads >= 0.95
    if not texture.suspensions and not is_note_against_note:
        return None
    years, points = years_in(score.metadata.get("date", "")), modal_points(texture)
    is_early = years is not None and years.first < _EARLY
    if points < (_MODAL_POINTS_IF_EARLY if is_early else _MODAL_POINTS):
        return None
    facts = [f"{texture.long_notes:.0%} of its notes are half notes or longer"]
    if texture.chordal >= _FEW_CHORDS:
        facts.append(f"{texture.triads:.0%} of its chords are plain triads")
        facts.append(f"{texture.dominant_sevenths:.0%} are dominant sevenths")
    motion = "in consonances and suspensions" if texture.suspensions else "from triad to triad"
    reason = f"Its voices move {motion}: {', '.join(facts)}."
    return reason if points >= _MODAL_POINTS else f"{reason} Its file dates it to {years}."


def _medieval(texture: Texture) -> str | None:
    """Before the triad: a few voices in one register, which rest on perfect consonances."""
    is_close = texture.compass <= 26 and texture.together >= 0.5
    if texture.notes < 100 or not (is_close and texture.ends_bare) or texture.bare < 0.2:
        return None
    return (
        f"Its voices lie close together, sound bare fifths and fourths {texture.bare:.0%} of the "
        "time, and end without a third."
    )


def _tonal(texture: Texture) -> str:
    scales = f"Of its pitches, {1 - texture.outside_scales:.0%} keep to major and minor scales"
    if texture.chordal < _FEW_CHORDS:
        return f"{scales}, and its voices do not move as in modal counterpoint."
    chords = f"{texture.common_chords:.0%} of its chords are triads or common seventh chords"
    return f"{scales}, and {chords}; {texture.dominant_sevenths:.0%} are dominant sevenths."
