"""How much of each original the pages show, and whether their labels collide.

    python benchmarks/originals.py SHARED --sample 12 [--only kern] [--verbose]

SHARED holds `formats`, `corpora` and `collections`. The ABC tunes are those of music21's corpus.
Every page of each sampled file is drawn with the file's annotations, and the SVG is counted.
"""

import argparse
import random
from collections import Counter
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

from lxml import etree
from printed_signs import signs_drawn, signs_in_file

from ingest import read_all
from ingest.drawing.drawer import Overlay, ScoreDrawer
from ingest.drawing.engraving import Engraver
from ingest.drawing.pages import paginate
from ingest.drawing.printed.measures import steps_of
from ingest.drawing.printed.score import PrintedScore
from ingest.files.sources import find_scores
from ingest.files.xml import Element
from ingest.notation.analysis_labels import analysis_labels
from scoregraph.elements import XML_ID
from scoregraph.errors import InputError
from scoregraph.figures.svg import groups
from scoregraph.model.analysis import preferred
from scoregraph.model.score import Score

SETS = {
    "MusicXML, piano": ["corpora/piano/**/*.*xml", "corpora/piano/**/*.mxl"],
    "MusicXML, songs": ["formats/when-in-rome/**/*.mxl"],
    "MusicXML, test suite": ["formats/musicxml-suite/**/*.*xml"],
    "MusicXML, figured": ["corpora/figured/*.mxl"],
    "MusicXML, lead sheets": ["corpora/lead-sheets/*.mxl"],
    "kern, figured": ["corpora/patterns/corelli/*.krn"],
    "MEI": ["formats/mei/*.mei"],
    "kern, sonatas": ["formats/kern/*.krn"],
    "kern, quartets": ["corpora/*-quartets/*.krn"],
    "kern, chorales": ["corpora/chorales/*.krn"],
    "MuseScore, DCML": ["formats/dcml/**/*.mscx"],
    "MuseScore, songs and quartets": [
        "formats/when-in-rome/**/*.mscz",
        "collections/[lq]*/**/*.msc?",
    ],
    "ABC": [],
    "match": ["formats/match/*.match"],
    "MIDI, quantized": ["corpora/asap/**/*.mid"],
    "MIDI, performed": ["corpora/vienna4x22/**/*.mid"],
    "pitch arrays": ["corpora/dlc/**/*.tsv.gz"],
}
SIGNS = ("slurs", "clefs", "ornaments")


def files_of(name: str, shared: Path) -> list[Path]:
    if name == "ABC":
        music21 = Path(find_spec("music21").origin).parent
        return sorted(music21.glob("corpus/ryansMammoth/*.abc"))
    return sorted(path for pattern in SETS[name] for path in shared.glob(pattern))


def collisions(page: Element) -> int:
    """The pairs of labels whose boxes overlap."""
    boxes = [
        [float(box.get(name)) for name in ("x", "y", "width", "height")]
        for box in page.xpath("//*[contains(@class, ' label ')]/*[local-name() = 'rect']")
    ]
    return sum(
        all(a[axis] < b[axis] + b[axis + 2] and b[axis] < a[axis] + a[axis + 2] for axis in (0, 1))
        for a, b in combinations(boxes, 2)
    )


def printable_notes(score: Score) -> list[int]:
    """All but MIDI's notes without length on a key that is struck at the same time."""
    rows = score.notes.rows()
    struck = {(note.onset_ticks, note.midi) for note in rows if note.duration_ticks}
    return [
        index
        for index, note in enumerate(rows)
        if score.spelled or note.duration_ticks or (note.onset_ticks, note.midi) not in struck
    ]


def exact_matches(original: PrintedScore, score: Score) -> int:
    """The notes whose head has their letter and time. A grace note's time is not compared."""
    heads = {h.element.get(XML_ID): (m, h) for m in original.measures for h in m.heads}
    count = 0
    for index, (note, step) in enumerate(zip(score.notes.rows(), steps_of(score), strict=True)):
        if found := heads.get(f"n{index}"):
            printed, head = found
            ticks = printed.onset_ticks + round(head.onset * score.ticks_per_quarter)
            in_time = ticks == note.onset_ticks or not note.duration_ticks
            count += in_time and (head.step - step) % 7 == 0
    return count


def measure(path: Path, engraver: Engraver, width: int) -> Counter[str]:
    file, counts = next(iter(find_scores(path))).load(), Counter(files=1)
    for reading in read_all(file):
        score, layers = reading.score, preferred(reading.annotations)
        drawer = ScoreDrawer(score, lambda: file.data)
        drawings = [drawer.page(engraver, bars, Overlay(layers), width) for bars in paginate(score)]
        pages = [etree.fromstring(drawing.svg) for drawing in drawings]
        ids = {group.get("id") for page in pages for group in page.iter("{*}g")}
        heads = {group.get("id") for page in pages for group in groups(page, "note")}
        labels = [
            x for x in analysis_labels(score, layers, 0, score.duration_ticks) if not x.part_of
        ]
        counts.update(f"pages: {drawing.kind}" for drawing in drawings)
        counts.update({f"{sign} drawn": count for sign, count in signs_drawn(pages).items()})
        notes = printable_notes(score)
        counts["notes"] += len(notes)
        counts["notes drawn"] += sum(f"n{note}" in heads for note in notes)
        if all(drawing.kind == "edition" for drawing in drawings):
            original = drawer.original(engraver, range(len(score.measures)))
            counts["exact"] += len(notes)
            counts["exact drawn"] += exact_matches(original, score)
        counts["labels"] += len(labels)
        counts["labels drawn"] += sum(label.id in ids for label in labels)
        counts["collisions"] += sum(map(collisions, pages))
    return counts + signs_in_file(file.data)


def summary(counts: Counter[str]) -> str:
    kinds = [kind for kind in ("notes", "exact", *SIGNS, "labels") if counts[kind]]
    shares = [f"{kind} {counts[f'{kind} drawn']}/{counts[kind]}" for kind in kinds]
    pages = [f"{count} {name[7:]}" for name, count in counts.items() if name.startswith("pages: ")]
    matched = counts["notes drawn"] / max(counts["notes"], 1)
    return "; ".join([f"{matched:.2%}", *shares, f"{counts['collisions']} collisions", *pages])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--sample", type=int, default=12, help="Files of each set.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--width", type=int, default=2600)
    parser.add_argument("--only", default="", help="Part of a set's name.")
    parser.add_argument("--verbose", action="store_true", help="A line for each file.")
    options = parser.parse_args()
    with Engraver() as engraver:
        for name in (name for name in SETS if options.only in name):
            paths, total = files_of(name, options.shared), Counter()
            for path in random.Random(options.seed).sample(paths, min(options.sample, len(paths))):
                try:
                    counts = measure(path, engraver, options.width)
                except InputError as error:
                    print(f"  {path.name} is refused: {error}")
                    continue
                total += counts
                if options.verbose:
                    print(f"  {path.name}: {summary(counts)}", flush=True)
            print(f"{name}, {total['files']} files: {summary(total)}", flush=True)


if __name__ == "__main__":
    main()
