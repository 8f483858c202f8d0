"""Harmonies, cadences and phrases as DCML's table of labels, with the columns that ms3 writes.

`pivot` and the columns after it are ours, since DCML's labels cannot say these.
"""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.credits import credit_text
from ingest.annotations.dcml.places import place_columns
from ingest.annotations.endings import keys_to_restate
from ingest.annotations.figures import parse_figure
from ingest.annotations.labelled import (
    harmony_layer,
    harmony_of_reading,
    keyed_figure,
    origin_columns,
    pedal_ends,
    with_gaps,
)
from ingest.annotations.playing import playing_lines
from scoregraph.model.analysis import (
    CADENCE_TYPES,
    Alternative,
    Analysis,
    Cadence,
    Harmony,
    Segment,
)
from scoregraph.model.harmonies import own_alternatives
from scoregraph.model.harmony_as import nearest_chord
from scoregraph.model.score import Score
from scoregraph.theory.changes import changed_tones
from scoregraph.theory.chords import FRENCH, GERMAN, ITALIAN
from scoregraph.theory.dcml import CHORD_TYPES, degree_name
from scoregraph.theory.pitch import Key, accidental

_COLUMNS = (
    "mc", "mn", "quarterbeats", "quarterbeats_all_endings", "duration_qb", "mc_onset", "mn_onset",
    "timesig", "staff", "voice", "volta", "label", "globalkey", "localkey", "pedal", "chord",
    "special", "numeral", "form", "figbass", "changes", "relativeroot", "cadence", "phraseend",
    "chord_type", "globalkey_is_minor", "localkey_is_minor", "chord_tones", "added_tones", "root",
    "bass_note", "alt_label", "pivot", "harmony_source", "cadence_source", "form_source",
    "harmony_author", "cadence_author", "form_author", "harmony_model", "cadence_model",
    "form_model", "credit", "playing",
)  # fmt: skip
_TYPES = {quality: name for name, quality in CHORD_TYPES.items()}
_NINTHS = {"dominant-ninth": 2, "flat-ninth pentachord": -5}
_SIXTHS = {ITALIAN: ("It", "vii", "o"), GERMAN: ("Ger", "vii", "o"), FRENCH: ("Fr", "V", "")}
"""The name, and the numeral and form that DCML reads it as, applied to the dominant."""
_FORMS = {"o": "o", "+": "+", "MM7": "M", "mM7": "M", "o7": "o", "%7": "%", "+7": "+", "+M7": "+M"}

Row = dict[str, object]


def to_dcml_table(score: Score, layers: Sequence[Analysis]) -> str:
    harmonies = harmony_layer(layers).of(Harmony)
    changes, home = with_gaps(harmonies, score.duration_ticks), harmonies[0].chord.key
    chords, sources = dcml_chords(score, harmonies), _sources(layers)
    cadences = {c.onset_ticks: c.type for layer in layers for c in _tonal_cadences(layer)}
    phrases = [s for layer in layers for s in layer.of(Segment) if s.arrival_ticks is not None]
    starts, ends = {p.onset_ticks for p in phrases}, {p.arrival_ticks or 0 for p in phrases}
    times = sorted({*changes, *cadences, *starts, *ends})
    text = io.StringIO()
    table = csv.DictWriter(text, _COLUMNS, delimiter="\t", lineterminator="\n")
    table.writeheader()
    about = {"credit": credit_text(score), "playing": ". ".join(playing_lines(score))}
    key, places = home, place_columns(score, times, changes)
    for ticks, row in zip(times, places, strict=True):
        if harmony := changes.get(ticks):
            key = harmony.chord.key
            row |= _chord(harmony) | {"alt_label": "-".join(dcml_alternatives(harmony, home))}
            row["pivot"] = keyed_figure(harmony.pivot) if harmony.pivot else ""
        elif ticks in changes or ticks == times[0]:
            row |= {"chord": "@none", "numeral": "@none"}
        row["cadence"] = cadence = cadences.get(ticks, "")
        phrase = ("}" if ticks in ends else "") + ("{" if ticks in starts else "")
        row["phraseend"] = phrase
        label = f"{chords.get(ticks, '')}{'|' if cadence else ''}{cadence}{phrase}"
        row["label"] = with_home_key(label, home) if ticks == times[0] else label
        names = sources[ticks] | (about if ticks == times[0] else {})
        # A spreadsheet would run a name that starts with one of these signs.
        row |= {column: str(name).lstrip("=+-@ ") for column, name in names.items()}
        row |= {"globalkey": home, "localkey": degree_name(key, home)}
        row |= {"globalkey_is_minor": int(home.minor), "localkey_is_minor": int(key.minor)}
        table.writerow(row)
    return text.getvalue()


def _tonal_cadences(layer: Analysis) -> list[Cadence]:
    """DCML's syntax has no other."""
    return [cadence for cadence in layer.of(Cadence) if cadence.type in CADENCE_TYPES]


