import numpy as np
import pytest

import xlhh
from tests.sizes.histories import generated, part, real
from tests.support import fill_in, result_table, shared, summary_text
from xlhh.arrays import Band
from xlhh.sizes.example import households
from xlhh.sizes.model.convergence import fit_convergent, length_weights
from xlhh.sizes.model.curves import Bound
from xlhh.sizes.model.plausibility import Plausibility, members_of

MANUAL = [[2016, 250, 300, 450], [2017, 258, 304, 446], [2018, 263, 309, 441], [2020, 274, 315, 433]]

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.XlhhWarning")


def fit(history, year, **more):
    return fit_convergent(history, year, 0.01, length_weights(history), **more)


@pytest.mark.parametrize(
    ("future", "believable"),
    [
        ([42, 33, 13, 10, 2], True),
        ([30, 30, 18, 14, 8], True),
        ([1, 1, 1, 1, 96], False),
        ([97, 1, 1, 0.5, 0.5], False),
        ([45, 35, 0.5, 15, 4.5], False),
        ([20, 70, 5, 4, 1], False),
    ],
)
def test_what_is_believable_after_thirty_years(future, believable):
    limits = Plausibility(np.array([1, 2, 3, 4, 5.5]), 30)
    assert (limits.excess(np.array([0.3, 0.3, 0.18, 0.14, 0.08]), np.array(future) / 100) == 0) == believable


def test_europe_converges_to_small_households_by_default():
    limit = xlhh.ihorc_forecast(shared("data/sizes/europe.csv"), 2050, 2050).query("year == 2050")
    assert limit["6+"].max() < 0.05 and limit["1"].between(0.35, 0.5).all()


def test_the_papers_example_keeps_its_least_error():
    plausible, best = (
        xlhh.ihorc_fit(households(), 2050, optimum=word).beta for word in ("plausible", "best")
    )
    np.testing.assert_allclose(plausible, best, atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_limit_is_believable_and_no_worse_than_a_believable_nearest(seed):
    history, year = generated(seed, 3 + seed, 7, 3 + seed % 4), (2030, 2050, 2100)[seed % 3]
    found, nearest = fit(history, year), fit(history, year, optimum="nearest")
    assert not found.excess.any() and found.gap[0] <= 0.01
    assert nearest.excess.any() or found.objective <= nearest.objective * (1 + 1e-7)


def test_each_group_is_judged_by_itself():
    history, groups = part(real("data/sizes/swiss_municipalities.csv"), slice(500, 560)), np.arange(60) % 4
    together = fit(history, 2090, groups=groups)
    assert together.held.sum() > 0 and not together.excess.any()
    alone = [fit(part(history, groups == group), 2090).limit[0] for group in range(4)]
    np.testing.assert_allclose(together.limit, alone, atol=1e-5)


def test_bounds_win_over_plausibility_and_the_limit_is_reported():
    found = fit(generated(1, 3, 12, 4, (1e4, 1e5)), 2030, bounds=[Bound(0, 3, 2030, lower=0.8)])
    assert found.limit[0, 3] > 0.79 and found.excess[0] > 0


def test_an_implausible_limit_fails_a_line_of_checks(tmp_path):
    book = fill_in("sizes", tmp_path / "book.xlsx", {"optimum": "best", "chart_territories": "ES"})
    path = xlhh.run(book, tables={"households": shared("data/sizes/europe.csv")})
    failed = result_table(path, "Checks").query("result != 'OK'").check
    assert failed.tolist() == ["I-HOR-C: the common limit is plausible"]
    assert "size 6+ has 98%" in summary_text(path)


def test_only_the_last_class_is_taken_as_open():
    assert members_of([Band(1, 1), Band(2, 3), Band(4, 4)]).tolist() == [1, 2.5, 4.5]
    assert members_of([Band(1, 4), Band(5, 9)]).tolist() == [2.5, 7]


def test_a_closed_last_class_is_open_on_every_route_and_keeps_its_label(tmp_path):
    rows, said = [["year", 1, 2, 3], *MANUAL], "counted as '3 or more'"
    assert xlhh.xlhh_check(rows).query("message.str.contains(@said)").cell.str.endswith("D1").tolist() == [
        True
    ]
    with pytest.warns(xlhh.XlhhWarning, match=said):
        counts = xlhh.hh_counts(rows, [["year", "population"], [2020, 274 + 630 + 3.5 * 433]])
    assert counts["size"].tolist() == [1, 2, 3]
    np.testing.assert_allclose(counts.households, MANUAL[-1][1:])
    with pytest.warns(xlhh.XlhhWarning, match=said):
        xlhh.hh_shares([["size", "alpha", "beta"], [1, 0, 0], [2, 0, 0], [3, 0, 0]], 2020, 2021)
    path = xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", households=rows))
    assert result_table(path, "Mean size")["observed (persons)"][4] == pytest.approx(2.37, abs=0.005)
    assert said in summary_text(path)


def test_the_manuals_header_is_an_open_class():
    rows = [["year", 1, 2, "3 or more"], *MANUAL[:3]]
    assert xlhh.xlhh_check(rows).severity.tolist() == ["ok"]
    assert xlhh.hor_forecast(rows, 2020).columns[-1] == "3+"
