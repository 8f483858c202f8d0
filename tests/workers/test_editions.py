"""A new edition takes the old one's place, and people's work goes with it."""

import pytest

from graphstore.scores.catalog import library_size, list_scores, memberships
from graphstore.search.index import SearchIndex
from scoregraph.errors import InputError
from scoregraph.model.analysis import preferred
from scoregraph.model.corrections import Edit, corrected
from tests.jobs import ingest
from tests.music import CADENCE, harmonies, musicxml, parse, writer_for
from workers.labels.corrections import Change, correct
from workers.library.uploads import delete_score
from workers.pipeline.editions import replace_score

FILE = musicxml(*CADENCE, title="Chorale")
MENDED = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:], title="Chorale")
ANALYSIS = {"a.rntxt": b"Analyst: Ana\nm1 C: I b2 IV\nm2 vi b3 V\nm3 I"}


def with_lyric(word):
    lyric = f"</voice><lyric><text>{word}</text></lyric></note>".encode()
    return FILE.replace(b"</voice></note>", lyric, 1)


@pytest.fixture
def old(context):
    entry = {"corpus": "mine", "title": "Mine", "year": 1730, "roles": {"tonal": "train"}}
    score_id = ingest(context, "a.xml", FILE, companions=ANALYSIS, **entry).score_id
    correct(context, score_id, Change(task="harmony", onset=5, numeral="ii6"), "Ben")
    correct(context, score_id, Change(task="cadence", onset=8, type="PAC"), "Cleo")
    return score_id


def numerals(context, score_id):
    layers = context.store.load_with_layers(score_id, tasks=["harmony"])[1]
    return [harmony.numeral for harmony in preferred(layers)[0].items]


def listed(context):
    return [score.id for score in list_scores(context.database)[1]]


def test_a_new_edition_has_the_labels_their_authors_and_the_place_in_the_library(context, old):
    new = ingest(context, "b.xml", MENDED, replaces=old).score_id
    assert numerals(context, new) == numerals(context, old) == ["I", "IV", "vi", "ii6", "V", "I"]
    assert context.store.corrections(new) == context.store.corrections(old)
    authors = {x.author for x in context.store.load_with_layers(new, sources=["annotation"])[1]}
    assert authors == {"Ana"}
    (summary,), (member,) = list_scores(context.database)[1], memberships(context.database)
    assert (summary.id, summary.title, summary.year) == (new, "Mine", 1730)
    assert (member.entry.roles, member.entry.work) == ({"tonal": "train"}, old)


def test_the_old_edition_is_reachable_but_not_searched_counted_preferred_or_changed(context, old):
    new = ingest(context, "b.xml", MENDED, replaces=old).score_id
    read = context.database.read
    assert read("MATCH (a)-[:REPLACES]->(b) RETURN a.id AS a, b.id AS b") == [{"a": new, "b": old}]
    assert [score.id for score in SearchIndex(context.database).corpus().scores] == [new]
    assert library_size(context.database) == {"scores": 1, "notes": 36}
    marked = "MATCH (n {score_id: $id})-[r]-() WHERE n.preferred OR r.preferred RETURN n"
    assert (read(marked, id=old), bool(read(marked, id=new))) == ([], True)
    with pytest.raises(InputError, match=f"replaced by {new}"):
        correct(context, old, Change(task="cadence", onset=4, type="HC"), "Ben")
    again = ingest(context, "a.xml", FILE, companions={"a.rntxt": b"m1 G: IV"}, corpus="other")
    assert (again.score_id, "older edition" in again.result["warnings"][-1]) == (new, True)
    assert (read(marked, id=old), listed(context)) == ([], [new])


def test_labels_that_no_longer_fit_are_listed_and_stay_with_the_old_edition(context, old):
    shorter = musicxml(*(voice.rpartition(" ")[0] for voice in CADENCE))
    job = ingest(context, "b.xml", shorter, replaces=old)
    lost = ["m. 3, C: I (annotated by Ana)", "m. 3, PAC (corrected by Cleo)"]
    assert job.result["left_behind"] == context.store.editions(job.score_id).left_behind == lost
    assert len(context.store.corrections(old)) == 2