def _sources(layers: Sequence[Analysis]) -> dict[int, Row]:
    """Whose the labels at each time are. Where one phrase ends and one starts, the new one's."""
    sources: dict[int, Row] = defaultdict(dict)
    for layer in layers:
        for harmony in layer.of(Harmony):
            sources[harmony.onset_ticks] |= origin_columns(layer, harmony)
        for cadence in _tonal_cadences(layer):
            sources[cadence.onset_ticks] |= origin_columns(layer, cadence)
        phrases = [phrase for phrase in layer.of(Segment) if phrase.arrival_ticks is not None]
        signs = {x.arrival_ticks or 0: x for x in phrases} | {x.onset_ticks: x for x in phrases}
        for ticks, phrase in signs.items():
            sources[ticks] |= origin_columns(layer, phrase)
    return sources


def with_home_key(label: str, home: Key) -> str:
    """A piece's first label. In DCML's syntax a key needs a chord after it."""
    return f"{home}.@none{label}" if label.startswith(("|", "{", "}")) else f"{home}.{label}"


def dcml_alternatives(harmony: Harmony, home: Key) -> list[str]:
    """The labels of a person's other readings that name a chord. `home` is the piece's key."""
    labels = []
    for other in filter(None, map(_harmony_of, own_alternatives(harmony))):
        key = other.chord.key
        prefix = "" if key == harmony.chord.key else f"{degree_name(key, home)}."
        labels.append(prefix + dcml_chord(other))
    return labels


def _harmony_of(reading: Alternative) -> Harmony | None:
    found = harmony_of_reading(reading)
    return found if found.chord.tones else parse_figure(reading.numeral, reading.key)


def dcml_chords(score: Score, harmonies: Sequence[Harmony]) -> dict[int, str]:
    """The labels of harmonies and gaps by their times, with local keys and pedal points.

    The first harmony has the piece's key.
    """
    opening, closing = pedal_ends(harmonies)
    texts = dict.fromkeys(with_gaps(harmonies, score.duration_ticks), "@none")
    restated = keys_to_restate(score, harmonies)
    for before, harmony in zip([*harmonies[:1], *harmonies], harmonies, strict=False):
        key, ticks, text = harmony.chord.key, harmony.onset_ticks, dcml_chord(harmony)
        if ticks in opening:
            text = f"{_pedal(harmony.pedal, key)}[{text}"
        if ticks in closing:
            text += "]"
        if key != before.chord.key or ticks in restated:
            text = f"{degree_name(key, harmonies[0].chord.key)}.{text}"
        texts[ticks] = text
    return texts


def _pedal(tpc: int | None, key: Key) -> str:
    """The degree, in the case of the key's own triad on it. The dominant is major."""
    if tpc is None:
        return ""
    return degree_name(Key(tpc, 2 <= tpc - key.fifths <= 5 and tpc != key.tonic + 1), key)


def dcml_chord(harmony: Harmony) -> str:
    """The chord of a harmony's label, such as `V7(4)/ii`, without key, pedal point or cadence."""
    return str(_chord(harmony)["chord"])


def _chord(harmony: Harmony) -> Row:
    chord = nearest_chord(harmony)
    key, target, tones = chord.key, chord.tonicized_key, chord.tones[:4]
    figure = (("", "6", "64"), ("7", "65", "43", "2"))[len(tones) - 3][chord.inversion]
    applied = "" if target == key else degree_name(target, key)
    changes = harmony.all_changes
    if chord.quality in _SIXTHS:
        kind, numeral, form = _SIXTHS[chord.quality]
        usual = chord.inversion == 1 + (kind == "Fr")
        name = kind + ("" if usual else figure) + (f"({changes})" if changes else "")
        parts: Row = {"special": kind, "changes": ("b3" if kind != "Fr" else "b5") + changes}
        parts["relativeroot"] = f"V/{applied}".rstrip("/")
        if not figure:
            # `It` alone is the sixth chord, so its root position must be spelled out.
            name, kind, parts["special"] = f"viio(b3{changes})/V", "o", ""
    else:
        if chord.quality in _NINTHS:
            alter = (chord.root + _NINTHS[chord.quality] - target.fifths + 1) // 7
            changes = f"{accidental(alter)}9{changes}"
        kind = _TYPES.get(chord.quality, "Mm7")
        numeral = degree_name(Key(chord.root, tones[1] - tones[0] == -3), target)
        form = _FORMS.get(kind, "")
        name = numeral + form + figure + (f"({changes})" if changes else "")
        parts = {"changes": changes, "relativeroot": applied}
    # The figures of an augmented sixth count in the key of the dominant.
    scale = Key(target.tonic + 1) if chord.quality in _SIXTHS else target
    sounding, added = changed_tones(replace(chord, tonicized_key=scale), changes)
    ordered = [tone - key.tonic for tone in sounding]
    return parts | {
        "chord": f"{name}/{applied}".rstrip("/"),
        "numeral": numeral,
        "form": form,
        "figbass": figure,
        "chord_type": kind,
        "chord_tones": ", ".join(map(str, ordered)),
        "added_tones": ", ".join(str(tone - key.tonic) for tone in added),
        "root": chord.root - key.tonic,
        "bass_note": ordered[0] if ordered else "",
        "pedal": _pedal(harmony.pedal, key),
    }
