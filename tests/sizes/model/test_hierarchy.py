import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import xlhh
from tests.support import shared
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.model.reconcile import add_up, housed

MEMBERS = np.array([1, 2, 3, 4, 5.5])
SHARES = [["territory", "year", 1, "2+"], ["R", 2030, 0.4, 0.6], ["a", 2030, 0.5, 0.5], ["b", 2030, 0.2, 0.8]]
TREE = [["territory", "parent"], ["a", "R"], ["b", "R"]]


def totals(measure="households", **values):
    return [["territory", "year", measure], *([name, 2030, value] for name, value in values.items())]


def table(frame):
    return frame.pivot_table("households", "territory", "size", sort=False)


def test_housed_counts_are_the_nearest_that_meet_both_totals():
    shares = np.array([0.3, 0.3, 0.2, 0.15, 0.05])
    constraints = {"type": "eq", "fun": lambda p: [p.sum() - 1, p @ MEMBERS - 2.1]}
    options = {"bounds": [(1e-9, 1)] * 5, "constraints": constraints, "tol": 1e-14}
    nearest = minimize(lambda p: p @ np.log(p / shares), shares, **options).x
    np.testing.assert_allclose(housed(shares, 1000, 2100, MEMBERS), 1000 * nearest, atol=1e-3)


def test_housed_takes_leading_axes_zeros_gaps_and_extreme_means():
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(5), (200, 7)) * (rng.random((200, 7, 5)) < 0.7) + [0, 1e-3, 0, 0, 0]
    total, mean = np.array([0, 1, 10, 100, 1e4, 1e7, np.nan]), rng.uniform(1, 5.5, (200, 7))
    mean[:2] = [[1], [5.5]]
    counts = housed(shares, total, total * mean, MEMBERS)
    np.testing.assert_allclose(counts.sum(axis=2), np.broadcast_to(total, mean.shape), rtol=1e-11)
    np.testing.assert_allclose(counts @ MEMBERS, total * mean, rtol=1e-11)


def test_housed_refuses_more_households_than_persons():
    with (
        pytest.raises(xlhh.InputError, match=r"90 persons cannot live in 100 households: .* Year 1"),
        explained(place=lambda index: f"Year {index[0]}."),
    ):
        housed(np.full(5, 0.2), 100, [250, 90], MEMBERS)


@pytest.mark.parametrize("members", [None, MEMBERS])
def test_parts_add_up_and_keep_their_totals(members):
    rng = np.random.default_rng(0)
    parts = rng.uniform(0, 100, (20, 3, 8, 5)) * (rng.random((20, 3, 8, 5)) < 0.9)
    whole = housed(
        rng.dirichlet(np.full(5, 30), (20, 3)), parts.sum(axis=(2, 3)), parts.sum(axis=2) @ MEMBERS, MEMBERS
    )
    fitted = add_up(parts, whole, members)
    np.testing.assert_allclose(fitted.sum(axis=2), whole, rtol=1e-12)
    np.testing.assert_allclose(fitted.sum(axis=3), parts.sum(axis=3), rtol=1e-9)
    if members is not None:
        np.testing.assert_allclose(fitted @ MEMBERS, parts @ MEMBERS, rtol=1e-9)


def test_the_whole_keeps_its_shares_and_the_parts_their_odds_ratio():
    counts = table(xlhh.hh_reconcile(SHARES, totals(a=100, b=300), TREE))
    np.testing.assert_allclose([counts.loc["R"], counts.loc["a"] + counts.loc["b"]], [[160, 240]] * 2)
    np.testing.assert_allclose(counts.sum(axis=1), [400, 100, 300])
    odds = counts[1] / counts["2+"]
    assert odds["a"] / odds["b"] == pytest.approx(4)


def test_populations_are_kept_too():
    counts = table(xlhh.hh_reconcile(SHARES, totals("population", a=200, b=900), TREE, open_size=3))
    np.testing.assert_allclose(counts @ [1, 3], [1100, 200, 900])
    np.testing.assert_allclose([counts.loc["R"], counts.loc["a"] + counts.loc["b"]], [[200, 300]] * 2)


def test_a_whole_without_shares_is_the_sum_of_its_parts():
    counts = table(xlhh.hh_reconcile([SHARES[0], *SHARES[2:]], totals(a=100, b=300), TREE))
    np.testing.assert_allclose(counts, [[50, 50], [60, 240], [110, 290]])


def test_totals_that_disagree_are_scaled_with_a_warning_or_refused():
    with pytest.warns(xlhh.XlhhWarning, match=r"scaled .* R \(by 1.0% in 2030\)"):
        counts = table(xlhh.hh_reconcile(SHARES, totals(R=404, a=100, b=300), TREE))
    np.testing.assert_allclose(counts.sum(axis=1), [404, 101, 303])
    with pytest.raises(xlhh.InputError, match="C2: In 2030 the parts of R total 400, but it has 600"):
        xlhh.hh_reconcile(SHARES, totals(R=600, a=100, b=300), TREE)


def test_parts_are_not_stretched_over_a_missing_one():
    with pytest.warns(xlhh.XlhhWarning, match=r"not added up: R \(no c in 2030\)"):
        counts = table(xlhh.hh_reconcile(SHARES, totals(R=410, a=100, b=300), [*TREE, ["c", "R"]]))
    np.testing.assert_allclose(counts.loc["a"], [50, 50])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*TREE, ["a", "b"]], "B4: a has two parents"),
        ([*TREE, ["R", "a"]], "is a part of itself"),
        ([TREE[0], ["x", "y"]], "names none of the territories"),
        ([["territory", "level"], ["a", "province"]], "no column parent"),
    ],
)
def test_a_faulty_hierarchy_is_refused(rows, message):
    with pytest.raises(xlhh.InputError, match=message):
        xlhh.hh_reconcile(SHARES, totals(a=100, b=300), rows)


@pytest.mark.filterwarnings("ignore::xlhh.XlhhWarning")
def test_swiss_municipalities_add_up_to_districts_cantons_and_the_country():
    files = {
        name: pd.read_csv(shared(f"data/sizes/swiss_{name}.csv")) for name in ("municipalities", "cantons")
    }
    tree = pd.read_csv(shared("data/sizes/swiss_hierarchy.csv"))
    shares = pd.concat(xlhh.hh_forecast(data, 2030).query("year == 2030") for data in files.values())
    last = (
        files["municipalities"].query("year == 2018").set_index("territory").drop(columns="year").sum(axis=1)
    )
    counts = table(xlhh.hh_reconcile(shares, last.rename("households").reset_index().assign(year=2030), tree))
    summed = counts.groupby(tree.set_index("territory").parent).sum()
    assert (len(counts), len(summed)) == (2392, 170)
    np.testing.assert_allclose(summed, counts.loc[summed.index], rtol=1e-9)
    np.testing.assert_allclose(counts.sum(axis=1)[last.index], last, rtol=1e-8)
    zurich = counts.loc["K Zürich"]
    np.testing.assert_allclose(
        zurich / zurich.sum(), shares.query("territory == 'K Zürich'").share, rtol=1e-8
    )
