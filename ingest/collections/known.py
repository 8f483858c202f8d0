"""The collections that are offered. Licences are as each repository states them."""

from dataclasses import dataclass

from ingest.files.known_corpora import WRONG_ACCIDENTALS
from scoregraph.catalogue.provenance import is_non_commercial
from scoregraph.errors import NotFoundError


@dataclass(frozen=True)
class Collection:
    """A repository at one commit, and the files in it that are worth having."""

    name: str
    title: str
    repository: str
    """As `owner/name` on GitHub."""
    commit: str
    scores: int | None
    """How many it has, where they have been counted."""
    licence: str
    credit: str
    patterns: tuple[str, ...]
    """As in a `.gitignore` file."""
    labels: str = ""
    """What people have annotated in it."""
    labelled: int = 0
    """How many of its scores have those labels."""
    remarks: tuple[str, ...] = ()
    """What one should know before using it."""
    is_when_in_rome: bool = False
    """Whether each analysis has its own licence, and may be of a score that lies elsewhere."""

    @property
    def url(self) -> str:
        """The repository's public address."""
        return f"https://github.com/{self.repository}"

    @property
    def non_commercial(self) -> bool:
        """Whether the licence forbids commercial use of all of it, or of a part."""
        return is_non_commercial(self.licence)


_OPENSCORE = ("/scores/**/*.mxl", "/data/*.tsv")
_DCML = ("/MS3/*.mscx", "/harmonies/*.harmonies.tsv", "/metadata.tsv")
_CHOPIN_INSTITUTE = "The Fryderyk Chopin Institute"


def _annotated_by_dcml(
    name: str, title: str, repository: str, commit: str, scores: int, unlabelled: int = 0
) -> Collection:
    return Collection(
        name,
        title,
        f"DCMLab/{repository}",
        commit,
        scores,
        "CC BY-NC-SA 4.0",
        "DCML and its annotators",
        _DCML,
        "Roman numerals",
        scores - unlabelled,
    )


