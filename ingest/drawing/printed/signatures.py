"""The clef, key signature and time signature that hold on each staff, as MEI changes them."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from fractions import Fraction

from lxml import etree

from ingest.formats.mei.vocabulary import EVENTS
from scoregraph.elements import XML_ID, Element, child, remove

_PREFIXES = {"clef": "clef.", "keySig": "key.", "meterSig": "meter.", "mensur": "mensur."}
"""Each sign may also stand as attributes of a definition, which start like this."""
_UNSEEN = {XML_ID, "mode", "staff"}
"""Attributes that make no difference to how a sign looks."""


@dataclass(frozen=True)
class Signatures:
    """`signs` has each clef, key, meter and mensuration by the staff's number and its own tag."""

    staves: tuple[str, ...]
    signs: dict[tuple[str, str], Element] = field(default_factory=dict)

    @classmethod
    def at_start(cls, definition: Element) -> "Signatures":
        """Those of a score's first `<scoreDef>`."""
        staves = tuple(staff.get("n", "1") for staff in definition.iter("staffDef"))
        return cls(staves).after_definition(definition)

    def after_definition(self, definition: Element) -> "Signatures":
        """Those that hold after a `<scoreDef>` or `<staffDef>`."""
        signs = dict(self.signs)
        for own in definition.iter("scoreDef", "staffDef"):
            staves = self.staves if own.tag == "scoreDef" else [own.get("n", "1")]
            given = _signs_of(own)
            if "meterSig" in given and given["meterSig"].get("visible") != "false":
                # A time signature takes the place of a mensuration sign.
                for staff in staves:
                    signs.pop((staff, "mensur"), None)
            for tag, sign in given.items():
                signs |= {(staff, tag): sign for staff in staves}
        return replace(self, signs=signs)

    def after_measure(self, measure: Element) -> "Signatures":
        """Those that hold after the changes within a measure."""
        changes = {}
        for sign in measure.iter(*_PREFIXES):
            staff = next(sign.iterancestors("staff"), None)
            if staff is not None and not sign.get("sameas"):
                changes[sign.get("staff") or staff.get("n", "1"), sign.tag] = sign
        return replace(self, signs=self.signs | changes) if changes else self

    def meter(self, staff: str) -> tuple[Fraction, int]:
        """The length of a full measure in quarters, and the time signature's lower number."""
        sign = self.signs.get((staff, "meterSig"))
        if sign is None:
            return Fraction(4), 4
        terms = [_term(term) for term in sign.iter("meterSig")] or [(4, 4)]
        return sum((Fraction(4 * count, unit) for count, unit in terms), Fraction(0)), terms[0][1]

    @property
    def most_accidentals(self) -> int:
        """In any staff's key signature."""
        keys = [sign.get("sig", "0") for (_, tag), sign in self.signs.items() if tag == "keySig"]
        return max((int(key[0]) if key[:1].isdecimal() else 7 for key in keys), default=0)

    def written_into(self, definition: Element) -> Element:
        """A copy of a score's first `<scoreDef>` that has these signs in place of its own."""
        copy = deepcopy(definition)
        for own in list(copy.iter("scoreDef", "staffDef")):
            for tag in _PREFIXES:
                _remove_sign(own, tag)
        for staff in copy.iter("staffDef"):
            for tag in _PREFIXES:
                if (found := self.signs.get((staff.get("n", "1"), tag))) is not None:
                    staff.append(deepcopy(found))
                    staff[-1].attrib.pop("staff", "")
        etree.strip_attributes(copy, XML_ID)
        return copy

    def drop_restated(self, definition: Element) -> None:
        """Take the signs that hold already out of a later `<scoreDef>` or `<staffDef>`."""
        after = self.after_definition(definition).signs
        changed = {at for at, sign in after.items() if _look(sign) != _look(self.signs.get(at))}
        for tag in _PREFIXES:
            # A staff's own sign must stay where it overrules one that is given for all.
            for_all = definition.tag == "scoreDef" and tag in _signs_of(definition)
            if for_all and any((staff, tag) in changed for staff in self.staves):
                continue
            for own in list(definition.iter("scoreDef", "staffDef")):
                if own.tag == "scoreDef" or (own.get("n", "1"), tag) not in changed:
                    _remove_sign(own, tag)


def lift_opening_signs(measure: Element) -> None:
    """Move the signs that stand before a voice's first note into a definition before the measure.

    At the start of a system they would else follow the very signs that they replace.
    """
    definition = etree.Element("scoreDef")
    group = child(definition, "staffGrp")
    for staff in measure.iterchildren("staff"):
        opening = {}
        for layer in staff.iterchildren("layer"):
            for sign in list(layer.iter(*_PREFIXES, *EVENTS, "mRest", "mSpace", "multiRest")):
                if sign.tag not in _PREFIXES or sign.getparent() is not layer:
                    break
                layer.remove(sign)
                if not sign.get("sameas"):
                    opening[sign.tag] = sign
        if opening:
            child(group, "staffDef", n=staff.get("n", "1")).extend(opening.values())
    if len(group):
        measure.addprevious(definition)


def _remove_sign(definition: Element, tag: str) -> None:
    for sign in list(definition.iterchildren(tag, f"{tag}Grp")):
        remove(sign)
    for name in map(str, definition.keys()):
        if name.startswith(_PREFIXES[tag]) or (tag, name) == ("keySig", "keysig"):
            del definition.attrib[name]


def _look(sign: Element | None) -> list[dict[str, str]]:
    parts = () if sign is None else sign.iter()
    return [{str(k): str(v) for k, v in part.items() if k not in _UNSEEN} for part in parts]


def _signs_of(definition: Element) -> dict[str, Element]:
    signs = {}
    for tag, prefix in _PREFIXES.items():
        given = {
            str(name).removeprefix(prefix): str(value)
            for name, value in definition.items()
            if str(name).startswith(prefix)
        }
        if tag == "keySig" and (key := definition.get("keysig")):
            given["sig"] = key
        if given.keys() & {"shape", "sig", "count", "sym", "sign"}:
            signs[tag] = etree.Element(tag, given)
    for sign in definition.iterchildren("meterSigGrp", *_PREFIXES):
        signs[sign.tag.removesuffix("Grp")] = sign
    return signs


def _term(sign: Element) -> tuple[int, int]:
    usual = 2 if sign.get("sym") == "cut" else 4
    count = sum(int(term) for term in sign.get("count", "").split("+") if term.isdecimal())
    unit = sign.get("unit", "")
    return count or usual, int(unit) if unit.isdecimal() and int(unit) else usual
