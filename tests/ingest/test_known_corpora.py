"""What the public corpora get wrong or leave unsaid, in their tables, lyrics and licences."""

import json

import pytest

from ingest import SourceFile, read
from ingest.collections.fitting import fit_on, fit_on_movements
from ingest.collections.when_in_rome import licence_of_analysis
from ingest.files.sources import find_scores
from scoregraph.catalogue.listing import listing_of
from scoregraph.model.lyrics import verses_of
from tests.music import musicxml, parse
from tests.repositories import OTHER_SETTING, SETTING, SETTING_NUMERALS, write_files

COLUMNS = "piece\tcomposer\tworkTitle\tmovementTitle\n"
BEETHOVEN = "Ludwig van Beethoven"


@pytest.mark.parametrize(
    ("folder", "row", "title", "composer", "work"),
    [
        (
            "any", f"n06op18-6_01\t{BEETHOVEN}\t\tScherzo",
            "String Quartet op. 18 no. 6, movement 1", BEETHOVEN, "String Quartet op. 18 no. 6",
        ),
        (
            "any", "n14op131_07\t\t\t",
            "String Quartet op. 131, movement 7", BEETHOVEN, "String Quartet op. 131",
        ),
        (
            "any", "BI71\tFranz Schubert\tMenuett Nr. 1\t",
            "Mazurka B. 71", "Frédéric Chopin", None,
        ),
        (
            "bach_chorales-main", "001 Aus meines Herzens Grunde\t\t\t",
            "001 Aus meines Herzens Grunde", "Johann Sebastian Bach", None,
        ),
        (
            "winterreise", "n05\t\t\t",
            "Winterreise: Der Lindenbaum", "Franz Schubert", "Winterreise, D. 911",
        ),
        (
            "beethoven-sonatas", "14-2\t\tSonata no. 'Moonlight'\tAllegretto",
            "Sonata no. 14 'Moonlight': Allegretto", BEETHOVEN, "Sonata no. 14 'Moonlight'",
        ),
    ],
)  # fmt: skip
def test_a_faulty_row_of_dcml_is_mended(tmp_path, folder, row, title, composer, work):
    piece, *_, movement = row.split("\t")
    files = {"metadata.tsv": COLUMNS + row, f"MS3/{piece}.mscx": musicxml("C4:4", title=movement)}
    write_files(tmp_path / folder, files)
    (found,) = find_scores(tmp_path / folder)
    score = read(found.load()).score
    listing = listing_of(score.title, score.composer, score.metadata)
    assert (score.title, score.composer, listing.work_title) == (title, composer, work)
    assert ["accidentals" in text for text in score.warnings] == [True] * ("bach" in folder)


def test_analyses_without_scores_get_one_warning(tmp_path):
    names = ("1/analysis.txt", "1/analysis_B.txt", "2/analysis.txt")
    write_files(tmp_path, dict.fromkeys(names, "m1 C: I") | {"3/score.mxl": musicxml("C4:4")})
    warnings = []
    find_scores(tmp_path, warnings.append)
    assert len(warnings) == 1 and "3 analyses in 2 folders" in warnings[0]


@pytest.mark.parametrize(
    "data",
    [
        musicxml("C4:4", composer="[Chopin, Fryderyk]"),
        b"!!!COM: [Chopin, Fryderyk]\n**kern\n*M2/4\n=1\n2c\n*-\n",
        b"X:1\nC:[Chopin, Fryderyk]\nK:C\nC4|\n",
    ],
)
def test_a_composer_in_brackets_is_read_in_every_format(data):
    assert parse(data).score.composer == "Fryderyk Chopin"


def with_lyrics(**parts):
    voices = (f'V:{name} name="{name}"\nC D E F|\nw:{text}\n' for name, text in parts.items())
    return parse(f"X:1\nM:4/4\nL:1/4\nK:C\n{''.join(voices)}".encode()).score


