"""A guiding correction makes the shipped model analyse the rest again."""

from dataclasses import replace

import pytest

from graphstore.analyses.revision import Revision
from ingest import SourceFile, read_all
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.theory.pitch import Key
from tests.jobs import drain, ingest
from workers.labels.checks import Check, save_check
from workers.labels.corrections import Change, correct, undo
from workers.labels.guiding import submit_guidance
from workers.labels.renewal import submit_renewal
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.models.backlog import advance_backlog, backlog
from workers.models.conventions import choose_convention, list_conventions
from workers.models.serving import serving_score

OPENING = "[C,EGc]2 [F,FAc]2 | [G,DGB]2 [C,EGc]2 | [A,EAc]2 [F,DAd]2 | [G,DGB]4 |"
ON_THE_DOMINANT = "[G,DGB]2 [B,DGd]2 | [CEGc]2 [G,DGB]2 | [E,EGc]2 [G,DGB]2 | [G,DGB]4 |"
CLOSE = "[C,EGc]2 [F,DAd]2 | [G,EGc]2 [G,DFB]2 | [C,EGc]4 |]"
TUNE = f"X:1\nT:Rondo\nM:4/4\nL:1/4\nK:C\n{OPENING}{ON_THE_DOMINANT}{OPENING}{CLOSE}\n".encode()


@pytest.fixture
def score_id(context):
    return ingest(context, "rondo.abc", TUNE, analyze=True, corpus="mine").score_id


def best(context, score_id, task="harmony"):
    return preferred(context.store.load_with_layers(score_id, tasks=[task])[1])[0]


def at(context, score_id, quarter):
    ticks = quarter * 48
    return next(h for h in best(context, score_id).items if h.onset_ticks <= ticks < h.offset_ticks)


def guide(context, score_id, task="harmony", **change):
    found = correct(context, score_id, Change(task=task, guide=True, **change), "Ana")
    submit_guidance(context, score_id, found.edit)
    assert {job.state for job in drain(context)} <= {"done"}
    return found


def test_a_corrected_key_goes_on_and_undo_restores_both_layers(context, score_id):
    before = [best(context, score_id, task) for task in ("harmony", "cadence")]
    assert at(context, score_id, 18).chord.key == Key(0)
    fix = guide(context, score_id, onset=16, duration=2, numeral="I", key="G")
    following = at(context, score_id, 18)
    assert (following.numeral, following.chord.key) == ("I6", Key(1))
    assert following.confidence is not None
    assert at(context, score_id, 56).chord.key == Key(0)
    assert at(context, score_id, 8) in before[0].items
    undo(context, score_id, fix.id)
    assert [best(context, score_id, task) for task in ("harmony", "cadence")] == before


def test_a_correction_that_is_written_in_place_leaves_the_graph_as_a_whole_one_would(
    context, score_id
):
    def graph():
        query = """
        MATCH (:Analysis {task: 'harmony', source: 'correction'})-[:HAS_ITEM]->(h)-[r]->(other)
        RETURN properties(h) AS harmony, type(r) AS type, properties(r) AS relation,
          coalesce(other.index, other.onset_ticks) AS target
        ORDER BY h.onset_ticks, type, target
        """
        found = context.database.read(query)
        # These come from the patterns, which are renewed later.
        for row in found:
            row["relation"].pop("type", None)
            row["relation"].pop("figures", None)
        return found

    guide(context, score_id, onset=16, duration=2, numeral="I", key="G")
    gap = guide(context, score_id, onset=4, remove=True)
    guide(context, score_id, onset=1, numeral="V42/IV")
    guide(context, score_id, onset=58, numeral="vi")
    score = context.store.load(score_id)
    undo(context, score.id, gap.id)
    in_place = graph()

    def write_anew(tx):
        revision = Revision(tx, score)
        revision.renew("harmony")
        revision.finish()

    context.database.writing(write_anew)
    assert in_place == graph()
    assert sum(row["type"] == "NEXT" for row in in_place) == len(best(context, score_id).items) - 1


def test_the_backlog_leaves_a_score_alone_while_the_model_follows_a_correction(context, score_id):
    change = Change(task="harmony", onset=16, numeral="I", key="G", guide=True)
    submit_guidance(context, score_id, correct(context, score_id, change, "Ana").edit)
    assert (backlog(context).tasks, advance_backlog(context)) == ({"patterns": 1}, [])
    drain(context)
    assert backlog(context).scores == 0


def test_without_guide_nothing_else_changes(context, score_id):
    change = Change(task="harmony", onset=16, duration=2, numeral="I", key="G")
    assert (
        submit_guidance(context, score_id, correct(context, score_id, change, "Ana").edit) is None
    )
    assert at(context, score_id, 18).chord.key == Key(0)


