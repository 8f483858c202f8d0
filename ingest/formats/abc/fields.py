"""The fields that say how a voice's notes are read: `K:`, `L:`, `M:` and `V:`."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction

from ingest.building.meter_groups import MeterGroup
from ingest.building.signatures import fifths_of, key_alters
from ingest.building.values import interval_fifths, interval_steps, meters_of, summed_meter
from ingest.files.text import number
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter
from scoregraph.theory.pitch import parse_class

ALTERS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}

_MODES = {
    "": 0, "maj": 0, "ion": 0, "lyd": 1, "mix": -1, "dor": -2, "m": -3, "min": -3, "aeo": -3,
    "phr": -4, "loc": -5,
}  # fmt: skip
_KEY = re.compile(
    r"(?P<tonic>[A-G][#b]?|[a-g][#b]?(?=m|\s|$))\s*"
    r"(?P<mode>(?i:(?:maj|ion|lyd|mix|dor|min|aeo|phr|loc)[a-z]*|m(?![a-z])))?"
)
_PROPERTY = re.compile(r'(\w+)\s*=\s*("[^"]*"|\S+)')
_CLEF = re.compile(
    r"(treble|alto|tenor|bass|baritone|soprano|mezzo\w*|perc|none|[CFGP])(\d?)([+-](?:8|15))?"
)
_ACCIDENTAL = re.compile(r"(\^\^|\^|__|_|=)([A-Ga-g])")
_SIZE = re.compile(r"[+-]?\d{1,2}(?:\.0*)?")
_TERM = re.compile(r"(\d[\d+ ]*)\)? */ *(\d+)")
_NAMED_CLEFS = {
    "treble": "G2", "soprano": "C1", "mezzo": "C2", "mezzosoprano": "C2", "alto": "C3",
    "tenor": "C4", "baritone": "F3", "bass": "F4",
}  # fmt: skip
_CLEF_OCTAVES = {"+8": 1, "-8": -1, "+15": 2, "-15": -2}
_SYMBOLS = {"C": Meter(4, 4), "C|": Meter(2, 2)}


@dataclass(frozen=True)
class Settings:
    """What holds for the next note of a voice."""

    meter: Meter | None = None
    unit: Fraction | None = None
    """In quarters."""
    alters: dict[str, int] = field(default_factory=lambda: key_alters(0))
    octaves: int = 0
    clef: tuple[str, str] = ("", "")
    """Its sign and its line, as far as the file names them."""
    clef_octaves: int = 0
    semitones: int = 0
    meter_group: MeterGroup | None = None
    drum_clef: bool = False
    drum_channel: bool = False
    slashes: bool = False

    @property
    def fifths(self) -> int | None:
        """`None` for a signature that is no run of fifths."""
        return fifths_of(self.alters)

    @property
    def transposition_fifths(self) -> int:
        """The transposition by `semitones`, on the line of fifths."""
        return interval_fifths(interval_steps(self.semitones), self.semitones)

    def with_default_unit(self) -> "Settings":
        """Without `L:`, a letter is a sixteenth in meters shorter than 3/4, and else an eighth."""
        short = self.meter is not None and self.meter.quarters < 3
        return replace(self, unit=self.unit or Fraction(1, 4 if short else 2))


def with_meter(settings: Settings, text: str) -> Settings:
    """Apply the value of an `M:`. A second meter in brackets or after `=` is an alternative."""
    if text.lower() in ("", "none") or text.upper() in _SYMBOLS:
        return replace(settings, meter=_SYMBOLS.get(text.upper()), meter_group=None)
    if not (terms := _TERM.findall(text)):
        raise InputError(f"{text[:20]!r} is not a time signature.")
    meters = meters_of(terms)
    if len(meters) > 1 and re.search(r"/ *\d+ *(=|[(\[] *\d+ */)", text):
        return replace(settings, meter=meters[0], meter_group=MeterGroup(meters, "interchanging"))
    group = MeterGroup(meters, "unclear") if len(meters) > 1 else None
    return replace(settings, meter=summed_meter(terms), meter_group=group)


def parse_unit(text: str) -> Fraction:
    """In quarters."""
    if (wholes := number(text.replace(" ", ""))) <= 0:
        raise InputError("the unit note length must be more than 0.")
    return 4 * wholes


def with_key(settings: Settings, text: str) -> tuple[Settings, list[str]]:
    """Apply the value of a `K:`. Also returns the words that mean nothing."""
    text = text.replace("♭", "b").replace("♯", "#")
    alters = settings.alters
    if text.startswith(("HP", "Hp")):
        # Pipes have F sharp and C sharp, whether or not these are printed.
        alters, text = key_alters(2), text[2:]
    elif not text or text.lower().startswith("none"):
        alters, text = key_alters(0), text[4:]
    elif found := _KEY.match(text):
        mode = (found["mode"] or "")[:3].lower()
        alters = key_alters(parse_class(found["tonic"]) + _MODES[mode])
        text = text[found.end() :]
    settings, words = with_properties(settings, text)
    if "exp" in words:
        alters = key_alters(0)
    for sign, letter in _ACCIDENTAL.findall(" ".join(words)):
        alters = alters | {letter.upper(): ALTERS[sign]}
    unknown = [word for word in words if word != "exp" and _ACCIDENTAL.sub("", word)]
    return replace(settings, alters=alters), unknown


def with_properties(settings: Settings, text: str) -> tuple[Settings, list[str]]:
    """Apply the clef and the transposition of a `K:` or `V:`. Also returns the other words."""
    # In a key, `=c` is a natural and not the value of the word before it.
    naturals = re.findall(r"(?<=\s)=[A-Ga-g](?=[\s^_=]|$)", text)
    text = re.sub(r"(?<=\s)=[A-Ga-g](?=[\s^_=]|$)", " ", text)
    others = []
    for word in _PROPERTY.sub(" ", text).split():
        if _CLEF.fullmatch(word) and len(word) > 2:
            settings = _with_clef(settings, word)
        elif word in ("+8va", "-8va"):
            # Programs before the standard wrote an octave clef in this way.
            settings = replace(settings, clef_octaves=_CLEF_OCTAVES[word[:2]])
        else:
            others.append(word)
    for name, value in _PROPERTY.findall(text):
        if name == "clef":
            settings = _with_clef(settings, value)
        elif name == "style":
            settings = replace(settings, slashes=value == "rhythm")
        elif name == "octave" and _SIZE.fullmatch(value):
            settings = replace(settings, octaves=int(float(value)))
        elif name in ("transpose", "t") and _SIZE.fullmatch(value):
            settings = replace(settings, semitones=int(float(value)))
        elif name in ("octave", "transpose", "sound", "shift", "instrument"):
            others.append(f"{name}={value}")
    return settings, others + naturals


def voice_name(text: str) -> str:
    """The `name` among the properties of a `V:`."""
    properties: dict[str, str] = dict(_PROPERTY.findall(text))
    return (properties.get("name") or properties.get("nm", "")).strip('"').replace("\\n", " ")


def _with_clef(settings: Settings, clef: str) -> Settings:
    if not (found := _CLEF.match(clef)):
        return settings
    octaves, is_drums = _CLEF_OCTAVES.get(found[3], 0), found[1] in ("perc", "P")
    named = _NAMED_CLEFS.get(found[1], found[1])
    shown = (named[0], found[2] or named[1:])
    return replace(settings, clef=shown, clef_octaves=octaves, drum_clef=is_drums)
