"""The template with its defaults, on its example and on real persons, against a demographer's limits."""

import numpy as np
import pytest

from tests.microsim import runs
from tests.support import shared
from xlhh.microsim import example
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.report.checks import checks
from xlhh.microsim.report.results import Results

SPAIN = "data/microsim/spain_2009_persons.csv"
STARTS = {
    "example": {},
    "Spain": {},
    "Andalusia": {"persons.select": "region=ES61"},
    "Asturias": {"persons.select": "region=ES12"},
}


@pytest.fixture(scope="module", params=STARTS)
def results(request):
    tables = {} if request.param == "example" else {"persons": shared(SPAIN)}
    return Results(
        simulate(
            runs.model(
                tables, years=50, replicates=2, workers=1, simulated_persons=10_000, **STARTS[request.param]
            )
        )
    )


def test_every_line_of_checks_holds_far_ahead(results):
    found = checks(results)
    assert sum("believable" in check.claim for check in found) == 4
    assert [check.claim for check in found if not check.closes] == []


def test_the_indicators_stay_those_of_a_european_country(results):
    means = {name: values.mean(axis=0)[:-1] for name, values in results.indicators().items()}
    ranges = {
        "mean_size": (1.9, 3),
        "tfr": (0.9, 2),
        "activity_rate": (0.65, 0.87),
        "share_65_plus": (0.12, 0.4),
        "e0_female": (82, 91),
        "e0_male": (77, 88),
    }
    outside = {
        name
        for name, (low, high) in ranges.items()
        if not low < means[name].min() <= means[name].max() < high
    }
    assert outside == set()


@pytest.mark.parametrize("count", ["sizes", "types"])
def test_no_common_kind_of_household_collapses_or_explodes(results, count):
    households = results.real(count).mean(axis=0)
    shares = households / households.sum(axis=1, keepdims=True)
    assert (shares / shares[0])[:, shares[0] > 0.05].min() > 1 / 3
    assert (shares - shares[0]).max() < 0.2


def test_the_example_ages_steadily_and_starts_without_a_jolt():
    results = Results(simulate(runs.model(replicates=3)))
    means = {name: values.mean(axis=0) for name, values in results.indicators().items()}
    types = results.real("types").mean(axis=0)
    lone_parents = types[:, 4:6].sum(axis=1) / types.sum(axis=1)
    assert 0.95 < lone_parents[-1] / lone_parents[0] < 1.4
    assert np.diff(means["share_65_plus"][::5]).min() > 0 and means["share_65_plus"][0] < 0.24
    assert abs(means["households"][1] / means["households"][0] - 1) < 0.012


def test_intervals_are_neither_nil_nor_absurd(results):
    found = results.summary(results.indicators()["households"])
    assert 0.0005 < ((found.upper - found.lower) / found.mean)[1:].mean() < 0.1


def test_a_years_figures_do_not_depend_on_the_last_year_asked_for():
    risks = example.table("relative_risks")
    risks.loc[len(risks)] = ["marriage", "year", "2026-2030", 2, None, None]
    risks.loc[len(risks)] = ["union_dissolution", "union_year", "2031+", 2, None, None]
    tables = {
        "relative_risks": risks,
        "alignment": runs.rows("event year total", ("birth", 2026, 9000), ("birth", 2030, 9000)),
    }
    short, long = (simulate(runs.model(tables, to_year=year, replicates=2)).counts for year in (2028, 2034))
    for name, values in short.items():
        np.testing.assert_array_equal(values, long[name][:, : values.shape[1]])


@pytest.mark.parametrize(
    ("sheet", "slip", "claim"),
    [("death", 100, "Life expectancy"), ("birth", 0.01, "Fertility"), ("emigration_abroad", 40, "collapse")],
)
def test_a_table_in_the_wrong_unit_fails_a_line_of_checks(sheet, slip, claim):
    table = example.table(sheet)
    table.iloc[:, -1] = (table.iloc[:, -1] * slip).clip(upper=1)
    found = checks(Results(simulate(runs.model({sheet: table}, years=3, replicates=1))))
    assert any(claim in check.claim for check in found if not check.closes)
