"""The pieces of `scoregraph up --demo`, from the corpus that the music21 package ships."""

from importlib.util import find_spec
from pathlib import Path

from ingest.files.sources import Found, find_scores
from scoregraph.errors import UnavailableError
from scoregraph.model.catalog import Entry

DEMO_QUERY = (
    "MATCH (c:Cadence {type: 'PAC', preferred: true})-[:CLOSES_WITH]->(h)<-[:NEXT]-(before) "
    "RETURN before.numeral AS approach, h.numeral AS arrival, count(*) AS cadences "
    "ORDER BY cadences DESC LIMIT 10"
)

_BACH, _HAYDN, _MOZART = "Johann Sebastian Bach", "Joseph Haydn", "Wolfgang Amadeus Mozart"
_CHORALES = (
    "1.6",
    "7.7",
    "26.6",
    "40.8",
    "57.8",
    "66.6",
    "153.1",
    "269",
    "281",
    "302",
    "347",
    "386",
)
_QUARTETS = (
    ("haydn/opus1no1", _HAYDN, "op. 1 no. 1", (1, 2, 3, 5)),
    ("haydn/opus74no1", _HAYDN, "op. 74 no. 1", (2, 3)),
    ("mozart/k80", _MOZART, "K. 80", (1,)),
    ("mozart/k155", _MOZART, "K. 155", (1, 2, 3)),
    ("mozart/k458", _MOZART, "K. 458", (2,)),
    ("beethoven/opus18no1", "Ludwig van Beethoven", "op. 18 no. 1", (3,)),
)
_SONGS = (
    ("palestrina/Kyrie_02.krn", "Giovanni Pierluigi da Palestrina", "Kyrie"),
    ("schubert/Lindenbaum.xml", "Franz Schubert", "Der Lindenbaum"),
    ("schumann_robert/dichterliebe_no2.xml", "Robert Schumann", "Aus meinen Tränen sprießen"),
    ("handel/rinaldo/Lascia_chio_pianga.mxl", "George Frideric Handel", "Lascia ch'io pianga"),
    ("verdi/laDonnaEMobile.mxl", "Giuseppe Verdi", "La donna è mobile"),
    ("liliuokalani/aloha_oe.mxl", "Liliuokalani", "Aloha Oe"),
)


def demo_files() -> list[tuple[Found, Entry]]:
    package = find_spec("music21")
    if package is None or package.origin is None:
        raise UnavailableError("The demo needs the music21 package.")
    corpus = Path(package.origin).parent / "corpus"
    pieces = [
        *((f"bach/bwv{number}.mxl", _BACH, f"Chorale BWV {number}") for number in _CHORALES),
        *(
            (f"{folder}/movement{n}.mxl", composer, f"String Quartet {work}, movement {n}")
            for folder, composer, work, movements in _QUARTETS
            for n in movements
        ),
        *_SONGS,
    ]
    return [
        (find_scores(corpus / path)[0], Entry(corpus="demo", title=title, composer=composer))
        for path, composer, title in pieces
    ]
