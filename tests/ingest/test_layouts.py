"""Folders as DCML, When in Rome and OpenScore publish them, on disk and in a zip."""

import zipfile

import pytest

from ingest import SourceFile, read, read_annotations
from ingest.files.sources import find_scores
from scoregraph.catalogue.composers import Composer
from scoregraph.catalogue.listing import Listing, listing_of
from scoregraph.errors import InputError
from tests.music import musicxml
from tests.repositories import SONATAS

TUNE = musicxml("C4:4 G4:4", title="")
NUMERALS = "m1 C: I\nm2 V\n"


@pytest.fixture(params=["corpus", "corpus.zip"])
def published(request, tmp_path):
    def publish(files):
        with zipfile.ZipFile(tmp_path / "corpus.zip", "w") as archive:
            for name, data in files.items():
                archive.writestr(name, data)
            archive.extractall(tmp_path / "corpus")
        return tmp_path / request.param

    return publish


def listed(found):
    score = read(found.load()).score
    return score.title, listing_of(score.title, score.composer, score.metadata)


def test_dcml_gives_each_piece_once_with_its_row(published):
    copies = ("notes/K545-1.notes.tsv", "MS3/drafts/numbers_for_K545-2.mscx", "xml/K545-2.xml")
    extra = {"notes/K545-3.notes.tsv": "", "xml/other.xml": TUNE}
    found = find_scores(published(SONATAS | dict.fromkeys(copies, "") | extra))
    names = ["K545-1.mscx", "K545-2.mscx", "K545-3.notes.tsv", "other.xml"]
    assert [file.path.name for file in found] == names
    mozart = Composer("Wolfgang Amadeus Mozart")
    listing = Listing(mozart, 1787, 1788, "K. 545", "Sonata in C, K. 545", "2")
    assert listed(found[1]) == ("Sonata in C: Andante", listing)


def test_one_file_of_a_corpus_gets_its_row_too(published, tmp_path):
    published(SONATAS)
    (found,) = find_scores(tmp_path / "corpus/MS3/K545-1.mscx")
    assert listed(found)[0] == "Sonata in C: Vivace"


def test_a_broken_row_of_a_corpus_table_costs_only_itself(published):
    warnings, rows = [], SONATAS["metadata.tsv"].replace("\tVivace", '\t"Vivace')
    found = find_scores(published(SONATAS | {"metadata.tsv": rows}), warnings.append)
    assert [listed(file)[0] for file in found] == ["K545-1", "Sonata in C: Andante"]
    assert len(warnings) == 1 and "Line 2 is left out" in warnings[0]


def test_a_broken_table_costs_only_itself(published):
    warnings = []
    found = find_scores(published(SONATAS | {"metadata.tsv": "a\tb\n"}), warnings.append)
    assert [listed(file)[0] for file in found] == ["K545-1", "K545-2"]
    assert len(warnings) == 1 and "metadata.tsv: The table is left out" in warnings[0]


def test_a_table_may_have_been_through_a_spreadsheet(published):
    table = "Piece;Movement Title;Composed start\r\nK545-1;Vivace;1.788\r\nK545-2;Andante;#REF!\r\n"
    warnings = []
    first, _ = find_scores(published(SONATAS | {"metadata.tsv": table}), warnings.append)
    assert listed(first) == ("Vivace", Listing(year=1788))
    assert len(warnings) == 1 and "'#REF!' for K545-2" in warnings[0]


