"""MusicXML: partwise or timewise, plain or compressed as MXL."""

import math
import re
from contextlib import suppress
from typing import cast

from ingest.building.bar_rests import fill_bars
from ingest.building.barlines import place_barlines
from ingest.building.doubling import remove_doubling
from ingest.building.draft import Draft
from ingest.building.local_meters import fit_local_meters
from ingest.building.meter_groups import choose_meters
from ingest.building.overhangs import let_notes_overhang
from ingest.building.repeats import write_out_repeats
from ingest.building.signatures import Signatures
from ingest.building.tremolos import join_tremolos
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.measures import aligned_parts
from ingest.formats.musicxml.part import PartReader
from scoregraph.errors import InputError

_METADATA = {
    "composer": "identification/creator[@type='composer']",
    "lyricist": "identification/creator[@type='lyricist']",
    "arranger": "identification/creator[@type='arranger']",
    "work": "work/work-title",
    "opus": "work/work-number",
    "movement": "movement-title",
    "movement_number": "movement-number",
    "rights": "identification/rights",
    "source": "identification/source",
}


def read_musicxml(root: Element) -> Draft:
    """Read a `<score-partwise>` or a `<score-timewise>`."""
    draft = Draft(_common_divisions(root))
    draft.metadata = {name: text_at(root, path) for name, path in _METADATA.items()}
    titles = dict.fromkeys(filter(None, (draft.metadata["work"], draft.metadata["movement"])))
    draft.metadata["title"] = ": ".join(titles)
    listed = {part.get("id"): part for part in root.iterfind("part-list//score-part")}
    small_cues = _marks_small_notes_as_cues(root)
    signatures, readers, upbeats = Signatures(), [], set()
    for part, measures in aligned_parts(root, draft):
        readers.append(
            PartReader(draft, listed.get(part.get("id")), signatures, cues_sound=small_cues)
        )
        for position, measure in measures.items():
            bar = draft.bar(position)
            bar.number = bar.number or measure.get("number", "")
            if measure.get("implicit") == "yes" or bar.number == "0":
                upbeats.add(position)
            readers[-1].read_measure(position, measure)
    join_tremolos(draft)
    choose_meters(draft, {bar: g for r in readers for bar, g in r.attributes.meter_groups.items()})
    fit_local_meters(draft, {spot: m for r in readers for spot, m in r.attributes.meters.items()})
    bar_rests = [rest for reader in readers for rest in reader.bar_rests]
    let_notes_overhang(draft, bar_rests)
    fill_bars(draft, bar_rests, upbeats)
    write_out_repeats(draft, [repeat for reader in readers for repeat in reader.styles.repeats])
    remove_doubling(draft, [place for r in readers for place in sorted(r.attributes.tablatures)])
    signatures.settle(draft)
    place_barlines(draft, [line for reader in readers for line in reader.barlines])
    return draft


def _marks_small_notes_as_cues(root: Element) -> bool:
    """MuseScore before 3.5 and Finale up to 2014 write `<cue/>` for a cadenza's small notes."""
    software = text_at(root, "identification/encoding/software")
    return re.match(r"(MuseScore ([0-2]|3\.[0-4])|Finale 20\d\d)\b", software) is not None


def _common_divisions(root: Element) -> int:
    counts = {1}
    for found in cast(list[Element], root.xpath("*/*/attributes/divisions")):
        # The part that has it names the measure.
        with suppress(InputError):
            counts.add(max(number((found.text or "").strip()).numerator, 1))
    return math.lcm(*counts)
