"""`analyze` gives each file the tasks of its idiom, and says when that withholds numerals."""

from api.conversion import Conversion
from tests.music import CADENCE, musicxml, parse

TUNE = parse("X:1\nM:4/4\nL:1/4\nK:G\nGABc|d2B2|cAFA|G4|]\n")
CHORALE = parse(musicxml(*CADENCE))


def planned(reading, **options):
    conversion = Conversion("json", **options)
    reading = conversion.with_idiom(reading)
    return conversion.tasks_for(reading), " ".join(conversion.remarks(reading))


def test_a_melody_gets_keys_and_is_told_why_it_gets_no_numerals():
    tasks, remark = planned(TUNE, by_default=True)
    assert "keys" in tasks and "harmony" not in tasks
    assert "'single melody'" in remark and "--task harmony" in remark


def test_a_chosen_idiom_decides_the_tasks():
    tasks, remark = planned(CHORALE, by_default=True)
    assert "harmony" in tasks and not remark
    tasks, remark = planned(CHORALE, by_default=True, idiom="modal polyphony")
    assert "cadence" in tasks and "harmony" not in tasks and "You have chosen it" in remark


def test_a_named_task_runs_on_any_music():
    assert planned(TUNE, tasks=("harmony",)) == (("harmony",), "")
