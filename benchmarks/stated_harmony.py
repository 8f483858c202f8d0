"""How many of the files' figures and chord symbols are read as other programs read them.

    python benchmarks/stated_harmony.py CORPORA [--musescore PROGRAM] [--every N] [--list]

A stack of figures is right if it has the time, the figures and the bass note that Verovio gives it.
A symbol is right if it has the time, the root, the bass and the pitch classes that music21 gives
it. Where a file has several on one note without times, those are right that follow each other
within the note, and they are also counted apart. What only we read counts as wrong.

Then Verovio converts each file to MEI, and MuseScore to its own format, and we read them again.
"""

import argparse
import re
import subprocess
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import music21
import verovio
from lxml import etree

from ingest import Reading, SourceFile, read_all
from ingest.files.containers import unpacked
from scoregraph.model.analysis import ChordSymbol, Figures
from scoregraph.theory.pitch import step_of
from scoregraph.theory.symbols import parse_symbol

FOLDERS = ("figured", "patterns/corelli", "lead-sheets")
_GLYPHS = str.maketrans(
    dict(zip("\uea51\uea52\uea54\uea55\uea57\uea5b\uea5d\uea60\uea61", "123456789", strict=True))
    | {"\uea53": "2+", "\uea56": "4+", "\uea58": "5+", "\uea59": "5+", "\uea5a": "5+"}
    | {"\uea5c": "6+", "\uea6f": "6+", "\uea5e": "7+", "\uea5f": "7+", "\uea62": "9+"}
    | {"\ue260": "b", "\ue261": "n", "\ue262": "#", "♭": "b", "♮": "n", "♯": "#"}
    | {"\u20e5": "+", "\u0338": "/", "_": "", " ": ""}
)


@dataclass(frozen=True)
class Said:
    """A label of either reading. One that has `until` starts at some time before that."""

    onset: Fraction
    content: tuple[object, ...]
    until: Fraction | None = None


def ours(reading: Reading) -> list[Said]:
    score, said = reading.score, []
    for item in (item for layer in reading.annotations for item in layer.items):
        if isinstance(item, Figures):
            shown = Counter(item.figures) - Counter(item.held)
            bass = [f"{step_of(score.notes.tpc[note])}" for note in item.notes[:1]]
            sounds = item.notes and score.notes.onset_ticks[item.notes[0]] <= item.onset_ticks
            content: tuple[object, ...] = (*shown.elements(), bass[0] if sounds else "rest")
        elif isinstance(item, ChordSymbol):
            symbol = parse_symbol(item.text)
            classes = sorted({x * 7 % 12 for x in (*symbol.tones, symbol.bass)}) if symbol else []
            content = (item.root, item.bass, *classes)
        else:
            continue
        said.append(Said(Fraction(item.onset_ticks, score.ticks_per_quarter), content))
    return said


def verovio_mei(data: bytes) -> bytes:
    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none"})
    toolkit.loadData(data.decode())
    return str(toolkit.getMEI()).encode()


def verovio_figures(data: bytes) -> Iterator[Said]:
    """With the times of Verovio's own time map."""
    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none", "expandNever": True})
    toolkit.loadData(data.decode())
    root = etree.fromstring(re.sub(r' xmlns="[^"]*"|xml:(?=id)', "", toolkit.getMEI()).encode())
    starts, ends = dict[Any, Fraction](), dict[Any, Fraction]()
    for entry in toolkit.renderToTimemap({"includeMeasures": True}):
        now = Fraction(entry["qstamp"]).limit_denominator(96)
        starts |= dict.fromkeys([entry.get("measureOn"), *entry.get("on", ())], now)
        ends |= dict.fromkeys(entry.get("off", ()), now)
    unit = 4
    for element in root.iter("meterSig", "scoreDef", "staffDef", "harm"):
        unit = {"cut": 2, "common": 4}.get(element.get("sym", ""), unit)
        unit = int(element.get("unit") or element.get("meter.unit") or unit)
        if element.tag != "harm":
            continue
        measure = next(element.iterancestors("measure"))
        beats = Fraction(element.get("tstamp", "1")).limit_denominator(96) - 1
        onset = starts[measure.get("id")] + beats * 4 / unit
        staff = measure.iterfind(f"staff[@n='{element.get('staff')}']//note")
        under = [
            x for x in staff if starts.get(x.get("id"), -1) <= onset < ends.get(x.get("id"), 0)
        ]
        bass = min(under, key=_height, default=None)
        rows = [_figures(str(figure.xpath("string()"))) for figure in element.iter("f")]
        for step in range(max(map(len, rows), default=0)):
            name = "rest" if bass is None else bass.get("pname", "").upper()
            until = ends[bass.get("id")] if step and bass is not None else None
            yield Said(onset, (*(row[step] for row in rows if row[step:]), name), until)


