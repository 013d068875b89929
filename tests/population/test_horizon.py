"""No year's figure depends on the last year asked for."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import AGES, GOMPERTZ, PLACES, deaths, histories
from tests.support import ROOT, result_table
from xlhh.jobs import run_workbook
from xlhh.population import example

TEMPLATE = ROOT / "workbooks" / "population.xlsx"
POPULATION, MORTALITY, FERTILITY = histories(*PLACES)
MIGRATION = example.tables(*PLACES)["migration"]


def assert_same_years(short, long):
    shared_years = long[long["year"].isin(short["year"])].reset_index(drop=True)
    pd.testing.assert_frame_equal(short, shared_years, rtol=1e-12)


@pytest.mark.parametrize("function", ["pop_project", "pop_balance", "pop_multiregional"])
def test_no_projected_year_depends_on_the_horizon(function):
    changing = deaths(GOMPERTZ * np.reshape([1, 0.9, 0.7], (3, 1, 1)), years=[2025, 2027, 2040])
    changing = changing[(changing["year"] != 2027) | (changing["age"] != AGES[0])]
    moves = [
        ["origin", "destination", "year", "rate"],
        *(["North", "South", y, y / 1e5] for y in (2025, 2035)),
    ]
    flows = pd.concat([MIGRATION, MIGRATION.query("year == 2024").assign(year=2033, net_migration=0)])
    further = (moves, flows) if function == "pop_multiregional" else (flows,)
    short, long = (
        getattr(xlhh, function)(POPULATION, changing, FERTILITY, y, *further) for y in (2027, 2060)
    )
    assert_same_years(short, long)


@pytest.mark.parametrize("function", ["pop_forecast", "pop_indicators", "pop_paths"])
@pytest.mark.parametrize("model", ["lee_carter", "bounded"])
def test_no_simulated_year_depends_on_the_horizon(function, model):
    settings = {"paths": 7, "mortality_model": model, "fertility_model": model}
    short, long = (
        getattr(xlhh, function)(POPULATION, MORTALITY, FERTILITY, year, MIGRATION, **settings)
        for year in (2026, 2040)
    )
    assert_same_years(short, long)


def test_no_year_of_a_bounded_series_or_of_the_template_depends_on_the_horizon(tmp_path):
    stock = example.tables()["immigrants"]
    assert_same_years(*(xlhh.pop_bounded(stock, year, 3e5, 5e5, 5e4, paths=7) for year in (2027, 2060)))
    runs = [
        run_workbook(TEMPLATE, tmp_path / f"{y}.xlsx", None, {"paths": 7, "to_year": y}) for y in (2027, 2032)
    ]
    assert_same_years(*(result_table(run.path, "Overview") for run in runs))
