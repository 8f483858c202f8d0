"""What a MusicXML note has beside its pitch and time: ties, signs and syllables."""

from ingest.building.draft import Draft
from ingest.building.verses import Verses, syllable
from ingest.files.xml import Element


def read_attachments(note: Element, draft: Draft, verses: Verses) -> None:
    """Put them on the draft's latest head."""
    sounding, drawn, lyrics = [], [], []
    for found in note.iter("tie", "tied", "fermata", "articulations", "lyric", "tremolo"):
        if found.tag == "tie":
            sounding.append(found.get("type", ""))
        elif found.tag == "tied":
            drawn.append(found.get("type", ""))
        elif found.tag == "fermata":
            draft.mark_head("fermata")
        elif found.tag == "tremolo":
            draft.heads[-1].opens_tremolo = found.get("type") == "start"
        elif found.tag == "articulations":
            for sign in found:
                draft.mark_head("articulation", sign.tag)
        else:
            lyrics.append(found)
    if sounding or drawn:
        _tie(draft, sounding, drawn)
    if lyrics:
        names = [lyric.get("number") or lyric.get("name", "") for lyric in lyrics]
        for lyric, verse in zip(lyrics, verses.numbers(names), strict=True):
            if text := _syllable(lyric):
                draft.mark_head("lyric", text, verse)


def _tie(draft: Draft, sounding: list[str], drawn: list[str]) -> None:
    head, kinds = draft.heads[-1], {*sounding, *drawn}
    # Beside a start or a stop, `continue` only shapes the tie at the end of a system.
    goes_through = "continue" in sounding or kinds == {"continue"}
    head.tied_on, head.tied_from = goes_through or "start" in kinds, goes_through or "stop" in kinds
    # In this order the two are the ends of one half tie, as into a second ending.
    head.may_be_half_tie = drawn == ["start", "stop"] and "start" not in sounding
    head.tie_needs_end = head.may_be_half_tie


def _syllable(lyric: Element) -> str:
    """Syllables that share the note have a space between them, and the last decides the hyphen."""
    text, position = "", ""
    for piece in lyric:
        if piece.tag == "text":
            text += piece.text or ""
        elif piece.tag == "elision":
            text, position = text + " ", ""
        elif piece.tag == "syllabic":
            position = (piece.text or "").strip()
    return syllable(text, goes_on=position in ("begin", "middle"))
