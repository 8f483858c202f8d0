"""What the tables of some public corpora get wrong or leave out, and their makers' warnings.

A corpus is known by the names of its files, or by that of its folder, as the collection or a
download from GitHub calls it.
"""

import re
from collections.abc import Mapping

Facts = Mapping[str, str]

WRONG_ACCIDENTALS = (
    "DCML warns that many accidentals in its chorales are wrong, since they were converted from "
    "Capella. Check the notes against an edition."
)
_BACH, _BEETHOVEN, _CHOPIN = "Johann Sebastian Bach", "Ludwig van Beethoven", "Frédéric Chopin"
_COMPOSERS = {
    r"bach[-_]chorales": _BACH,
    r"beethoven(_piano_|-)sonatas": _BEETHOVEN,
    r"chopin[-_]mazurkas": _CHOPIN,
    r"corelli": "Arcangelo Corelli",
    r"mozart(_piano_|-)sonatas": "Wolfgang Amadeus Mozart",
    r"(schubert_)?winterreise": "Franz Schubert",
    r"(schumann_)?kinderszenen": "Robert Schumann",
}
_QUARTET = re.compile(r"n\d\dop(?P<opus>\d+)(?:-(?P<number>\d))?_0?(?P<movement>\d)")
_MAZURKA = re.compile(r"BI(?P<brown>\d+(?:-\d)?)(?:op0?(?P<opus>\d+)-(?P<number>\d))?")
_SONATA = re.compile(r"0?(?P<number>\d+)-(?P<movement>\d)")
_WINTERREISE = (
    "Gute Nacht", "Die Wetterfahne", "Gefrorne Tränen", "Erstarrung", "Der Lindenbaum",
    "Wasserflut", "Auf dem Flusse", "Rückblick", "Irrlicht", "Rast", "Frühlingstraum",
    "Einsamkeit", "Die Post", "Der greise Kopf", "Die Krähe", "Letzte Hoffnung", "Im Dorfe",
    "Der stürmische Morgen", "Täuschung", "Der Wegweiser", "Das Wirtshaus", "Mut",
    "Die Nebensonnen", "Der Leiermann",
)  # fmt: skip
_SONGS = {f"n{number:02}": title for number, title in enumerate(_WINTERREISE, 1)}


def mended_dcml(folder: str, piece: str, facts: Facts, dated_by: str = "") -> dict[str, str]:
    """The facts of a piece's row. `dated_by` is the row's source for the date of composition."""
    names = _COMPOSERS.items()
    composer = next((x for name, x in names if re.fullmatch(rf"{name}(-[\w.]+)?", folder)), "")
    if "bach-chorales.com" in dated_by:
        composer = _BACH
    found = dict(facts) | {"composer": facts["composer"] or composer}
    if quartet := _QUARTET.fullmatch(piece):
        return found | _quartet(quartet)
    if mazurka := _MAZURKA.fullmatch(piece):
        return found | _mazurka(mazurka, facts)
    if composer == _BACH:
        return found | {"warning": WRONG_ACCIDENTALS}
    if composer == _BEETHOVEN and (sonata := _SONATA.fullmatch(piece)):
        return found | _sonata(sonata, facts)
    if "winterreise" in folder and piece in _SONGS and not facts["movement"]:
        song = {"movement": _SONGS[piece], "movement_number": piece[1:].lstrip("0")}
        return found | song | {"work": "Winterreise", "opus": "D. 911"}
    return found


def _quartet(name: re.Match[str]) -> dict[str, str]:
    """The table has whatever the typesetters left there, such as "Scherzo" for a whole quartet."""
    opus = f"op. {name['opus']}" + (f" no. {name['number']}" if name["number"] else "")
    work = {"composer": _BEETHOVEN, "work": f"String Quartet {opus}", "opus": opus}
    return work | {"movement": "", "movement_number": name["movement"]}


def _mazurka(name: re.Match[str], facts: Facts) -> dict[str, str]:
    """Some versions of the table give mazurkas the composer and title of a minuet by Schubert."""
    if "Chopin" in facts["composer"] and (facts["work"] or facts["movement"]):
        return {}
    opus = f"op. {name['opus']} no. {name['number']}" if name["opus"] else f"B. {name['brown']}"
    blank = dict.fromkeys(("work", "movement", "movement_number"), "")
    return blank | {"composer": _CHOPIN, "title": f"Mazurka {opus}", "opus": opus}


def _sonata(name: re.Match[str], facts: Facts) -> dict[str, str]:
    """Where a sonata has a name, its number may be missing: "Sonata no. 'Moonlight'"."""
    work = re.sub(r"^Sonata no\.(?! ?\d)", f"Sonata no. {name['number']}", facts["work"])
    return {
        "work": work or f"Sonata no. {name['number']}",
        "movement_number": facts["movement_number"] or name["movement"],
    }


def mended_set(name: str) -> str:
    """The name of a set in OpenScore's tables. The orchestral ones misspell Bach's catalogue."""
    return re.sub(r"\bBMV\b", "BWV", name)
