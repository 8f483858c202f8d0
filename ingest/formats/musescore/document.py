"""MuseScore 3 and 4 files, read without MuseScore. Its pitches are at concert pitch already."""

import re
from fractions import Fraction

from ingest.building.draft import Draft
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.staff import StaffReader
from scoregraph.errors import InputError

_METADATA = {
    "composer": "composer", "lyricist": "lyricist", "arranger": "arranger", "workTitle": "work",
    "workNumber": "opus", "movementTitle": "movement", "movementNumber": "movement_number",
    "copyright": "rights", "source": "source",
}  # fmt: skip


def read_musescore(root: Element) -> Draft:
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
    places = []
    for part in score.iterfind("Part"):
        drums = text_at(part, "Instrument/useDrumset") == "1"
        places += [(len(draft.parts), n, drums) for n, _ in enumerate(part.iterfind("Staff"), 1)]
        draft.parts.append(text_at(part, "Instrument/longName", "trackName"))
    for (part_index, number, drums), staff in zip(places, score.iterfind("Staff"), strict=False):
        reader = StaffReader(draft, part_index, number, drums=drums)
        # A multi-measure rest is only a view of the measures that it stands for.
        measures = [m for m in staff.iterfind("Measure") if m.find("multiMeasureRest") is None]
        if not draft.bars:
            _lay_out_bars(draft, measures)
        for index, measure in enumerate(measures):
            try:
                reader.read(index, measure)
            except (ValueError, ZeroDivisionError) as error:
                raise draft.fault(index, f"{error}.") from None
        reader.apply_octave_lines()
    return draft


def _lay_out_bars(draft: Draft, measures: list[Element]) -> None:
    """Numbers, repeats and endings, which the first staff carries for all."""
    number = 0
    for index, measure in enumerate(measures):
        bar = draft.bar(index)
        number += int(text_at(measure, "noOffset") or 0) + (
            text_at(measure, "irregular") in ("", "0")
        )
        bar.number = str(number)
        bar.repeat_start = measure.find("startRepeat") is not None
        bar.repeat_end = measure.find("endRepeat") is not None
        for spanner in measure.iterfind("voice/Spanner[Volta]"):
            passes = ", ".join(re.findall(r"\d+", text_at(spanner, "Volta/endings")))
            count = int(text_at(spanner, "next/location/measures") or 0)
            count += Fraction(text_at(spanner, "next/location/fractions") or 0) > 0
            for covered in range(index, min(index + max(count, 1), len(measures))):
                draft.bar(covered).ending = passes