def test_an_upload_that_resembles_a_score_says_so_and_can_replace_it_later(context, old):
    job = ingest(context, "b.xml", MENDED)
    (alike,) = job.result["resembles"]
    assert (alike["score_id"], alike["share"]) == (old, pytest.approx(35 / 36, abs=1e-3))
    assert memberships(context.database, job.score_id)[0].entry.work == old
    assert f"--replaces {old}" in job.result["warnings"][0]
    other = ingest(
        context, "c.xml", musicxml(*(v.replace("C", "C#").replace("G", "F#") for v in CADENCE))
    )
    assert other.result["resembles"] == []
    assert ingest(context, "b.xml", MENDED, replaces=old).score_id == job.score_id
    assert "ii6" in numerals(context, job.score_id)


@pytest.mark.parametrize(
    ("data", "entry"),
    [
        (with_lyric("Dank"), {}),
        (with_lyric("Lob").replace(b'<measure number="3"', b'<measure number="2a"'), {}),
        (with_lyric("Lob").replace(b"Chorale", b"Hymn"), {}),
        (with_lyric("Lob"), {"title": "The second row"}),
    ],
    ids=["lyrics", "bar numbers", "title", "manifest"],
)
def test_files_with_equal_notes_but_other_words_are_both_kept_once(context, data, entry):
    first = ingest(context, "a.xml", with_lyric("Lob"), title="Chorale").score_id
    second = ingest(context, "b.xml", data, **entry).score_id
    assert first == parse(FILE).score.id != second == context.store.load(second).id
    assert context.store.load(first).title == "Chorale"
    assert {m.entry.work or m.score_id for m in memberships(context.database)} == {first}
    again = [ingest(context, "b.xml", data, **entry), ingest(context, "a.xml", with_lyric("Lob"))]
    assert [(job.score_id, job.result["new"]) for job in again] == [(second, 0), (first, 0)]


def test_a_copy_or_a_new_manifest_row_for_the_same_file_adds_no_score(context, old):
    assert ingest(context, "copy.xml", FILE).score_id == old
    assert ingest(context, "a.xml", FILE, title="Renamed").score_id == old
    assert [score.title for score in list_scores(context.database)[1]] == ["Renamed"]


def test_an_edition_may_mend_only_its_words_and_may_be_taken_back(context, old):
    second = ingest(context, "a.xml", with_lyric("Lob"), replaces=old).score_id
    assert [mark.text for mark in context.store.load(second).marks] == ["Lob"]
    third = ingest(context, "a.xml", FILE, replaces=second).score_id
    assert len({old, second, third}) == 3
    delete_score(context, second)
    assert context.store.editions(third).replaces == old
    delete_score(context, third)
    (member,) = memberships(context.database)
    assert (member.score_id, member.entry.corpus) == (old, "mine")
    assert context.database.read("MATCH (c:Cadence {preferred: true}) RETURN c.type AS t") == [
        {"t": "PAC"}
    ]


def test_a_wrong_replacement_is_refused_and_stores_nothing(context, old):
    assert "no edition of that" in ingest(context, "b.xml", musicxml("F#6 G#6"), replaces=old).error
    assert "the file that the score came from" in ingest(context, "a.xml", FILE, replaces=old).error
    with pytest.raises(InputError, match="cannot replace itself"):
        replace_score(context, old, old)
    assert listed(context) == [old]


def test_a_corrected_export_beside_a_score_brings_only_the_persons_labels(context):
    piece = parse(FILE).score
    model = harmonies(piece, (4, "C", "major triad"), (8, "G", "major triad"), source="model")
    fix = Edit("harmony", harmonies(piece, (4, "A", "minor triad")).items)
    export = writer_for("rntxt")(piece, [corrected(piece, model, [fix])])
    for _ in range(2):
        score_id = ingest(context, "a.xml", FILE, companions={"a.rntxt": export}).score_id
        assert [c.edit.items[0].numeral for c in context.store.corrections(score_id)] == ["vi"]
