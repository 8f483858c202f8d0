"""MuseScore 3 and 4 files, read without MuseScore. Its pitches are at concert pitch already."""

import re
from fractions import Fraction

from ingest.building.doubling import remove_doubling
from ingest.building.draft import Draft
from ingest.building.signatures import Signatures
from ingest.building.tremolos import join_tremolos
from ingest.building.values import BAD_VALUE
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.meters import read_meters
from ingest.formats.musescore.staff import StaffReader
from scoregraph.errors import InputError

_METADATA = {
    "composer": "composer", "lyricist": "lyricist", "arranger": "arranger", "workTitle": "work",
    "workNumber": "opus", "movementTitle": "movement", "movementNumber": "movement_number",
    "copyright": "rights", "source": "source",
}  # fmt: skip


def read_musescore(root: Element) -> Draft:
    """Read a `<museScore>`, without the parts that it has as excerpts."""
    version, score = root.get("version", ""), root.find("Score")
    if score is None or not re.match(r"[3-9]\.", version):
        raise InputError(
            f"MuseScore's format {version[:10]} is too old. Save it in MuseScore 3 or 4."
        )
    draft = Draft()
    tags = {tag.get("name"): (tag.text or "").strip() for tag in score.iterfind("metaTag")}
    draft.metadata = {name: tags.get(tag, "") for tag, name in _METADATA.items()}
    titles = dict.fromkeys(filter(None, (draft.metadata["work"], draft.metadata["movement"])))
    draft.metadata["title"] = ": ".join(titles) or text_at(score, "Staff/VBox/Text/text")
    # A multi-measure rest is only a view of the measures that it stands for.
    staves = [
        [
            measure
            for measure in staff.iterfind("Measure")
            if measure.find("multiMeasureRest") is None
        ]
        for staff in score.iterfind("Staff")
    ]
    _lay_out_bars(draft, staves[0] if staves else [])
    read_meters(draft, staves)
    signatures = Signatures()
    readers, views = _staff_readers(draft, score, signatures)
    for reader, measures in zip(readers, staves, strict=False):
        for index, measure in enumerate(measures):
            reader.read(index, measure)
        reader.apply_octave_lines()
        reader.write_out_repeats()
        if len(measures) < len(draft.bars):
            draft.remark(
                "A staff has fewer measures than the others, and ends early", len(measures)
            )
    if len(staves) > len(readers):
        draft.remark("Staves that belong to no part are left out", 0)
    join_tremolos(draft)
    remove_doubling(draft, views)
    signatures.settle(draft)
    return draft


def _staff_readers(
    draft: Draft, score: Element, signatures: Signatures
) -> tuple[list[StaffReader], list[tuple[int, int]]]:
    """One for each staff, and the places of the tablatures and then of other linked staves."""
    readers, tablatures, linked = [], [], []
    concert_pitch = text_at(score, "Style/concertPitch") == "1"
    for index, part in enumerate(score.iterfind("Part")):
        draft.parts.append(text_at(part, "Instrument/longName", "trackName"))
        drums = text_at(part, "Instrument/useDrumset") == "1"
        for number, staff in enumerate(part.iterfind("Staff"), 1):
            reader = StaffReader(draft, index, number, drums=drums, signatures=signatures)
            if not concert_pitch:
                reader.transpose_like(part)
            readers.append(reader)
            if staff.find("StaffType[@group='tablature']") is not None:
                tablatures.append((index, number))
            elif staff.find("linkedTo") is not None:
                linked.append((index, number))
    return readers, tablatures + linked


def _lay_out_bars(draft: Draft, measures: list[Element]) -> None:
    """Numbers, repeats and endings, which the first staff carries for all."""
    number = 0
    for index, measure in enumerate(measures):
        bar = draft.bar(index)
        number += text_at(measure, "irregular") in ("", "0")
        bar.repeat_start = measure.find("startRepeat") is not None
        bar.repeat_end = measure.find("endRepeat") is not None
        try:
            number += int(text_at(measure, "noOffset") or 0)
            for spanner in measure.iterfind("voice/Spanner[Volta]"):
                passes = ", ".join(re.findall(r"\d+", text_at(spanner, "Volta/endings")))
                count = int(text_at(spanner, "next/location/measures") or 0)
                count += Fraction(text_at(spanner, "next/location/fractions") or 0) > 0
                for covered in range(index, min(index + max(count, 1), len(measures))):
                    draft.bar(covered).ending = passes
        except BAD_VALUE:
            draft.remark("An ending or a measure number that cannot be read is left out", index)
        bar.number = str(number)
