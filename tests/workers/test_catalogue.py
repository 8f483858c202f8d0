"""Composers, works and collections in the store, through migrations and backups."""

import json
import zipfile
from dataclasses import replace

import pytest

from graphstore.schema import migrate
from graphstore.scores.catalog import list_scores
from graphstore.scores.corpora import corpus_terms
from graphstore.scores.works import list_works
from graphstore.search.index import SearchIndex
from graphstore.search.query import Filters
from scoregraph.errors import InputError, NotFoundError
from tests.jobs import drain, ingest
from tests.music import musicxml
from tests.platforms import wipe
from tests.repositories import SONATAS, commit_files
from workers.jobs import collecting
from workers.jobs.ingestion import run_ingest
from workers.labels.citing import CitedPassage, cite
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.library.collections import Order, add_collection, adding
from workers.library.composers import (
    ComposerEdit,
    Merger,
    Split,
    edit_composer,
    list_composers,
    merge_composers,
    split_composer,
)
from workers.library.editing import Amendment, amend
from workers.library.uploads import delete_score
from workers.runtime.cancelling import cancel_job
from workers.runtime.lease import run_job


def kern(note, **records):
    header = "".join(f"!!!{key}: {text}\n" for key, text in records.items())
    return f"{header}**kern\n*M4/4\n=1\n4c\n4e\n4g\n4cc\n=2\n4b\n4g\n4d\n4{note}\n*-\n".encode()


def stored(context, note, **records):
    return ingest(context, f"{note}.krn", kern(note, **records)).score_id


def composers(context):
    return {x.name: x.scores for x in list_composers(context.database)}


def catalogue(context):
    """All that the library shows, but for the ids of works."""
    scores = [replace(x, work_id=None) for x in list_scores(context.database)[1]]
    works = [replace(x, id="") for x in list_works(context.database)[1]]
    return scores, works, list_composers(context.database), corpus_terms(context.database)


def restored(context, path):
    wipe(context.database)
    restore_backup(context, path, lambda done, total: None)
    return catalogue(context)


def test_spellings_are_one_composer_and_movements_one_work(context):
    stored(context, "c", COM="Mozart, W. A.", OTL="Sonate", SCT="KV 545", OMV="10")
    index = SearchIndex(context.database)
    assert index.corpus().scores[0].composer == "W. A. Mozart"
    full = {"COM": "Wolfgang Amadeus Mozart", "CDT": "1756/01/27-1791/12/05"}
    stored(context, "d", **full, OTL="Sonata facile", SCT="K. 545", OMV="2", ODT="1787-1788")
    (mozart,) = list_composers(context.database)
    assert (mozart.name, mozart.born, mozart.scores) == ("Wolfgang Amadeus Mozart", 1756, 2)
    assert {score.composer for score in index.corpus().scores} == {mozart.name}
    (work,) = list_works(context.database, composer="Mozart, W.A.")[1]
    assert (work.title, work.year, work.year_end) == ("Sonate, K. 545", 1787, 1788)
    assert [x.movement for x in list_scores(context.database, work=work.id)[1]] == ["2", "10"]
    for years, count in (({"year_from": 1788}, 1), ({"year_to": 1787}, 1), ({"year_to": 1786}, 0)):
        assert list_scores(context.database, **years)[0] == count
        assert Filters(**years).scores(index.corpus()).sum() == count


def test_what_is_merged_and_split_stays_so_for_later_files_and_in_a_backup(context, tmp_path):
    names = ("J. C. Bach", "Johann Christoph Bach", "J. S. Bach", "Sebastian Bach")
    for note, name in zip("cdef", names, strict=True):
        stored(context, note, COM=name, OTL="Suite", OMV="1")
    assert composers(context) == {"J. S. Bach": 1, "Johann Christoph Bach": 2, "Sebastian Bach": 1}
    merge_composers(context.database, Merger(names=["Sebastian Bach"], into="Bach, J. S."))
    split_composer(context.database, Split(composer=names[1], spellings=["Bach, J. C."]))
    edit_composer(context.database, ComposerEdit(composer="J. C. Bach", born=1735))
    stored(context, "g", COM="Bach, J. C.")
    stored(context, "a", COM="Bach, Sebastian")
    assert composers(context) == {"J. C. Bach": 2, "J. S. Bach": 3, "Johann Christoph Bach": 1}
    assert [work.scores for work in list_works(context.database)[1]] == [1, 2, 1]

    before = catalogue(context)
    write_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    assert restored(context, tmp_path / "backup.zip") == before
    with pytest.raises(InputError, match="No score would stay"):
        split_composer(context.database, Split(composer=names[0], spellings=[names[0]], to="X"))
    with pytest.raises(NotFoundError, match="no composer named 'Buxtehude'"):
        merge_composers(context.database, Merger(names=["Buxtehude"], into=names[0]))


def test_namesakes_are_told_apart_by_their_dates(context):
    for note, life in zip("cde", ("1804-1849", "1825-1899", "1825-1899"), strict=True):
        stored(context, note, COM="Strauss, Johann", CDT=life)
    assert composers(context) == {"Johann Strauss": 1, "Johann Strauss (1825\N{EN DASH}1899)": 2}