def test_the_letters_of_themes_under_instruments_are_not_sung():
    score = with_lyrics(Violini="a * b' fate", Basso="(a) * * x", Soprano="Freu-de, a a")
    assert [[word.text for word in verse] for verse in verses_of(score)] == [["Freude", "a", "a"]]
    themes = {mark.text for mark in score.marks if mark.kind == "theme"}
    assert themes == {"a", "b'", "fate", "(a)", "x"} and "not for sung" in score.warnings[-1]


@pytest.mark.parametrize("parts", [{"Oboe": "Fremd bin ich hier"}, {"Tenor": "a e i o"}])
def test_words_under_an_instrument_and_vowels_under_a_voice_are_sung(parts):
    assert len(verses_of(with_lyrics(**parts))[0]) == 4


@pytest.mark.parametrize(
    ("header", "source", "licence"),
    [
        ("Analyst: Mark Gotham", "New", "CC BY-SA 4.0"),
        ("Analyst: A lab. Licence CC-BY-NC-SA.", None, "CC BY-NC-SA 4.0"),
        ("Note: https://creativecommons.org/licenses/by-nc/3.0/", None, "CC BY-NC 3.0"),
        ("Analyst: DCMLab. See https://github.com/DCMLab/", None, "CC BY-NC-SA 4.0"),
        ("", "https://example.invalid/DCMLab/corelli/op01n01a.tsv", "CC BY-NC-SA 4.0"),
        ("", "Chorales/001.txt", "CC BY-SA 4.0, and the terms of its source"),
    ],
)
def test_an_analysis_has_the_licence_of_its_header_or_its_source(tmp_path, header, source, licence):
    remote = json.dumps({"analysis_B_source": source, "analysis_source": "DCMLab/ABC"})
    write_files(tmp_path, {"analysis_B.txt": f"{header}\nm1 C: I", "remote.json": remote})
    assert licence_of_analysis(tmp_path / "analysis_B.txt") == licence


ANALYSIS = SourceFile("analysis.txt", SETTING_NUMERALS.encode())


def test_an_analysis_fits_neither_another_setting_nor_a_longer_piece():
    longer = [f"{voice} {voice} {voice}" for voice in SETTING]
    scores = [parse(musicxml(*voices)).score for voices in (SETTING, OTHER_SETTING, longer)]
    assert [bool(fit_on(score, ANALYSIS, "alike")) for score in scores] == [True, False, False]


def test_the_analyses_of_movements_become_one_on_a_score_that_has_them_all():
    strange = " ".join(["F#4:4"] * 8)
    data = musicxml(*(f"{voice} {strange} {voice}" for voice in SETTING))
    for number, own in enumerate([*range(1, 9), 1, 2], 3):
        data = data.replace(b'measure number="%d"' % number, b"measure  number='%d'" % own)
    score = parse(data).score
    (layer,) = fit_on_movements(score, [ANALYSIS, ANALYSIS]).layers
    assert [score.quarters(chord.onset_ticks) for chord in layer.items[4:7]] == [4, 6, 40]
    assert [tuple(map(score.quarters, gap)) for gap in layer.gaps] == [(8, 40)]


def test_the_orchestras_table_misspells_bachs_catalogue(tmp_path):
    work = "Bach,_Johann_Sebastian/B_Minor_Mass,_BWV.232"
    tables = {
        "scores.tsv": f"path\tname\n{work}/19,21\tOsanna\n",
        "sets.tsv": f"path\tname\n{work}\tMass in B minor, BMV 232\n",
        "composers.tsv": "path\tname\n",
    }
    write_files(tmp_path / "data", tables | {f"{work}/19,21/a.mxl": musicxml("C4:4")})
    score = read(find_scores(tmp_path)[0].load()).score
    listing = listing_of(score.title, score.composer, score.metadata)
    assert (listing.catalogue, listing.movement) == ("BWV 232", "19")
