"""The movements of an MEI file, each as a document of its own."""

from collections.abc import Iterator

from lxml import etree

from ingest.files.xml import Element, strip_namespaces
from ingest.formats.mei.copies import write_out_copies
from ingest.formats.mei.movement import MovementReader
from ingest.formats.mei.variants import choose_readings
from ingest.formats.mei.vocabulary import mei_document
from scoregraph.elements import XML_ID, child, remove


def mei_movements(root: Element, measures: int | None) -> Iterator[Element]:
    """With the editor's choice among variants, as our notes have it, and copies written out."""
    etree.strip_elements(root, "{*}svg", "{*}graphic", with_tail=False)
    strip_namespaces(root)
    etree.cleanup_namespaces(root)
    write_out_copies(root)
    choose_readings(root)
    _enclose_staff_changes(root)
    _enclose_tuplets(root)
    for score in root.findall(".//music//mdiv/score"):
        for measure in list(score.iter("measure"))[measures:] if measures else ():
            remove(measure)
        _time_spaces(score)
        document, movement = mei_document(root.get("meiversion", "5.1"))
        movement.append(score)
        yield document


def _time_spaces(score: Element) -> None:
    """Verovio takes each `<space>` without a value for a quarter, and not for what we read."""
    if all(space.get("dur") for space in score.iter("space")):
        return
    reader = MovementReader(score, {n: e for e in score.iter() if (n := e.get(XML_ID))})
    reader.read([])
    for gap in reader.gaps:
        if not gap.length or not gap.scale:
            remove(gap.element)
            continue
        # An unseen tuplet gives a space any length. A sixteenth does not break a beam.
        sixteenths = 4 * gap.length / gap.scale
        gap.element.set("dur", "16")
        if sixteenths != 1:
            ratio = {"num": str(sixteenths.denominator), "numbase": str(sixteenths.numerator)}
            unseen = {"num.visible": "false", "bracket.visible": "false"}
            gap.element.addprevious(tuplet := etree.Element("tuplet", ratio | unseen))
            tuplet.append(gap.element)


def _enclose_staff_changes(root: Element) -> None:
    """Verovio passes over a `<staffDef>` that stands between two measures by itself."""
    for holder in root.iter("section", "ending"):
        for change in holder.findall("staffDef"):
            definition = etree.Element("scoreDef")
            change.addprevious(definition)
            child(definition, "staffGrp").append(change)


def _enclose_tuplets(root: Element) -> None:
    """Verovio applies a `<tupletSpan>` to a whole beam, and so twice to a beam of two triplets."""
    for span in root.findall(".//measure/tupletSpan"):
        measure = next(span.iterancestors())
        events = {f"#{e.get(XML_ID)}": e for e in measure.iterfind("staff//beam/*")}
        first, last = (events.get(span.get(end, "")) for end in ("startid", "endid"))
        if first is None or last is None or last not in first.itersiblings():
            continue
        beam = next(first.iterancestors())
        members = list(beam)[beam.index(first) : beam.index(last) + 1]
        looks = {str(k): str(v) for k, v in span.items() if str(k).startswith(("num", "bracket"))}
        first.addprevious(tuplet := etree.Element("tuplet", looks))
        tuplet.extend(members)
        measure.remove(span)