def test_no_file_undoes_an_edit(context):
    records = {"COM": "Amy Beach", "OTL": "Suite", "OMV": "1", "ODT": "1896", "OPS": "15"}
    name = stored(context, "c", **records)
    change = Amendment(year="", work_title="Sketches", catalogue="op. 16", movement="IV")
    (edited,) = amend(context.store, [name], change)
    assert (edited.year, edited.work_title, edited.movement) == (None, "Sketches", "4")
    stored(context, "c", **records)
    assert list_scores(context.database)[1] == [edited]
    new = ingest(context, "c.krn", kern("d", **records), replaces=name).score_id
    assert list_scores(context.database)[1] == [replace(edited, id=new, replaces=name)]
    for score_id in (new, name):
        delete_score(context, score_id)
    assert context.database.read("MATCH (n:Work|Composer) RETURN n") == []


def test_a_score_that_was_stored_alone_gains_what_its_analysis_says(context):
    ingest(context, "score.krn", kern("c"))
    analysis = {"analysis.txt": b"Composer: Amy Beach\nTitle: Ecstasy\nm1 C: I\n"}
    ingest(context, "score.krn", kern("c"), companions=analysis)
    (score,) = list_scores(context.database)[1]
    assert (score.title, score.composer) == ("Ecstasy", "Amy Beach")


FORMAT_2 = """
CALL () { MATCH (n:Work|Composer) DETACH DELETE n }
MATCH (store:Store) SET store.format = 2
WITH store UNWIND keys($composers) AS id MATCH (s:Score {id: id})
REMOVE s.year, s.year_end, s.catalogue, s.movement
MERGE (c:Composer {name: $composers[id]}) CREATE (s)-[:BY]->(c)
"""


def test_an_older_store_and_an_older_backup_get_the_catalogue(context, tmp_path):
    sonata = {"OTL": "Sonata", "SCT": "K 545", "ODT": "1787-1788"}
    names = {"c": "Mozart, W. A.", "d": "Wolfgang Amadeus Mozart", "e": "Composer / arranger"}
    written = {
        stored(context, note, COM=name, OMV=number, **sonata): name
        for number, (note, name) in enumerate(names.items(), 1)
    }
    before = catalogue(context)
    assert composers(context) == {"Wolfgang Amadeus Mozart": 2}
    context.database.write(FORMAT_2, composers=written)
    write_backup(context, tmp_path / "new.zip", lambda done, total: None)
    for _ in range(2):
        context.database.write("MATCH (s:Store) SET s.format = 2")
        migrate(context.database)
        assert catalogue(context) == before

    with (
        zipfile.ZipFile(tmp_path / "new.zip") as new,
        zipfile.ZipFile(tmp_path / "3.zip", "w") as old,
    ):
        for member in new.namelist():
            data = new.read(member)
            if member.endswith(".json"):
                record = {
                    k: v for k, v in json.loads(data).items() if k not in ("listing", "origins")
                }
                data = json.dumps(record | {"format": 3})
            old.writestr(member, data)
    assert restored(context, tmp_path / "3.zip") == before


def collected(context, order):
    job = add_collection(context, "mozart-sonatas", order)
    drain(context)
    return adding(context.jobs.get(job.id))


def test_a_collection_is_stored_once_with_its_licence(context, tmp_path, monkeypatch):
    monkeypatch.setattr(collecting, "FILES_PER_TURN", 1)
    commit = commit_files(tmp_path / "mirror", SONATAS | {"MS3/K545-3.mscx": "no score"})
    order = Order(mirror=str(tmp_path / "mirror"), analyze=False)
    job = add_collection(context, "mozart-sonatas", order)
    for _ in range(2):
        run_job(context, job.id, collecting.run_collection)
    assert context.jobs.get(job.id).message == "Storing: 1 of 3 files"
    run_job(context, context.jobs.next_in_line("ingest")[0].id, run_ingest)
    run_job(context, job.id, collecting.run_collection)
    cancel_job(context, job.id)
    assert context.jobs.counts() == {"done": 1, "failed": 2}

    resumed = collected(context, order)
    assert (resumed.state, resumed.new, resumed.known) == ("done", 1, 1)
    assert resumed.errors[0].startswith("MS3/K545-3.mscx: the content is not")
    assert commit[:10] in resumed.warnings[0]
    terms = corpus_terms(context.database)["mozart-sonatas"]
    assert (terms.licence, terms.non_commercial, terms.commit) == (
        "CC BY-NC-SA 4.0",
        True,
        commit,
    )
    first = list_scores(context.database)[1][0].id
    text = cite(context.store, first, CitedPassage(), "").text
    assert "Vivace, K. 545 (1787\N{EN DASH}1788)" in text and "annotators, CC BY-NC-SA 4.0" in text

    before = catalogue(context), context.store.revision(first)
    assert collected(context, order).known == 2
    assert (catalogue(context), context.store.revision(first)) == before
    write_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    assert restored(context, tmp_path / "backup.zip") == before[0]


def test_a_failed_download_leaves_no_corpus_and_a_users_corpus_gets_no_licence(context, tmp_path):
    failed = collected(context, Order(mirror=str(tmp_path / "nowhere")))
    assert failed.state == "failed" and "could not be downloaded" in failed.error
    ingest(context, "a.xml", musicxml("C4:4"), corpus="mine")
    with pytest.raises(InputError, match="has other scores"):
        collected(context, Order(mirror=str(tmp_path), corpus="mine"))
    assert corpus_terms(context.database) == {}
