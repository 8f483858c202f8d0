"""RomanText's lines as people type them: measures, beats and keys. Numerals are left as text."""

import re
from dataclasses import dataclass, field, replace

from ingest.annotations.figures import key_in_words
from scoregraph.theory.parser import ROMANTEXT, Convention, MinorRule
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import plain_signs

BEAT = r"b\d{1,3}(?:\.\d{1,12}){0,2}"

_NUMBER = r"[mM]\.? ?(\d{1,9})([a-h](?![a-z\d]))?"
_RANGE = rf"{_NUMBER}(?: *[-\u2010-\u2014] *[mM]?(\d{{1,9}})([a-h])?)?"
_COPY = re.compile(rf"{_RANGE} *= *{_RANGE}(?: .*)?")
_MEASURE = re.compile(
    r"[mM]\.? ?(\d{1,9})([a-h](?=var|[ :|]|$))? ?((?i:var)\w*)?(?:[:.]? +|:|$|(?=b\d|\|))(.*)"
)
_TAG = re.compile(r"([^\W\d][\w .'()-]{0,30}?) *:(.*)")
_WORD = re.compile(
    r"""(?P<ignored>\?[()]\S*|KS-?\d|:?\|+:?|[(),;=]+(?=\s|$))
    |(?P<tonic>[A-Ha-h](?:[\#♯]+|[b♭]+|-+)?)(?P<mode>\ ?(?i:major|minor|maj|min)|m)?\ ?;?:
    |[bB]\ ?(?P<beat>\d{1,3}(?:[.,]\d{1,12}){0,2})(?=[\sA-Za-z#|]|$)
    |(?P<figure>[^\s|]+?)[,;]?(?=[\s|]|:\||$)""",
    re.VERBOSE,
)
_BROKEN_BEAT = re.compile(r"b?[\d.]")
_NO_CHORD = ("NC", "N.C.", "nc")
_RULES: dict[str, tuple[MinorRule, MinorRule]] = {
    "flat": ("flat", "flat"), "lowered": ("flat", "flat"), "sharp": ("sharp", "sharp"),
    "raised": ("sharp", "sharp"), "quality": ("quality", "quality"), "harmonic": ("flat", "sharp"),
    "cautionary": ("cautionary", "cautionary"), "courtesy": ("cautionary", "cautionary"),
}  # fmt: skip
"""For the sixth degree and for the seventh."""
_FRACTIONS = str.maketrans({"½": ".5", "¼": ".25", "¾": ".75", "⅓": ".33", "⅔": ".67"})


@dataclass(frozen=True)
class Written:
    """A numeral on its beat, which is a word such as `b2.5`. No `text` is no chord."""

    beat: str
    text: str
    key: Key | None = None
    """The key that is named just before it."""
    loses_key: bool = False
    """Whether what stands in the place of that key names none."""
    in_parentheses: bool = False
    """As in `m8b ( V )`, which only repeats a chord that still holds."""


@dataclass(frozen=True)
class MeasureLine:
    """A line such as `m5 I b3 V`, `m5var1 vi` or `m5-6 = m1-2`."""

    line: int
    """From 1."""
    measure: int
    suffix: str = ""
    """The letter of an ending."""
    variant: str = ""
    chords: tuple[Written, ...] = ()
    next_key: Key | None = None
    """A key that no chord follows on this line."""
    copies: range = range(0)
    """The measures that it repeats."""
    copied_suffix: str = ""
    """The letter of the ending among those."""
    convention: Convention = ROMANTEXT


@dataclass
class Lines:
    """What a file says, in its order."""

    measures: list[MeasureLine] = field(default_factory=list)
    time_signatures: dict[int, str] = field(default_factory=dict)
    """By their lines."""
    slips: list[tuple[str, int]] = field(default_factory=list)
    """What is left out, with its line."""


def read_lines(text: str) -> Lines:
    """The lines of the first movement. One that cannot be read costs only itself."""
    lines, convention = Lines(), ROMANTEXT
    for number, raw in enumerate(text.split("\n"), 1):
        line = " ".join(raw.translate(_FRACTIONS).split())
        if copy := _COPY.fullmatch(line):
            _read_copy(copy, number, lines)
        elif found := _MEASURE.fullmatch(line):
            place = (number, int(found[1]), found[2] or "", (found[3] or "").lower())
            chords, next_key = _read_words(found[4], number, lines)
            lines.measures.append(MeasureLine(*place, chords, next_key, convention=convention))
        elif tagged := _TAG.fullmatch(line):
            tag, value = tagged[1].lower().replace(" ", ""), tagged[2].strip().lower()
            if tag == "movement" and lines.measures:
                lines.slips.append(("The movements after the first are left out", number))
                break
            if tag == "timesignature":
                lines.time_signatures[number] = value
            elif tag in ("sixthminor", "seventhminor") and value in _RULES:
                sixth, seventh = _RULES[value]
                if tag == "sixthminor":
                    convention = replace(convention, sixth=sixth)
                else:
                    convention = replace(convention, seventh=seventh)
            elif tag in ("sixthminor", "seventhminor") or re.search(
                r"\d [a-h][b#]?$", tagged[1].lower()
            ):
                lines.slips.append(("Lines that cannot be read are left out", number))
        elif re.search(r"\w", line):
            lines.slips.append(("Lines that cannot be read are left out", number))
    return lines


def _read_copy(copy: re.Match[str], number: int, lines: Lines) -> None:
    first, source = int(copy[1]), int(copy[5])
    count, available = int(copy[3] or first) + 1 - first, int(copy[7] or source) + 1 - source
    if count != available:
        lines.slips.append(("A repeat of measures has two lengths, and gets the shorter", number))
    copies = range(source, source + min(count, available))
    if copies:
        suffix, copied = copy[2] or copy[4] or "", copy[6] or copy[8] or ""
        lines.measures.append(
            MeasureLine(number, first, suffix, copies=copies, copied_suffix=copied)
        )


def _read_words(text: str, line: int, lines: Lines) -> tuple[tuple[Written, ...], Key | None]:
    """The chords of a measure, and a key that is named after the last of them."""
    chords: list[Written] = []
    beat: str | None = "b1"
    key, loses_key = None, False
    for word in _WORD.finditer(text):
        figure = word["figure"]
        if word["tonic"]:
            key, loses_key = _key(plain_signs(word["tonic"]), (word["mode"] or "").strip()), False
        elif word["beat"]:
            beat = "b" + word["beat"].replace(",", ".")
        elif figure and figure.endswith(":"):
            what = "A key that cannot be read is left out, with its chords"
            lines.slips.append((what, line))
            key, loses_key = None, True
        elif figure and _BROKEN_BEAT.match(figure):
            lines.slips.append(("A beat that cannot be read is left out, with its chord", line))
            beat = None
        elif figure and beat:
            numeral = "" if figure in _NO_CHORD else figure.replace("/o", "ø")
            chords.append(Written(beat, numeral, key, loses_key, text.startswith(" )", word.end())))
            key, loses_key = None, False
    return tuple(chords), key


def _key(tonic: str, mode: str) -> Key:
    """`H` is the German name of B."""
    return key_in_words(tonic.replace("H", "B").replace("h", "b"), mode)