def test_a_correction_comes_again_with_its_notes_but_not_over_a_person(context, score_id):
    guide(context, score_id, onset=8, duration=2, numeral="I6")
    assert at(context, score_id, 40).numeral == "I6"
    assert at(context, score_id, 40).confidence is not None
    guide(context, score_id, onset=42, duration=2, numeral="IV")
    guide(context, score_id, onset=10, duration=2, numeral="ii65")
    assert (at(context, score_id, 42).numeral, at(context, score_id, 42).confidence) == ("IV", None)


def test_a_check_holds_guided_labels_as_she_saw_them(context, score_id):
    fix = guide(context, score_id, onset=8, duration=2, numeral="I6")
    save_check(context, score_id, Check(task="harmony", onset=32, duration=16), "Ana")
    undo(context, score_id, fix.id)
    guide(context, score_id, onset=8, duration=2, numeral="IV6")
    assert (at(context, score_id, 40).numeral, at(context, score_id, 40).confidence) == ("I6", None)


def test_a_cadence_goes_when_its_chords_do(context, score_id):
    def final():
        return [
            c.type for c in best(context, score_id, "cadence").items if c.onset_ticks == 56 * 48
        ]

    assert final() == ["PAC"]
    fix = guide(context, score_id, onset=54, duration=2, numeral="V43")
    assert "PAC" not in final()
    undo(context, score_id, fix.id)
    assert final() == ["PAC"]


def test_a_guiding_cadence_names_its_chords_in_its_key(context, score_id):
    guide(context, score_id, "cadence", onset=22, type="PC")
    chords = [at(context, score_id, quarter) for quarter in (20, 22)]
    assert [(h.numeral, h.chord.key) for h in chords] == [("IV", Key(1)), ("I", Key(1))]


def test_a_range_gets_a_key_and_keeps_its_chords(context, score_id):
    guide(context, score_id, onset=16, duration=8, key="G", keep_chords=True)
    chords = [at(context, score_id, quarter) for quarter in (16, 18, 20, 22)]
    assert [h.numeral for h in chords] == ["I", "I6", "IV", "I"]
    assert all(h.chord.key == Key(1) and h.confidence is not None for h in chords)
    with pytest.raises(InputError, match="keep_chords"):
        guide(context, score_id, onset=16, key="G", keep_chords=True)


def test_follow_ups_lapse_with_their_model_and_come_back_with_the_next(context, score_id):
    guide(context, score_id, onset=8, duration=2, numeral="I6")
    score, layers = context.store.load_with_layers(score_id, tasks=["harmony"], sources=["model"])
    context.store.put(score, [replace(layers[0], model="another")])
    assert at(context, score_id, 40).numeral != "I6"
    context.jobs.create("reanalyse", {}, score_id=score_id)
    drain(context)
    assert at(context, score_id, 40).numeral == "I6"


def test_an_annotated_score_is_not_guided(context, score_id):
    items = tuple(replace(h, confidence=None) for h in best(context, score_id).items)
    score = read_all(SourceFile("rondo.abc", TUNE))[0].score
    context.store.put(score, [Analysis("harmony", "annotation", items, author="Ana")])
    assert not guide(context, score_id, onset=8, duration=2, numeral="I6").edit.guide


def test_a_corpus_is_analysed_again_in_the_chosen_convention(context, score_id):
    before = best(context, score_id)
    assert list_conventions(context).corpora == {"mine": "general"}
    choose_convention(context, "mine", "dlc")
    drain(context)
    assert serving_score(context, score_id).convention == "dlc"
    assert best(context, score_id).items != before.items
    with pytest.raises(InputError, match="none of general"):
        choose_convention(context, "mine", "riemann")
    with pytest.raises(NotFoundError, match="no corpus"):
        choose_convention(context, "yours", "dlc")


def test_a_backup_keeps_follow_ups_and_conventions(context, score_id, tmp_path):
    choose_convention(context, "mine", "dlc")
    guide(context, score_id, onset=8, duration=2, numeral="I6")
    before = best(context, score_id)
    write_backup(context, tmp_path / "all.zip", lambda *_: None)
    context.store.delete(score_id)
    restore_backup(context, tmp_path / "all.zip", lambda *_: None)
    assert best(context, score_id) == before
    assert serving_score(context, score_id).convention == "dlc"


def test_follow_ups_give_way_to_a_changed_symbol_and_are_found_anew(context):
    tune = b'X:1\nM:4/4\nL:1/4\nK:C\n"C"GE2G|"G"BG2B|"C"GE2G|"G"BG2B|"C"c4|]\n'
    score_id = ingest(context, "tune.abc", tune, analyze=True).score_id
    guide(context, score_id, onset=0, duration=4, numeral="IV", key="G")
    assert at(context, score_id, 4).numeral == "I"
    correct(context, score_id, Change(task="symbols", onset=4, text="Em"), "Ana")
    submit_renewal(context, score_id)
    assert {job.state for job in drain(context)} == {"done"}
    assert at(context, score_id, 4).numeral == "vi"