def _height(note: Any) -> tuple[int, int]:
    return int(note.get("oct")), "cdefgab".index(note.get("pname"))


def _figures(text: str) -> list[str]:
    """Those of one row, each with its accidental first."""
    found = re.findall(r"([#bn]?)(\d?)([#bn+/]?)", text.translate(_GLYPHS))
    signs = {"+": "#", "/": "#"}
    return [(x or signs.get(z, z)) + number for x, number, z in found if x or number]


def music21_symbols(data: bytes) -> Iterator[Said]:
    piece = music21.converter.parseData(data.decode(), format="musicxml")
    piece = piece.toSoundingPitch().flatten()
    previous = None
    for symbol in piece.getElementsByClass("ChordSymbol"):
        onset = Fraction(symbol.offset).limit_denominator(96)
        classes = sorted({pitch.pitchClass for pitch in symbol.pitches})
        content = (_fifths(symbol.root()), _fifths(symbol.bass()), *classes)
        if previous is None or previous.onset != onset:
            yield (previous := Said(onset, content))
        elif previous.content != content:
            events = piece.notesAndRests.getElementsByOffset(symbol.offset)
            length = max(Fraction(event.quarterLength) for event in events)
            yield (previous := Said(onset, content, onset + length))


def _fifths(pitch: Any) -> int:
    return "FCGDAEB".index(pitch.step) - 1 + 7 * int(pitch.alter)


def compare(reference: list[Said], read: list[Said], report: Callable[[str], None]) -> Counter[str]:
    counts, left = Counter(labels=len(reference)), {said.onset: said for said in read}
    for said in reference:
        later = (x for x in left if said.until is not None and said.onset < x < said.until)
        found = left.pop(
            said.onset if said.until is None else min(later, default=Fraction(-1)), None
        )
        if found and found.content == said.content:
            counts["right"] += 1
            counts["without a time"] += said.until is not None
        else:
            report(f"at {said.onset}: {said.content}, and we read {found and found.content}")
    for said in left.values():
        report(f"at {said.onset}: only we read {said.content}")
    return counts + Counter(labels=len(left))


def musescore_file(program: str, data: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.musicxml"), Path(folder, "out.mscx")
        source.write_bytes(data)
        subprocess.run([program, "-f", "-o", target, source], capture_output=True, check=True)
        return target.read_bytes()


def read(data: bytes) -> list[Said]:
    return ours(read_all(SourceFile("score", data))[0])


def measure(path: Path, musescore: str | None, *, listing: bool) -> dict[str, Counter[str]]:
    data = unpacked(path.read_bytes())
    own, has_symbols = read(data), b"<harmony" in data
    pairs = {"music21" if has_symbols else "Verovio": (
        list(music21_symbols(data) if has_symbols else verovio_figures(data)), own
    )}  # fmt: skip
    pairs["as MEI"] = (own, read(verovio_mei(data)))
    if musescore and path.suffix != ".krn":
        pairs["as MuseScore"] = (own, read(musescore_file(musescore, data)))
    counts = {}
    for name, (reference, found) in pairs.items():
        differences: list[str] = []
        counts[name] = compare(reference, found, differences.append)
        for text in differences if listing else ():
            print(f"{name}: {path.name} {text}")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--musescore", help="the program, to convert the MusicXML files")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--list", action="store_true", help="print each difference")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    verovio.enableLog(verovio.LOG_OFF)
    for folder in FOLDERS:
        paths = sorted((options.corpora / folder).iterdir())[:: options.every]
        totals: dict[str, Counter[str]] = {}
        for path in paths:
            for name, counts in measure(path, options.musescore, listing=options.list).items():
                totals.setdefault(name, Counter()).update(counts)
        for name, total in totals.items():
            right, labels = total["right"], total["labels"]
            print(
                f"{folder}, {len(paths)} files, {name}: {right} of {labels} "
                f"({right / labels:.2%}), {total['without a time']} without a time"
            )


if __name__ == "__main__":
    main()