def test_openscore_gives_its_sets_and_the_composers_dates(published):
    song, single = "Lang,_Josephine/6_Lieder,_Op.10/06_Abschied", "Lang,_Josephine/_/Lied"
    files = {
        "data/composers.tsv": "path\tname\tborn\tdied\twikidata\n"
        "Lang,_Josephine\tJosephine Lang\t1815\t1880\tQ1\n",
        "data/sets.tsv": "path\tname\nLang,_Josephine/6_Lieder,_Op.10\t6 Lieder, Op.10\n",
        "data/scores.tsv": f"id\tpath\tname\n70000\t{song}\tAbschied\n",
        f"scores/{single}/lc80000.mxl": TUNE,
    }
    ends = (".mscx", ".mscz", ".mxl", "_melody.mxl")
    first, second = find_scores(
        published(files | {f"scores/{song}/lc70000{x}": TUNE for x in ends})
    )
    lang = Composer("Josephine Lang", 1815, 1880, "Q1")
    assert first.path.name == "lc70000.mxl"
    listing = Listing(lang, None, None, "op. 10", "6 Lieder, Op.10", "6")
    assert listed(first) == ("6 Lieder, Op.10: Abschied", listing)
    assert listed(second) == ("Lied", Listing(lang))


def test_when_in_rome_gives_every_analysis_by_a_person(published):
    people = ["analysis_B.txt", "analysis_A.txt", "analysis.rntxt", "analysis.txt"]
    files = dict.fromkeys([*people, "analysis_automatic.rntxt", "template.txt"], NUMERALS)
    files |= dict.fromkeys(["score.mxl", "score.mscz", "lc12000.mscz"], TUNE)
    folder = "Corpus/Keyboard/Bach,_Johann_Sebastian/Clavier_I/03"
    (found,) = find_scores(published({f"{folder}/{name}": x for name, x in files.items()}))
    assert found.path.name == "score.mxl"
    files = [layer.file for layer in read(found.load()).annotations]
    assert (sorted(files), files[-1]) == (sorted(people), "analysis.txt")
    listing = Listing(Composer("Johann Sebastian Bach"), work_title="Clavier I", movement="3")
    assert listed(found) == ("Clavier I, movement 3", listing)


def test_the_folder_of_a_set_holds_its_songs_together(published):
    folder = "Reichardt,_Louise/Zwölf_Gesänge"
    titles = {"1_Lied": "12 Gesänge, erstes", "2_Nacht": "Nacht"}
    files = {f"{folder}/{name}/score.mxl": musicxml("C4:4", title=x) for name, x in titles.items()}
    found = [listed(file) for file in find_scores(published(files))]
    assert [title for title, _ in found] == list(titles.values())
    assert [(x.work_title, x.movement) for _, x in found] == [("Zwölf Gesänge", n) for n in "12"]


def test_a_programs_analysis_is_refused_when_it_is_named():
    score = read(SourceFile("a.xml", TUNE)).score
    with pytest.raises(InputError, match="a program's output"):
        read_annotations(SourceFile("analysis_automatic.rntxt", NUMERALS.encode()), score)


def test_an_analysis_whose_score_is_elsewhere_says_so(published, tmp_path):
    remote = '{"remote_score_mscx": "https://example.invalid/a.mscx", "remote_score_krn": null}'
    files = {"1/analysis.txt": NUMERALS, "1/remote.json": remote, "2/score.mxl": TUNE}
    warnings = []
    assert len(find_scores(published(files), warnings.append)) == 1
    cause = "only named in remote.json (https://example.invalid/a.mscx)"
    assert len(warnings) == 1 and cause in warnings[0]
    with pytest.raises(InputError, match=r"only named in remote\.json"):
        find_scores(tmp_path / "corpus/1")

    (tmp_path / "corpus/1/a.mscx").write_bytes(TUNE)
    (found,) = find_scores(tmp_path / "corpus/1")
    assert list(found.load().companions) == ["analysis.txt"]


def test_elsewhere_each_file_is_a_piece(published):
    names = ("a.xml", "a.mxl", "a_melody.xml", "score.xml", "score.mid")
    assert len(find_scores(published(dict.fromkeys(names, TUNE)))) == len(names)


def test_the_published_samples_give_each_piece_once(shared):
    folders = ("collections/dcml-mozart", "formats/when-in-rome", "formats/dcml")
    assert [len(find_scores(shared / folder)) for folder in folders] == [2, 29, 18]
