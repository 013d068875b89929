"""Assumptions as offices state them: cohort probabilities, scenarios of the rates and typed paths."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import GOMPERTZ, PLACES, births, deaths, histories, people, totals
from tests.support import ROOT, result_table, shared
from xlhh.errors import InputError
from xlhh.jobs import run_workbook
from xlhh.population import example

PATHS = ["scenario", "territory", "year", "tfr", "e0_female", "e0_male"]


def run(tmp_path, tables, kind="population", **settings):
    settings = {"paths": 40, "to_year": 2040, "results": "full"} | settings
    return run_workbook(ROOT / "workbooks" / f"{kind}.xlsx", tmp_path / "out.xlsx", tables, settings).path


def paths(*rows):
    return pd.DataFrame(rows, columns=PATHS)


def aargau():
    """With the nationalities pooled: counts are added, and probabilities weighted by those at risk."""
    data = pd.read_csv(shared("data/reference/aargau_official_projection.csv"))
    rates = [
        "fertility",
        "death_probability",
        "emigration_probability_abroad",
        "emigration_probability_cantons",
    ]
    data["weight"] = np.where(data["age"] == 0, data["official_end"], data["start"]) + 1e-9
    data[rates] = data[rates].mul(data["weight"], axis=0)
    pooled = data.drop(columns="nationality").groupby(["year", "sex", "age"]).sum()
    pooled[rates] = pooled[rates].div(pooled["weight"], axis=0)
    return pooled.reset_index()


def aargau_tables(data):
    labels = ["year", "sex", "age"]
    migration = data[[*labels, *data.filter(like="migra")]]
    return (
        data.query("year == 2025")[[*labels, "start"]].rename(columns={"start": "population"}),
        data[[*labels, "death_probability"]],
        data.query("sex == 'female'")[["year", "age", "fertility"]],
        2056,
        migration,
    )


def test_aargaus_official_projection_is_reproduced():
    data = aargau()
    found = xlhh.pop_project(*aargau_tables(data), age_definition="reached").query("year == 2056")
    official = data.query("year == 2055")
    assert found["population"].sum() == pytest.approx(official["official_end"].sum(), rel=0.003)
    oldest = official.query("age >= 90")["official_end"].sum()
    assert found.query("age >= 90")["population"].sum() == pytest.approx(oldest, rel=0.03)


def test_a_cohorts_probabilities_apply_to_its_start():
    dying = GOMPERTZ.copy()
    dying[50] = 0.1
    migration = deaths(0.0).drop(columns="rate").assign(immigration=7.0, emigration_rate=0.02)
    arguments = (people(), deaths(dying), births(), 2021, migration)
    end = xlhh.pop_project(*arguments, age_definition="reached").query("year == 2021 and sex == 'male'")
    assert end["population"].iloc[50] == pytest.approx(1000 * (1 - 0.1 - 0.02) + 7)
    assert end["population"].iloc[100] == pytest.approx(2000 * (1 - dying[100] - 0.02) + 7)
    row = xlhh.pop_balance(*arguments, age_definition="reached").iloc[0]
    assert row["end"] == pytest.approx(row["start"] + row["births"] - row["deaths"] + row["net_migration"])


def test_cohort_probabilities_need_single_ages_and_a_projection(tmp_path):
    grouped = deaths().query("age % 5 == 0")
    with pytest.raises(InputError, match="every single age"):
        xlhh.pop_project(people(), grouped, births(), 2021, age_definition="reached")
    with pytest.raises(InputError, match="forecast cannot take"):
        run(tmp_path, {}, age_definition="reached")


@pytest.mark.parametrize("method", ["forecast", "projection"])
def test_typed_paths_are_followed_and_add_scenarios(tmp_path, method):
    typed = paths(["fertile", None, 2035, 2.0, None, None], [None, None, 2035, None, 90, 87])
    book = run(tmp_path, {"rate_paths": typed}, method=method)
    found = result_table(book, "Overview").set_index(["scenario", "year"])
    tfr = found["children per woman"]
    assert tfr["fertile"][[2035, 2040]].tolist() == pytest.approx([2, 2])
    assert tfr["fertile"][2030] == pytest.approx((tfr["baseline"][2025] + 2) / 2)
    assert tfr["baseline"].max() < 1.6
    for sex, wanted in (("women", 90), ("men", 87)):
        assert found[f"life expectancy, {sex}"][:, 2035].to_numpy() == pytest.approx(wanted, abs=0.05)
    assert found["population"]["fertile", 2040] > 1.02 * found["population"]["baseline", 2040]
    assert set(result_table(book, "Checks")["result"]) == {"OK"}


def test_territories_keep_their_gap_under_a_common_path_unless_they_have_their_own(tmp_path):
    typed = paths([None, None, 2030, 2.0, None, None], [None, "north", 2030, None, None, 88])
    tables = {**example.tables(*PLACES), "rate_paths": typed}
    found = result_table(run(tmp_path, tables, method="projection"), "Overview").query("year == 2030")
    north, south = found["children per woman"]
    assert north > south and 0.4 * north + 0.6 * south == pytest.approx(2)
    assert found["life expectancy, men"].tolist() == pytest.approx([88, 79], abs=0.3)


@pytest.mark.parametrize(
    ("row", "cell"),
    [([None, None, 2030, 140, None, None], "D2"), ([None, "Atlantis", 2030, 1.4, None, None], "B2")],
)
def test_a_faulty_path_names_its_cell(tmp_path, row, cell):
    with pytest.raises(InputError) as fault:
        run(tmp_path, {"rate_paths": paths(row)})
    assert fault.value.cell.endswith(cell)


def test_scenarios_of_the_rates_and_of_migration_go_together_by_name(tmp_path):
    rates = {"low": 0.03, "mid": 0.05, "high": 0.07}
    flows = {"Low": -100, "Mid": 0, "High": 900}
    tables = {
        "population": people(),
        "mortality": deaths(),
        "fertility": pd.concat([births(rate).assign(scenario=name) for name, rate in rates.items()]),
        "migration": pd.DataFrame({"scenario": list(flows), "year": 2020, "net_migration": flows.values()}),
    }
    found = result_table(run(tmp_path, tables, method="projection"), "Overview").query("year == 2040")
    for name, flow in flows.items():
        migration = [["year", "net_migration"], [2020, flow]]
        alone = xlhh.pop_project(people(), deaths(), births(rates[name.lower()]), 2040, migration)
        assert found.query("scenario == @name")["population"].item() == pytest.approx(totals(alone)[2040])


def test_a_forecast_takes_a_history_for_each_scenario(tmp_path):
    _, mortality, _ = histories()
    both = [mortality.assign(scenario="usual"), mortality.eval("rate = 1.2 * rate").assign(scenario="worse")]
    found = result_table(run(tmp_path, {"mortality": pd.concat(both)}), "Overview").query("year == 2040")
    lived = found.set_index("scenario")["life expectancy, men"]
    assert 1 < lived["usual"] - lived["worse"] < 3


def test_the_outlook_follows_typed_paths(tmp_path):
    book = run(
        tmp_path,
        {"rate_paths": paths([None, None, 2030, 2.1, None, None])},
        "outlook",
        paths=10,
        to_year=2030,
    )
    found = result_table(book, "Vital rates").query("year == 2030 and indicator == 'tfr'")
    assert found["median"].iloc[0] == pytest.approx(2.1, abs=0.05)
