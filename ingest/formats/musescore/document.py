"""MuseScore 3 and 4 files, read without MuseScore. Its pitches are at concert pitch already."""

from ingest.building.doubling import remove_doubling
from ingest.building.draft import Draft
from ingest.building.repeats import write_out_repeats
from ingest.building.signatures import Signatures
from ingest.building.tremolos import join_tremolos
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.directions import read_jumps
from ingest.formats.musescore.staff import StaffReader
from ingest.formats.musescore.walk import walk_score

_METADATA = {
    "composer": "composer", "lyricist": "lyricist", "arranger": "arranger", "workTitle": "work",
    "workNumber": "opus", "movementTitle": "movement", "movementNumber": "movement_number",
    "copyright": "rights", "source": "source",
}  # fmt: skip


def read_musescore(root: Element) -> Draft:
    """Read a `<museScore>`, without the parts that it has as excerpts."""
    walk = walk_score(root)
    draft, score = walk.draft, walk.score
    tags = {tag.get("name"): (tag.text or "").strip() for tag in score.iterfind("metaTag")}
    draft.metadata = {name: tags.get(tag, "") for tag, name in _METADATA.items()}
    titles = dict.fromkeys(filter(None, (draft.metadata["work"], draft.metadata["movement"])))
    draft.metadata["title"] = ": ".join(titles) or text_at(score, "Staff/VBox/Text/text")
    draft.parts = [text_at(p, "Instrument/longName", "trackName") for p in score.iterfind("Part")]
    signatures, tablatures, linked, repeats = Signatures(), [], [], []
    for staff in walk.staves:
        reader = StaffReader(draft, staff)
        reader.read(signatures)
        repeats += reader.repeats
        if staff.definition.find("StaffType[@group='tablature']") is not None:
            tablatures.append(staff.place)
        elif staff.definition.find("linkedTo") is not None:
            linked.append(staff.place)
    read_jumps(walk)
    join_tremolos(draft)
    write_out_repeats(draft, repeats)
    remove_doubling(draft, tablatures + linked)
    signatures.settle(draft)
    return draft
