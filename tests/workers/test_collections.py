"""When in Rome's licences and its analyses without scores, and mending a stored collection."""

import json
import shutil
from dataclasses import replace

import pytest

from graphstore.scores.catalog import list_scores
from graphstore.scores.corpora import Collected
from graphstore.scores.provenance import provenance_of
from ingest.collections.when_in_rome import remote_pieces
from ingest.export.formats import FORMATS
from ingest.files import corpus_tables
from tests.jobs import drain, ingest
from tests.music import musicxml
from tests.platforms import wipe
from tests.repositories import OTHER_SETTING, SETTING, SETTING_NUMERALS, commit_files, write_files
from workers.labels.analyses import prefer_analysis, remove_analysis
from workers.labels.citing import CitedPassage, cite
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.library.collections import Order, add_collection, adding, offers
from workers.library.composers import list_composers
from workers.library.editing import Amendment, amend
from workers.library.exports import export_stored
from workers.library.remote_analyses import candidates_for
from workers.library.rereading import reread

DCML = f"Analyst: DCMLab\n{SETTING_NUMERALS}"
TYMOCZKO = f"Analyst: Dmitri Tymoczko\n{SETTING_NUMERALS}"
QUARTET = "Corpus/Quartets/Beethoven,_Ludwig_van/Op018_No6"
CHORALES = "Corpus/Early_Choral/Bach,_Johann_Sebastian/Chorales"
SONG = "Corpus/OpenScore-LiederCorpus/Lang,_Josephine/_/Abschied"
TABLE = "piece\tcomposer\tmovementTitle\n"


def in_abc(movement):
    address = f"https://example.invalid/DCMLab/ABC/main/MS3/n06op18-6_0{movement}.tsv"
    return json.dumps({"remote_score_mscx": address})


MIRRORS = {
    "when-in-rome": {
        f"{SONG}/score.mxl": musicxml(*SETTING, "C2:4 G2:2 C2:2"),
        f"{SONG}/analysis.txt": TYMOCZKO,
        f"{SONG}/analysis_DCML.txt": DCML.replace("IV", "IV7"),
        f"{QUARTET}/1/analysis.txt": DCML,
        f"{QUARTET}/1/remote.json": in_abc(1),
        f"{QUARTET}/2/analysis.txt": DCML,
        f"{QUARTET}/2/remote.json": in_abc(2),
        f"{CHORALES}/006/analysis.txt": f"Title: Christus, der ist mein Leben\n{TYMOCZKO}",
    },
    "beethoven-quartets": {
        "metadata.tsv": TABLE + "".join(f"n06op18-6_0{n}\tBeethoven\tScherzo\n" for n in "123"),
        "MS3/n06op18-6_01.mscx": musicxml(*SETTING, title="Scherzo"),
        "MS3/n06op18-6_02.mscx": musicxml("F#4:4 C#4:4", title="Scherzo"),
        "MS3/n06op18-6_03.mscx": musicxml(*SETTING[::-1], title="Scherzo"),
    },
    "bach-chorales": {
        "metadata.tsv": TABLE,
        "MS3/006 Christus, der ist mein Leben.mscx": musicxml(*OTHER_SETTING, title=""),
        "MS3/007 Christus, der ist mein Leben.mscx": musicxml(*SETTING, SETTING[0], title=""),
    },
}


@pytest.fixture
def add(context, tmp_path):
    def run(name):
        if not (tmp_path / name).exists():
            commit_files(tmp_path / name, MIRRORS[name])
        job = add_collection(context, name, Order(mirror=str(tmp_path / name), analyze=False))
        drain(context)
        outcome = adding(context.jobs.get(job.id))
        assert (outcome.state, outcome.errors) == ("done", [])
        return outcome

    return run


def scores(context, corpus):
    return list_scores(context.database, corpus=corpus)[1]


def credits(context, score_id, **options):
    return " ".join(cite(context.store, score_id, CitedPassage(**options), "/").credits)


def exported(context, score_id):
    score, layers = context.store.load_with_layers(score_id)
    return export_stored(context, FORMATS["rntxt"], score, layers).data.decode()


