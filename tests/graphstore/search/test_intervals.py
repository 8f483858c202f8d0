"""The intervals of shares, the comparison of groups, and the examples of a row."""

import numpy as np
import pytest

from graphstore.statistics.counting import Request, Trust
from graphstore.statistics.errors import TableErrors
from graphstore.statistics.examples import Bar, examples
from graphstore.statistics.intervals import difference, shares_of
from graphstore.statistics.tables import comparison, statistics
from scoregraph.errors import InputError


def interval(counts, totals):
    found = shares_of(*(np.array(x, float)[:, None] for x in (counts, totals)))
    return found.low[0], found.high[0]


def named(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


@pytest.mark.parametrize("pieces", [3, 10, 40])
def test_intervals_hold_the_true_share_although_pieces_differ(pieces):
    dice = np.random.default_rng(pieces)
    totals = dice.integers(20, 200, (pieces, 400))
    counts = dice.binomial(totals, dice.beta(2, 6, totals.shape))
    found = shares_of(counts.astype(float), totals.astype(float))
    assert 0.92 <= ((found.low <= 0.25) & (found.high >= 0.25)).mean() < 1


def test_many_events_of_one_piece_count_no_more_than_one():
    assert interval([1], [1]) == interval([900], [900]) == pytest.approx((0.2065, 1), abs=1e-4)


def test_pieces_that_disagree_widen_the_interval():
    alike, unlike = interval([49, 51] * 5, [100] * 10), interval([5, 95] * 5, [100] * 10)
    assert unlike[0] < 0.3 < 0.45 < alike[0] < alike[1] < 0.55 < 0.7 < unlike[1]


def test_equal_groups_seldom_differ():
    dice = np.random.default_rng(0)
    totals = np.full((12, 400), 60.0)
    first, second = (
        shares_of(1.0 * dice.binomial(60, dice.beta(2, 6, totals.shape)), totals) for _ in "ab"
    )
    gap = difference(first, second)
    assert 0 < ((gap.low > 0) | (gap.high < 0)).mean() < 0.07


def test_measured_errors_widen_and_mark_only_predictions(library):
    errors = TableErrors(spread=0.1, bias={"PAC": 0.1}, precision={"PAC": 0.8})
    plain, wary = (
        {
            row["basis"]: row
            for row in named(statistics(library.corpus, "cadences", Request(by="all"), trust))
            if row["type"] == "PAC"
        }
        for trust in (Trust(), Trust({"cadences": errors}))
    )
    assert wary["annotations"] == plain["annotations"]
    before, after = plain["predictions"], wary["predictions"]
    assert (after["share"], after["precision"]) == (before["share"], 0.8)
    assert 0 < before["low"] - after["low"] < after["high"] - before["high"]


def test_a_comparison_names_its_groups_and_has_the_counts_and_shares_of_the_table(library):
    request = Request(by="corpus")
    shares = {
        (row["corpus"], row["basis"], row["type"]): row
        for row in named(statistics(library.corpus, "cadences", request))
    }
    rows = named(comparison(library.corpus, "cadences", request, ("corpus 0", "corpus 1")))
    assert rows
    for row in rows:
        first, second = (shares[f"corpus {n}", row["basis"], row["type"]] for n in (0, 1))
        assert (row["first_group"], row["second_group"]) == ("corpus 0", "corpus 1")
        for part in ("count", "share", "pieces"):
            assert (row[f"first_{part}"], row[f"second_{part}"]) == (first[part], second[part])
        assert row["difference"] == pytest.approx(first["share"] - second["share"], abs=2e-4)
        assert row["low"] < row["difference"] < row["high"]
    with pytest.raises(InputError, match="no group 'corpus 9' by corpus"):
        comparison(library.corpus, "cadences", request, ("corpus 0", "corpus 9"))


@pytest.mark.parametrize("name", ["chords", "transitions", "cadences", "approaches", "key_plans"])
def test_each_row_has_as_many_examples_as_it_counts(library, name):
    request = Request(by="composer", top=3)
    table = statistics(library.corpus, name, request)
    for row in table.rows:
        group, basis, *label, count = row[: table.columns.index("share")]
        found = examples(library.corpus, name, request, Bar(group, basis, label), slice(0, 2))
        assert found.total == count
        assert {match.composer for match in found.matches} == {group}
