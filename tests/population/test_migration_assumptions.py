"""Migration as offices state it: totals after a year by age, several flows, and periods of five years."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import GOMPERTZ, births, deaths, people, said, still
from tests.support import ROOT, result_table
from xlhh.errors import InputError
from xlhh.jobs import run_workbook
from xlhh.population import example

HEADER = ["year", "sex", "age", "net_migration"]


def by_age(figures, year=2019):
    return [[year, sex, age, figures.get(age, 0)] for sex in ("female", "male") for age in range(101)]


def gained(migration, year=2021):
    """By sex and age, where nobody is born or dies."""
    found, without = (xlhh.pop_project(people(), *still(), year, one) for one in (migration, None))
    return (found["population"] - without["population"])[found["year"] == year].to_numpy().reshape(2, -1)


def balance(migration, year=2022, **settings):
    return xlhh.pop_balance(people(), deaths(), births(), year, migration, **settings)


def run(tmp_path, tables, **settings):
    settings = {"paths": 40, "results": "full"} | settings
    return run_workbook(ROOT / "workbooks" / "population.xlsx", tmp_path / "out.xlsx", tables, settings).path


def test_a_total_takes_the_last_age_pattern():
    past = [*by_age({20: 50}, 2018), *by_age({70: 10, 30: 30})]
    spread = gained([HEADER, *past, [2020, "total", "total", 160]])
    assert spread == pytest.approx(gained([HEADER, *by_age({70: 20, 30: 60}, 2020)]), abs=1e-6)
    by_sex = gained([HEADER, *past, [2020, "female", "total", 40], [2020, "male", "total", 400]])
    assert by_sex[:, 70:72].sum(axis=1) == pytest.approx([10, 100])


def test_a_pattern_that_sums_to_nothing_does_not_blow_up():
    spread = gained([HEADER, *by_age({20: -50, 70: 50}), [2020, "total", "total", 40]])
    assert [spread[:, 20:22].sum(), spread[:, 70:72].sum()] == pytest.approx([-80, 120])


def test_scenarios_of_totals_share_the_pattern_of_the_past(tmp_path):
    rows = [["low", *row] for row in by_age({70: 10})]
    rows += [[name, 2020, "total", "total", total] for name, total in (("low", 0), ("high", 5000))]
    tables = {"population": people(), "mortality": deaths(), "fertility": births()}
    tables["migration"] = pd.DataFrame(rows, columns=["scenario", *HEADER])
    found = result_table(run(tmp_path, tables, method="projection", to_year=2021), "Totals")
    low, high = found.query("year == 2021 and indicator == 'population_65_plus'")["value"]
    assert high - low == pytest.approx(5000, rel=0.02)


def test_a_templates_totals_take_the_ages_that_its_populations_show(tmp_path):
    past = xlhh.pop_project(people(), deaths(), births(), 2023, [HEADER, *by_age({70: 100}, 2020)])
    tables = {"population": past, "mortality": deaths(), "fertility": births()}
    tables["migration"] = pd.DataFrame({"year": [2023], "net_migration": 2000})
    found = result_table(run(tmp_path, tables, method="projection", to_year=2024), "By age")
    assert found.query("year == 2024 and 70 <= age <= 71")["population"].sum() > 5000


def test_flows_stay_apart_in_the_balance():
    names = ["net international migration", "net internal migration"]
    found = balance([["year", *names], [2020, 1000, -300], [2021, 500, 100]])
    assert found[[*names, "net_migration"]].to_numpy() == pytest.approx(
        np.array([[1000, -300, 700], [500, 100, 600]])
    )
    assert list(balance([["year", "net_migration"], [2020, 5]]))[-1] == "emigration"


def test_a_flow_that_is_not_plain_numbers_is_not_lost():
    header = ["year", "net international migration ", "net internal migration "]
    assert len(balance([header, [2020, 1000, -300]]).columns) == 11
    with pytest.raises(InputError) as fault:
        balance([header, [2020, 1000, "(300)"], [2021, 900, "(200)"]])
    assert fault.value.cell.endswith("C2")


def test_a_column_names_any_flows():
    rows = [[2020, "Europe", 100, 0.01], [2020, "Elsewhere", 50, 0.03]]
    found = balance([["year", "flow", "immigration", "emigration_rate"], *rows]).iloc[0]
    assert found.iloc[-4:].tolist() == pytest.approx(
        [100, 50, -found["emigration"] / 4, -0.75 * found["emigration"]]
    )
    assert found.iloc[-4:].sum() == pytest.approx(found["net_migration"])


def test_each_migrant_is_counted_once_among_mixed_flows():
    header = [
        "year",
        "immigration from abroad",
        "emigration abroad",
        "net internal migration",
        "net migration",
    ]
    found = balance([header, [2020, 900, 200, -100, 600]])
    assert found["net_migration"].tolist() == pytest.approx([600, 600])
    assert said(found, "Left aside: net migration")
    with pytest.raises(InputError, match="several flows"):
        balance(
            [["year", "net abroad migration low", "net abroad migration high", header[3]], [2020, 1, 2, 3]]
        )


def test_a_forecasts_flows_add_up_and_keep_their_levels(tmp_path):
    past = example.tables()["migration"].rename(columns={"net_migration": "net migration abroad"})
    found = result_table(
        run(
            tmp_path,
            {"migration": past.assign(**{"net internal migration": -2000})},
            to_year=2035,
            scenario="baseline",
        ),
        "Balance",
    )
    found = found.query("scenario == 'baseline'")
    assert found.iloc[:, -2:].sum(axis=1).to_numpy() == pytest.approx(found["net_migration"].to_numpy())
    assert found["net internal migration"].to_numpy() == pytest.approx(-2000, rel=0.25)


@pytest.mark.parametrize("periods", [("2020-2025", "2025-2030"), ("2020-2024", "2025-2029")])
def test_a_periods_figures_hold_in_each_of_its_years(periods):
    rates = [GOMPERTZ, 0.8 * GOMPERTZ]
    by_period = pd.concat([deaths(one).assign(year=name) for name, one in zip(periods, rates, strict=True)])
    yearly = pd.concat([deaths(rates[year >= 2025], years=[year]) for year in range(2020, 2030)])
    migration = [["year", "net_migration"], [periods[0], 500], [periods[1], 1000]]
    found = xlhh.pop_balance(people(), by_period, births(), 2030, migration)
    stated = [["year", "net_migration"], *([year, 100 + 100 * (year >= 2025)] for year in range(2020, 2030))]
    assert found["end"].tolist() == pytest.approx(
        xlhh.pop_balance(people(), yearly, births(), 2030, stated)["end"].tolist()
    )
    assert said(found, "total of those 5 years")
    means = balance([["year", "net migration a year"], *migration[1:]], 2030)
    assert means["net_migration"].tolist() == pytest.approx([500] * 5 + [1000] * 5)


def test_periods_are_no_history_and_may_not_overlap():
    rates = pd.concat([deaths().assign(year=f"{year}-{year + 5}") for year in range(1950, 2020, 5)])
    with pytest.raises(InputError, match="yearly figures"):
        xlhh.pop_forecast(people(), rates, births(), 2030)
    with pytest.raises(InputError, match="overlaps"):
        balance([["year", "net_migration"], ["2020-2025", 500], ["2022-2027", 10]])


def test_periods_may_follow_single_years():
    found = balance([["year", "net_migration"], [2019, 1], [2020, 7], [2021, 8], ["2022-2026", 500]], 2024)
    assert found["net_migration"].tolist() == pytest.approx([7, 8, 100, 100])