def test_analyses_find_their_scores_in_either_order_and_only_once(context, add, tmp_path):
    add("beethoven-quartets")
    outcome = add("when-in-rome")
    (summary,) = (text for text in outcome.warnings if "mirror lacks" not in text)
    assert "elsewhere: 3 (analyses: 3)" in summary and "such as beethoven-quartets" in summary
    shutil.rmtree(context.settings.folder("collections"))
    assert (outcome.attached, add("bach-chorales").attached) == (1, 1)
    quartets, chorales = scores(context, "beethoven-quartets"), scores(context, "bach-chorales")
    assert [x.annotations for x in quartets + chorales] == [1, 0, 0, 0, 1]
    assert next(x.attached for x in offers(context) if x.name == "when-in-rome") == 2

    chorale, quartet = chorales[1].id, quartets[0].id
    assert "Analysis when-in-rome-analysis.txt: Gotham et al., CC BY-SA" in credits(
        context, chorale
    )
    assert "when-in-rome" in exported(context, chorale)
    remove_analysis(context, quartet, "DCMLab")
    assert [x.collection for x in provenance_of(context.database, quartet)] == [
        "beethoven-quartets"
    ]

    write_backup(context, tmp_path / "all.zip", lambda *_: None)
    wipe(context.database)
    restore_backup(context, tmp_path / "all.zip", lambda *_: None)
    again = add("when-in-rome")
    assert (again.attached, again.new, again.known) == (0, 0, 1)
    assert [x.annotations for x in scores(context, "beethoven-quartets")] == [0, 0, 0]
    assert "when-in-rome" in credits(context, chorale)


def test_a_works_analyses_are_tried_on_the_score_that_has_all_its_movements(tmp_path):
    write_files(tmp_path, MIRRORS["when-in-rome"])
    _, first, _, work = remote_pieces(tmp_path)
    whole = Collected("a", "quartets", "Quartet", "L. v. Beethoven", "op. 18 no. 6", None, 900, [])
    others = [replace(whole, catalogue="op. 18 no. 5"), replace(whole, composer="Joseph Haydn")]
    assert candidates_for(work, [*others, whole]) == [[(whole, "numbered")]]
    assert candidates_for(first, [whole, replace(whole, movement="2", measures=2)]) == []


def test_a_citation_and_an_export_have_the_licence_of_their_own_analysis(context, add):
    add("when-in-rome")
    (song,) = scores(context, "when-in-rome")
    for text in (credits(context, song.id), exported(context, song.id)):
        assert "CC BY-SA 4.0" in text and "-NC" not in text
    prefer_analysis(context, song.id, "DCMLab")
    for text in (credits(context, song.id), exported(context, song.id)):
        assert "Analysis analysis_DCML.txt: Gotham et al., CC BY-NC-SA 4.0" in text
    assert "-NC" not in credits(context, song.id, labels="none")


def test_adding_again_mends_what_nobody_has_edited(context, add, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(corpus_tables, "mended_dcml", lambda folder, piece, facts, _: facts)
        add("beethoven-quartets")
        add("bach-chorales")
    context.database.write("MATCH ()-[r:CAME_FROM]->() SET r.described = null, r.licence = 'old'")
    assert {x.title for x in scores(context, "beethoven-quartets")} == {"Scherzo"}
    (third,) = list_scores(context.database, text="6_03")[1]
    own, other = scores(context, "bach-chorales")
    amend(context.store, [third.id], Amendment(title="My scherzo", corpus="seminar"))
    amend(context.store, [own.id], Amendment(composer="Melchior Vulpius"))

    assert (add("beethoven-quartets").new, add("bach-chorales").new) == (0, 0)
    work = "String Quartet op. 18 no. 6"
    quartets = [*scores(context, "beethoven-quartets"), *scores(context, "seminar")]
    assert [(x.title, x.work_title, x.movement) for x in quartets] == [
        (f"{work}, movement 1", work, "1"),
        (f"{work}, movement 2", work, "2"),
        ("My scherzo", work, "3"),
    ]
    composers = {x.id: x.composer for x in scores(context, "bach-chorales")}
    assert composers == {own.id: "Melchior Vulpius", other.id: "Johann Sebastian Bach"}
    assert "accidentals" in context.store.load(other.id).warnings[0]
    assert "CC BY-NC-SA 4.0" in credits(context, third.id)


def test_reading_again_mends_a_composer_who_was_garbled(context):
    files = (musicxml(notes, composer="[Chopin, Fryderyk]") for notes in ("C4:4", "D4:4"))
    ids = [ingest(context, "a.xml", data).score_id for data in files]
    context.database.write(
        "MATCH ()-[by:BY]->(c) SET c.name = $name, c.spellings = [$name], by.written = $name",
        name="Fryderyk] [Chopin",
    )
    assert [reread(context, score_id) for score_id in ids] == [None, None]
    (chopin,) = list_composers(context.database)
    assert (chopin.name, chopin.scores) == ("Fryderyk Chopin", 2)
    assert "]" not in str(chopin.spellings)