COLLECTIONS = (
    Collection(
        "lieder", "OpenScore Lieder", "OpenScore/Lieder",
        "bca122458de6da362abe62dd6aec62e25d7759b1", 1460,
        "CC0", "Gotham, Jonas and the OpenScore volunteers", _OPENSCORE,
    ),
    Collection(
        "quartets", "OpenScore String Quartets", "OpenScore/StringQuartets",
        "2c723a5b7b4ea5420826116dfa912956c6a022c2", 122,
        "CC0", "Gotham, Redbond, Bower and Jonas", _OPENSCORE,
    ),
    Collection(
        "orchestra", "OpenScore Orchestra (Hauptstimme)", "MarkGotham/Hauptstimme",
        "8f677853c45b74ca0afcd79677e5379c06c82354", 96,
        "CC0 for the scores, CC BY-SA for their annotations", "Gotham et al.",
        ("/data/**/*.mxl", "/data/*.tsv", "!*_melody.mxl"),
        remarks=(
            "The annotations name the main theme, and stand in the scores as lyrics such as "
            "\"a\" and \"b\". They are drawn, but are not searched as sung words.",
        ),
    ),
    Collection(
        "bach-chorales", "Bach: chorales", "DCMLab/bach_chorales",
        "b8169ca06d9e183c59f317cce3b3b1e369f70d78", 361,
        "CC0", "DCML", _DCML, remarks=(WRONG_ACCIDENTALS,),
    ),
    Collection(
        "chopin-editions", "Chopin: first editions", "pl-wnifc/humdrum-chopin-first-editions",
        "95dfb105c1669c72d10b04088566154f12d3dc1c", 512,
        "CC BY 4.0", _CHOPIN_INSTITUTE, ("/kern/*.krn",),
    ),
    Collection(
        "polish-scores", "Polish scores", "pl-wnifc/humdrum-polish-scores",
        "c0403623c0da3f75f1bcd6041dc85098e0cabe02", 8154,
        "CC BY 4.0", _CHOPIN_INSTITUTE, ("/*/kern/*.krn",),
    ),
    Collection(
        "josquin", "The Josquin Research Project", "josquin-research-project/jrp-scores",
        "7bca1f080e2cde0b7d6ee77c208013364fe539ba", None,
        "CC BY-NC 4.0", "The Josquin Research Project: Jesse Rodin, Craig Sapp and its editors",
        ("/*/*.krn",),
        remarks=(
            "The repository's licence has changed over time, and single scores may have their own "
            "terms. Read its LICENSE.txt before you publish them.",
            "Many works that go under Josquin's name are doubtful attributions. Composers whom the "
            "project keeps in other repositories are not included.",
        ),
    ),
    Collection(
        "du-chemin", "Du Chemin: Chansons nouvelles", "RichardFreedman/DuChemin",
        "503dcbc86d405fd42fbde6c9c24b966d03e90750", 377,
        "CC BY-NC-SA 4.0", "CESR, Haverford College and the Lost Voices project", ("/MEI 4/*.mei",),
    ),
    Collection(
        "when-in-rome", "When in Rome", "MarkGotham/When-in-Rome",
        "59dd9c88338dc086ff076c61c800d69f8d56c044", None,
        "CC BY-SA 4.0, but CC BY-NC-SA 4.0 for what comes from DCML", "Gotham et al.",
        (
            "/Corpus/**/score.mxl", "/Corpus/**/analysis*.txt", "/Corpus/**/analysis*.rntxt",
            "/Corpus/**/analysis*.dez", "/Corpus/**/remote.json", "!analysis_automatic*",
        ),
        "Roman numerals", 536,
        remarks=(
            "122 analyses are under CC BY-NC-SA, as are those of DCML that are attached to other "
            "collections. A citation or an export gives the licence of its own analysis.",
            "The scores of another 961 analysed pieces lie elsewhere. Their analyses are attached "
            "to the scores of other collections in the library, where they fit.",
        ),
        is_when_in_rome=True,
    ),
    _annotated_by_dcml(
        "mozart-sonatas", "Mozart: piano sonatas", "mozart_piano_sonatas",
        "5337257a5318711e6302cfe85c3f1a6ade3c6271", 54,
    ),
    _annotated_by_dcml(
        "beethoven-sonatas", "Beethoven: piano sonatas", "beethoven_piano_sonatas",
        "ea7181bff88abc8713257234f7ec4033178c57a9", 91, unlabelled=27,
    ),
    _annotated_by_dcml(
        "beethoven-quartets", "Beethoven: string quartets", "ABC",
        "b6b7d38500bacb30c81db7e09d8790df1a2edd46", 70,
    ),
    _annotated_by_dcml(
        "chopin-mazurkas", "Chopin: mazurkas", "chopin_mazurkas",
        "5931135e614985023b96de2a291c74b7ef90b287", 56, unlabelled=1,
    ),
    _annotated_by_dcml(
        "corelli", "Corelli: trio sonatas", "corelli",
        "57d37305a31d3ff7e4be298edb1f6d0eb010447d", 149,
    ),
    _annotated_by_dcml(
        "winterreise", "Schubert: Winterreise", "schubert_winterreise",
        "da2e281eec9bbcf8ae1e981f63f913a1a99b5edb", 24,
    ),
    _annotated_by_dcml(
        "kinderszenen", "Schumann: Kinderszenen", "schumann_kinderszenen",
        "ee929c1556bc937fe1ea7303cac4476e37caa4d1", 13,
    ),
)  # fmt: skip


def collection_named(name: str) -> Collection:
    """Refuses a name that is not in the list."""
    for collection in COLLECTIONS:
        if collection.name == name:
            return collection
    names = ", ".join(collection.name for collection in COLLECTIONS)
    raise NotFoundError(f"There is no collection named {name[:60]!r}. There are: {names}.")
