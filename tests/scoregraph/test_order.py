"""The order of playing. Each measure is a letter, with its signs around it."""

import random
import re
from dataclasses import replace

import pytest

from scoregraph.model.meter import Measure
from scoregraph.model.order import Step, order_of

JUMPS = {
    "S": "segno", "C": "coda", "TC": "to coda", "F": "fine", "DC": "da capo", "DS": "dal segno",
    "R": "con repetizione",
}  # fmt: skip


def measures(text):
    """`|:a [1]b:|x3 [2]c.F` has a repeat with a count, two endings and a fine."""
    form = r"(\|:)?(?:\[(.*)\])?([a-z])(:\|)?(?:x(\d+))?((?:\.\w+)*)"
    found = []
    for index, word in enumerate(text.split()):
        start, ending, name, end, times, jumps = re.fullmatch(form, word).groups("")
        signs = {"repeat_start": bool(start), "repeat_end": bool(end), "times": int(times or 2)}
        jumps = tuple(JUMPS[jump] for jump in jumps.split(".")[1:])
        found.append(Measure(name, 4 * index, 4, ending=ending, jumps=jumps, **signs))
    return found


def played(text):
    bars = measures(text)
    order = order_of(bars)
    faults = [(bars[position].number, cause) for cause, position in order.faults]
    return "".join(bars[position].number for position in order.positions), faults


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a |:b c:| d", "abcbcd"),
        ("a:| b:| c", "aabbc"),
        ("|:a:|x3 b", "aaab"),
        ("|:a |:b:| c:|", "abbcabbc"),
        ("a [1]b:| [2]c d:|", "abacdd"),
        ("a [1,2]b:| [3]c", "ababac"),
        ("a [1-3]b:| [4]c", "abababac"),
        ("a [1]b:|x3 [2]c", "ababac"),
        ("a [1,3]b:| [2]c:| [4]d", "abacabad"),
        ("a [1]b c:| [2]d", "abcad"),
        ("a [1]b:| c", "abac"),
        ("a [1]b:| |:[2]c d:|", "abacdcd"),
        ("|:a [1]b [2]c d:|", "abdacd"),
        ("|:a:| |:b:|.F |:c:| |:d:|.DC", "aabbccddab"),
        ("|:a:|.F |:b:|.DC.R", "aabbaa"),
        ("a [1]b:| [2]c.F d.DC", "abacdac"),
        ("a [1]b:|.F [2]c d.DC", "abacdab"),
        ("a [1]b:| [2]c.F d.DC.R", "abacdabac"),
        ("a [1]b:| [2]c [3]d.F e.DC", "abacead"),
        ("a.F |:b [1]c:| [2]d.DC", "abcbda"),
        ("a.F b c d e:|.DC", "abcdebcdea"),
        ("a b.S [1]c.DS [2]d", "abcbd"),
        ("a b.S.TC c.DS d.C e:|", "abcbdede"),
        ("a.TC b.DC c", "abac"),
        ("a:|.F b:|.DC c:|.DC", "aabbacca"),
        ("a.TC b.F c.DC d.DC e.C", "abcabdae"),
        ("a.S.TC b.TC c.DS d.C.DS e.C", "abcadabe"),
        ("a.F b.DC c.S.F d.DS", "abacdc"),
        ("a b.S.DS c:|", "abbcc"),
        ("a |:b.F c:|", "abcb"),
    ],
)
def test_signs_are_followed_as_a_musician_does(text, expected):
    assert played(text) == (expected, [])


@pytest.mark.parametrize(
    ("text", "expected", "measure", "cause"),
    [
        ("a |:b c", "abc", "b", "no end sign"),
        ("a b.DS", "ab", "b", "without a segno"),
        ("a b.DC", "abab", "b", "no fine"),
        ("a.F b", "ab", "a", "No jump leads"),
        ("a [1]b [2]c", "abac", "b", "no repeat sign"),
        ("a [1]b:| [2]c:| d", "abacd", "c", "in a last ending"),
        ("a:|x5000", "aa", "a", "count"),
        ("|:a |:b |:c:|x99 d:|x99 e:|x99", "abcde", "c", "too many"),
    ],
)
def test_a_faulty_sign_is_named_with_its_measure(text, expected, measure, cause):
    order, ((found, said),) = played(text)
    assert (order, found) == (expected, measure)
    assert cause in said


def test_a_repeat_without_a_start_sign_stays_in_its_movement():
    numbered = zip(measures("a b c d e:|"), ["1", "2", "3", "1", "2"], strict=True)
    order = order_of([replace(measure, number=number) for measure, number in numbered])
    assert order.positions == (0, 1, 2, 3, 4, 3, 4)


def test_steps_have_their_kind_and_stretches_their_ticks():
    order = order_of(measures("a [1]b:| [2]c.TC d.DC e.C"))
    assert order.steps == (
        Step(0, 1, "next"), Step(1, 0, "repeat"), Step(0, 2, "ending"), Step(2, 3, "next"),
        Step(3, 0, "da capo"), Step(2, 4, "coda"),
    )  # fmt: skip
    assert order.stretches == ((0, 8), (0, 4), (8, 16), (0, 4), (8, 12), (16, 20))


def test_any_signs_give_an_order_that_ends_and_names_what_it_leaves_out():
    pick = random.Random(0).choice
    for _ in range(1000):
        words = (
            pick(["", "", "|:"]) + pick(["", "", "", "[1]", "[2]", "[1,3]"]) + name
            + pick(["", "", ":|"]) + pick(["", "", *(f".{jump}" for jump in JUMPS), ".DC.R"])
            for name in "abcdefgh"
        )  # fmt: skip
        order, faults = played(text := " ".join(words))
        assert set(order) | {measure for measure, _ in faults} == set("abcdefgh"), text
        assert not any("too many" in cause for _, cause in faults), text
