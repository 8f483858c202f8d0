"""What is stored already gets the reading of a mended reader."""

from dataclasses import replace

import pytest

from graphstore.scores.catalog import list_scores
from graphstore.scores.originals import read_earlier
from ingest import SourceFile, reading
from scoregraph.model.analysis import preferred
from tests.jobs import ingest
from tests.music import CADENCE, musicxml
from workers.labels.annotations import annotate
from workers.labels.corrections import Change, correct
from workers.library.rereading import reread

FILE = musicxml(*CADENCE, title="Chorale")
MENDED = musicxml(CADENCE[0].replace("F5", "A5"), *CADENCE[1:], title="Chorale")
ANALYSIS = b"m1 C: I b2 IV\nm2 vi b3 V\nm3 I"
TABLE = b"mn\tmn_onset\tglobalkey\tlocalkey\tlabel\n1\t0\tC\tI\tC.I\n2\t1/2\tC\tI\tV\n3\t0\tC\tI\tI"


@pytest.fixture
def mend(monkeypatch):
    """Lets the readers take one content of a file for another."""

    def take(old, new):
        def mended(read):
            return lambda file, *rest: read(
                replace(file, data=new) if file.data == old else file, *rest
            )

        for name in ("read_content", "transcripts_of"):
            monkeypatch.setattr(reading, name, mended(getattr(reading, name)))

    return take


def stored(context, companions=None):
    beside = {"a.rntxt": ANALYSIS} if companions is None else companions
    score_id = ingest(context, "a.xml", FILE, companions=beside, title="Mine").score_id
    correct(context, score_id, Change(task="harmony", onset=5, numeral="ii6"), "Ben")
    return score_id


def as_released(context):
    context.database.write("MATCH (x:Score|Analysis) REMOVE x.reader, x.file_key")


def numerals(context, score_id):
    layers = context.store.load_with_layers(score_id, tasks=["harmony"])[1]
    return " ".join(harmony.numeral for harmony in preferred(layers)[0].items)


def annotations(context, score_id):
    layers = context.store.load_with_layers(score_id, sources=["annotation"])[1]
    return sorted((layer.task, layer.file, layer.author) for layer in layers)


def test_only_the_files_that_read_otherwise_get_a_new_edition(context, mend):
    old, other = stored(context), ingest(context, "c.xml", musicxml("D4 E4")).score_id
    assert (reread(context, old), read_earlier(context.database)) == (None, {})
    as_released(context)
    mend(FILE, MENDED)
    mend(ANALYSIS, ANALYSIS.replace(b"IV", b"IV6"))
    assert reread(context, old, dry_run=True).new_id is None
    assert read_earlier(context.database).keys() == {old, other}

    assert reread(context, other) is None
    new = reread(context, old).new_id
    assert (numerals(context, new), context.store.load(new).title) == ("I IV6 vi ii6 V I", "Mine")
    assert annotations(context, new) == annotations(context, old)
    assert (reread(context, new), read_earlier(context.database)) == (None, {})


def test_a_file_is_its_own_edition_however_few_notes_stay(context, mend):
    old = ingest(context, "a.xml", FILE).score_id
    mend(FILE, musicxml("F#6 G#6"))
    assert context.store.load(reread(context, old).new_id).notes.names() == ["F#6", "G#6"]


def test_a_file_that_is_ingested_again_replaces_its_earlier_reading(context, mend):
    old = stored(context)
    as_released(context)
    mend(FILE, MENDED)
    new = ingest(context, "a.xml", FILE).score_id
    assert [score.id for score in list_scores(context.database)[1]] == [new] != [old]
    assert numerals(context, new) == "I IV vi ii6 V I"


def test_labels_are_mended_under_their_corrections_by_one_reader_after_another(context, mend):
    score_id = stored(context, {"a.harmonies.tsv": TABLE})
    as_released(context)
    mend(TABLE, TABLE + b"|PAC")
    change = reread(context, score_id)
    assert (change.new_id, change.annotations) == (score_id, ("a.harmonies.tsv",))
    both = [("cadence", "a.harmonies.tsv", None), ("harmony", "a.harmonies.tsv", None)]
    assert annotations(context, score_id) == both

    mend(TABLE, TABLE.replace(b"\tV\n", b"\tV7\n") + b"|PAC")
    assert reread(context, score_id).new_id == score_id
    assert (numerals(context, score_id), annotations(context, score_id)) == ("I ii6 V7 I", both)
    assert reread(context, score_id) is None


@pytest.mark.parametrize("notes", [FILE, MENDED], ids=["same notes", "other notes"])
def test_a_file_that_she_has_replaced_does_not_come_back(context, mend, notes):
    hers = b"Analyst: Ana\n" + ANALYSIS
    score_id = stored(context, {"a.rntxt": hers})
    annotate(context, score_id, SourceFile("a.rntxt", hers.replace(b"vi", b"IV6")), "Ana")
    as_released(context)
    # The release gave a layer a higher number than the one that it replaced.
    context.database.write("MATCH (a:Analysis) SET a.serial = a.serial + 1")
    mend(FILE, notes)
    warnings = []
    change = reread(context, score_id, warn=warnings.append)
    assert numerals(context, change.new_id if change else score_id) == "I IV IV6 ii6 V I"
    assert warnings == [
        f"Mine ({score_id}): a.rntxt was added later, and is not kept. Attach it again."
    ]


def test_a_stored_score_gets_its_figures_and_symbols_without_a_new_edition(context, mend):
    stated = (
        b"<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>"
        b"<figured-bass><figure><figure-number>5</figure-number></figure></figured-bass><note>"
    )
    score_id = stored(context)
    as_released(context)
    mend(FILE, FILE.replace(b"<note>", stated, 1))
    assert reread(context, score_id).new_id == score_id
    assert [task for task, _, _ in annotations(context, score_id)] == [
        "figures",
        "harmony",
        "symbols",
    ]
    assert (numerals(context, score_id), reread(context, score_id)) == ("I IV vi ii6 V I", None)
