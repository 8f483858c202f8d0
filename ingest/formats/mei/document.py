"""MEI 3 to 5: a file's movements and its header."""

from ingest.building.draft import Draft
from ingest.files.xml import Element, strip_namespaces, text_at
from ingest.formats.mei.copies import write_out_copies
from ingest.formats.mei.directions import read_direction
from ingest.formats.mei.movement import MovementReader
from ingest.formats.mei.variants import choose_readings, drop_ossias
from ingest.formats.mei.vocabulary import measure_around
from ingest.tempo.words import is_tempo
from scoregraph.elements import XML_ID
from scoregraph.errors import InputError

_STATEMENT = "meiHead/fileDesc/titleStmt"
_NO_SOURCE = "A copy of something that the file does not have is left empty"


def read_mei(root: Element) -> list[Draft]:
    """One draft for each movement that has a score, or else separate parts."""
    strip_namespaces(root)
    omissions = [
        (_NO_SOURCE, e if e.tag == "measure" else measure_around(e)) for e in write_out_copies(root)
    ]
    omissions += choose_readings(root) + drop_ossias(root)
    title = root.find(f"{_STATEMENT}/title")
    metadata = {
        "title": "" if title is None else " ".join((title.text or "").split()),
        "composer": _person(root, "composer"),
        "lyricist": _person(root, "lyricist"),
    }
    ids = {name: element for element in root.iter() if (name := element.get(XML_ID))}
    drafts: list[Draft] = []
    for score in root.iterfind("music//mdiv/*"):
        if score.tag != "score" and (score.tag != "parts" or score.find("../score") is not None):
            continue
        reader = MovementReader(score, ids)
        draft = reader.read(omissions)
        if not drafts and (incipit := root.find("meiHead//incip/score")) is not None:
            reader.take_original_clefs(incipit)
        if not drafts:
            _take_header_tempo(draft, root)
        label = next((a.get("label") for a in score.iterancestors("mdiv")), None)
        draft.metadata = metadata | {"movement": label or ""}
        drafts.append(draft)
    if not any(draft.bars for draft in drafts):
        raise InputError("the MEI has no measures. Neumes and mensural notation are not read.")
    return drafts


def _take_header_tempo(draft: Draft, root: Element) -> None:
    """It is that of the first movement, and counts if that opens without one."""
    opening = (direction for direction in draft.directions if direction.bar < 2)
    has_own = any(x.playback or is_tempo(x.text) for x in opening)
    if draft.bars and not has_own and (tempo := root.find("meiHead//work/tempo")) is not None:
        read_direction(draft, tempo, 0, 0, draft.meters()[0])


def _person(root: Element, role: str) -> str:
    paths = (f"{role}/persName", role, f"*/*[@role='{role}']")
    found = text_at(root, *(f"{_STATEMENT}/{path}" for path in paths))
    if not found and role == "composer":
        return text_at(root, f"{_STATEMENT}/*/*[@role='creator']")
    return found
