import pytest

from ingest import SourceFile, read_all
from scoregraph.errors import InputError
from scoregraph.model.analysis import Harmony
from tests.music import heard, parse


def kern(*lines):
    return "\n".join(line.replace(" ", "\t").replace("&", " ") for line in lines)


def test_a_breve_lasts_eight_quarters():
    piece = parse(kern("**kern", "*M4/2", "=1", "0c", "=2", "00d", "*-")).score
    assert heard(piece) == [("C4", 0, 8), ("D4", 8, 16)]


def test_ties_hold_through_spines_that_split_merge_and_split_again():
    text = kern("**kern", "*M2/4", "=1", "*^", "[2g 4c", ". [4e", "=2 =2", "*v *v", "2g_&2e]",
                "=3", "*^", "4g] 2c", "4a .", "*v *v", "*-")  # fmt: skip
    assert heard(parse(text).score) == [
        ("C4", 0, 1), ("G4", 0, 5), ("E4", 1, 3), ("C4", 4, 2), ("A4", 5, 1)
    ]  # fmt: skip


def test_each_movement_is_a_score():
    text = kern("!!!OTL:&Suite", "**kern", "1c", "*-", "**kern", "1d", "*-")
    readings = read_all(SourceFile("suite.krn", text.encode()))
    assert [(r.score.title, heard(r.score)) for r in readings] == [
        ("Suite (1)", [("C4", 0, 4)]),
        ("Suite (2)", [("D4", 0, 4)]),
    ]


def test_a_harm_spine_is_an_annotation():
    text = kern("**kern **harm", "*M3/4 *", "* *c:", "4C&4E-&4G i", "4C&4D&4F#&4A V7d/V",
                "4BB&4D&4G Vb", "*- *-")  # fmt: skip
    (layer,) = parse(text).annotations
    assert [(h.numeral, str(h.chord.key)) for h in layer.of(Harmony)] == [
        ("i", "c"), ("V42/V", "c"), ("V6", "c")
    ]  # fmt: skip


def test_a_cut_off_file_and_broken_spines_are_refused():
    with pytest.raises(InputError, match="cut off"):
        parse(kern("**kern", "4c", "4d"))
    with pytest.raises(InputError, match="line 3: there are 1 fields, but 2 spines"):
        parse(kern("**kern **kern", "4c", "4d", "*- *-"))


@pytest.mark.parametrize(("slip", "heard"), [("4D", [50]), ("4D 4d 4g", [50, 62])])
def test_a_line_with_a_wrong_number_of_fields_costs_only_itself(slip, heard):
    score = parse(kern("**kern **kern", "4C 4c", slip, "4E 4e", "*- *-")).score
    assert score.notes.midi.tolist() == [48, 60, *heard, 52, 64]
    assert score.duration_ticks == 3 * score.ticks_per_quarter
    assert score.warnings[0].startswith("Line 3 has")


def test_only_the_numbered_sections_that_follow_their_own_are_endings():
    text = kern("**kern", "*>A", "1c", "=2", "*>A1", "1d", "=3", "*>A2", "1e", "=4", "*>Var1", "1f",
                "*-")  # fmt: skip
    assert [m.ending for m in parse(text).score.measures] == ["", "1", "2", ""]


@pytest.mark.parametrize("token", ["4cd", "cd", "?"])
def test_a_bad_token_costs_only_itself(token):
    piece = parse(kern("**kern **kern", "=1 =1", f"4C {token}", "4D 4f", "*- *-")).score
    assert heard(piece) == [("C3", 0, 1), ("D3", 1, 1), ("F4", 1, 1)]
    assert piece.warnings[-1].endswith("left out (measure 1).")


def test_a_top_part_without_a_signature_does_not_give_the_key_and_other_spines_are_named():
    piece = parse(kern("**kern **deg **kern", "*k[b-e-] * *k[]", "1C 6 1g", "*- *- *-")).score
    assert piece.measures[0].fifths == -2
    assert piece.warnings == ("The spine **deg is left out (measure 1).",)


def test_a_long_header_does_not_hide_the_format():
    comments = "!! A remark of the editor.\n" * 10_000
    assert parse(comments + "**kern\n4c\n*-\n").score.notes.names() == ["C4"]
    assert parse("X:1\n" + comments.replace("!!", "%") + "K:C\nC|\n").score.notes.names() == ["C4"]
