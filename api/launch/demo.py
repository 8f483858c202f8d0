"""The pieces of `scoregraph up --demo`, from the corpus that the music21 package ships."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from ingest import SourceFile
from ingest.files.archives import read_file
from ingest.files.sources import Found
from scoregraph.errors import UnavailableError
from scoregraph.model.catalog import Entry

DEMO_QUERY = (
    "MATCH (c:Cadence {type: 'PAC', preferred: true})-[:CLOSES_WITH]->(h)"
    "<-[:PLAYED_NEXT {again: false}]-(before) "
    "RETURN before.numeral AS approach, h.numeral AS arrival, count(*) AS cadences "
    "ORDER BY cadences DESC LIMIT 10"
)

_BACH, _HAYDN, _MOZART = "Johann Sebastian Bach", "Joseph Haydn", "Wolfgang Amadeus Mozart"
_BEETHOVEN, _SCHOENBERG = "Ludwig van Beethoven", "Arnold Schoenberg"
_CHORALES = {
    "1.6": 1725, "7.7": 1724, "26.6": 1724, "40.8": 1723, "57.8": 1725, "66.6": 1724,
    "153.1": 1724, "269": None, "281": None, "302": None, "347": None, "386": None,
    "303": None, "80.8": None,
}  # fmt: skip
"""The last two are settings of the tune of BWV 302, so that some scores share material."""
_QUARTETS = (
    ("haydn/opus1no1", _HAYDN, "op. 1 no. 1", None, (1, 2, 3, 5)),
    ("haydn/opus74no1", _HAYDN, "op. 74 no. 1", 1793, (2, 3)),
    ("mozart/k80", _MOZART, "K. 80", 1770, (1,)),
    ("mozart/k155", _MOZART, "K. 155", 1772, (1, 2, 3)),
    ("mozart/k458", _MOZART, "K. 458", 1784, (2,)),
    ("beethoven/opus18no1", _BEETHOVEN, "op. 18 no. 1", 1799, (3,)),
)
_SINGLE_PIECES = (
    (
        "mozart/k545/movement1_exposition.mxl",
        _MOZART,
        "Piano Sonata K. 545, movement 1, measures 1 to 12",
        1788,
    ),
    ("cpebach/h186.mxl", "Carl Philipp Emanuel Bach", "Keyboard Sonata H. 186, movement 2", 1765),
    ("palestrina/Kyrie_02.krn", "Giovanni Pierluigi da Palestrina", "Kyrie", 1590),
    ("schubert/Lindenbaum.xml", "Franz Schubert", "Der Lindenbaum", 1827),
    ("schumann_robert/dichterliebe_no2.xml", "Robert Schumann", "Aus meinen Tränen sprießen", 1840),
    (
        "handel/rinaldo/Lascia_chio_pianga.mxl",
        "George Frideric Handel",
        "Lascia ch'io pianga",
        1711,
    ),
    ("verdi/laDonnaEMobile.mxl", "Giuseppe Verdi", "La donna è mobile", 1851),
    ("liliuokalani/aloha_oe.mxl", "Liliuokalani", "Aloha Oe", 1878),
    (
        "beethoven/opus59no3/movement4.mxl",
        _BEETHOVEN,
        "String Quartet op. 59 no. 3, movement 4: fugal finale",
        1806,
    ),
    ("corelli/opus3no1/1grave.xml", "Arcangelo Corelli", "Trio Sonata op. 3 no. 1, Grave", 1689),
    ("leadSheet/fosterBrownHair.mxl", "Stephen Foster", "Jeanie with the Light Brown Hair", 1854),
    ("leadSheet/berlinAlexandersRagtime.mxl", "Irving Berlin", "Alexander's Ragtime Band", 1911),
    ("schoenberg/opus19/movement2.mxl", _SCHOENBERG, "Little Piano Piece op. 19 no. 2", 1911),
    ("schoenberg/opus19/movement6.mxl", _SCHOENBERG, "Little Piano Piece op. 19 no. 6", 1911),
    ("ryansMammoth/SoldiersJoy.abc", None, "Soldiers' Joy", None),
)
_ANALYSES = {"bwv347.mxl": "choraleAnalyses/riemenschneider002.rntxt"}
"""People's analyses, by their paths from the score's folder."""


class _DemoFile(Found):
    def load(self) -> SourceFile:
        """With its analysis, which the corpus keeps in another folder."""
        file = super().load()
        if self.path.name not in _ANALYSES:
            return file
        analysis = read_file(self.path.parent / _ANALYSES[self.path.name])
        return replace(file, companions={f"{self.path.stem}.rntxt": analysis})


def demo_files() -> list[tuple[Found, Entry]]:
    """Each with its title, composer and year."""
    package = find_spec("music21")
    if package is None or package.origin is None:
        raise UnavailableError("The demo needs the music21 package.")
    corpus = Path(package.origin).parent / "corpus"
    pieces = [
        *((f"bach/bwv{n}.mxl", _BACH, f"Chorale BWV {n}", year) for n, year in _CHORALES.items()),
        *(
            (f"{folder}/movement{n}.mxl", composer, f"String Quartet {work}, movement {n}", year)
            for folder, composer, work, year, movements in _QUARTETS
            for n in movements
        ),
        *_SINGLE_PIECES,
    ]
    return [
        (_DemoFile(corpus / path), Entry(corpus="demo", title=title, composer=composer, year=year))
        for path, composer, title, year in pieces
    ]
