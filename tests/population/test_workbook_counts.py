"""The population template, filled in with a register, deaths and births."""

import pandas as pd
import pytest

import xlhh
from tests.population.functions.test_counts import grouped, register, said, towns
from tests.support import ROOT
from xlhh import catalog
from xlhh.errors import InputError
from xlhh.population.inputs.assembly import build
from xlhh.population.inputs.components import read_tables
from xlhh.population.study import run_years
from xlhh.settings import Entry
from xlhh.sheets.intake import take_inputs
from xlhh.tables import read_book


def balances(settings=None, **sheets):
    """The mean events of each year to 2030, and the warnings."""
    entries = [
        Entry(name, value) for name, value in {"paths": 20, "to_year": 2030, **(settings or {})}.items()
    ]

    def run():
        book = read_book(ROOT / "workbooks" / "population.xlsx")
        inputs = take_inputs(catalog.find_kind("population"), book, sheets, entries, None)
        return [year.flows for year in run_years(build(read_tables(inputs), inputs.settings).model)]

    flows, warned = said(run)
    names = ("births", "deaths", "net_migration")
    return pd.DataFrame(
        [{name: getattr(one, name).mean(axis=0).sum() for name in names} for one in flows]
    ), warned


@pytest.mark.parametrize("sheets", [("deaths", "births"), ("mortality", "fertility")])
@pytest.mark.parametrize("method", ["forecast", "projection"])
def test_counts_serve_as_rates_and_show_the_migration(sheets, method):
    population, deaths, births = register()
    found, warned = balances(
        {"method": method}, population=population, **dict(zip(sheets, (deaths, births), strict=True))
    )
    assert found["net_migration"].to_numpy() == pytest.approx(5000, rel=0.03)
    assert found["deaths"][0] == pytest.approx(deaths.query("year == 2021")["deaths"].sum(), rel=0.03)
    assert found["births"][0] == pytest.approx(births.query("year == 2021")["births"].sum(), rel=0.03)
    assert "No migration is given, so it is derived" in warned


def test_rates_and_two_censuses_show_the_migration_too():
    population, deaths, births = register()
    mortality, fertility = (xlhh.pop_rates(events, population) for events in (deaths, births))
    censuses = grouped(population.query("year in (2012, 2022)"))
    found, _ = balances(population=censuses, mortality=mortality, fertility=fertility)
    assert found["net_migration"].mean() == pytest.approx(5000, rel=0.1)


def test_migration_that_is_given_is_not_derived():
    sheets = dict(zip(("population", "deaths", "births"), register(), strict=True))
    found, warned = balances(**sheets, migration=[["year", "net_migration"], [2022, 0]])
    assert found["net_migration"].abs().max() < 1e-6 and "derived" not in warned


def test_a_town_is_forecast_from_its_few_events_and_the_exposure_beside_them():
    deaths, exposure = towns(1, years=range(2010, 2022))
    population = exposure.query("year == 2021").assign(year=2022).rename(columns={"exposure": "population"})
    births = [["year", "births"], *([year, 40 + 7 * (year % 3)] for year in range(2021, 2023))]
    sheets = {"population": population, "deaths": deaths.merge(exposure), "births": births}
    found, _ = balances({"method": "projection"}, **sheets)
    assert found["deaths"][0] == pytest.approx(deaths["deaths"].sum() / 12, rel=0.15)


def test_deaths_without_births_are_refused():
    population, deaths, _ = register()
    with pytest.raises(InputError, match="fertility!A2"):
        balances(population=population, deaths=deaths)
