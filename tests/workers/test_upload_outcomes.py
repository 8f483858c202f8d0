"""What an upload's job and the library's list say of a score."""

import io
import zipfile

import pytest

from graphstore.jobs import Jobs
from graphstore.scores.catalog import ScoreTitle, list_scores, score_titles
from ingest import SourceFile
from tests.jobs import drain, ingest
from tests.music import musicxml
from tests.workers.test_pipeline import Killed
from workers.library.uploads import ingest_request, submit_ingests
from workers.pipeline import writing

AIR, JIG = musicxml("C4 D4 E4 F4", title="Air"), musicxml("G4 E4 G4 C5", title="Jig")


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def test_what_a_job_stored_before_its_worker_died_is_new(context, monkeypatch):
    def die(*_):
        raise Killed

    ingest(context, "air.xml", AIR)
    file = SourceFile("all.zip", zipped({"air.xml": AIR, "jig.xml": JIG, "copy/jig.xml": JIG}))
    context.jobs = Jobs(context.database, lease_seconds=-0.001)
    (job,) = submit_ingests(context, [ingest_request(context, file, analyze=False)])
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(writing, "_outcome", die)
        drain(context)
    assert list_scores(context.database)[0] == 2
    context.jobs.sweep()
    context.jobs = Jobs(context.database)
    drain(context)
    result = context.jobs.get(job.id).result
    assert (len(result["scores"]), result["new"]) == (2, 1)


def test_a_zip_of_scans_says_that_it_has_no_score(context):
    error = ingest(context, "scans.zip", zipped({"a.pdf": b"%PDF-1.4"})).error
    assert error.startswith("scans.zip/a.pdf: scans are not read")
    assert error.endswith("scans.zip: the zip has no file that is read as a score.")


def test_the_list_names_who_analysed_a_score_with_the_preferred_one_first(context):
    analyses = {
        "a.rntxt": b"Analyst: Ana\nm1 C: I",
        "b.rntxt": b"Analyst: Ben\nm1 C: I b4 IV",
    }
    job = ingest(context, "air.xml", AIR, companions=analyses, labels={"difficulty": "1"})
    (listed,) = list_scores(context.database)[1]
    assert (listed.annotators, listed.correctors, listed.predicted) == (["Ben", "Ana"], [], False)
    titles = score_titles(context.database, [job.score_id, "gone"])
    assert titles == {job.score_id: ScoreTitle("Air", listed.composer)}
