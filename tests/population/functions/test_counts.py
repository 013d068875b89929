"""POP_RATES and POP_MIGRATION, against registers whose rates and migration are known."""

import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlhh
from xlhh.arrays import SEXES
from xlhh.errors import InputError
from xlhh.population.model import curves
from xlhh.population.model.cohort_component import Migration, advance
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.migration_ages import age_profile
from xlhh.sheets.frames import long_frame

AGES, MOTHERS = [*range(100), "100+"], list(range(15, 50))
MX = curves.mortality_for(np.array([85.0, 80.0]), np.array(list(curves.SHAPES.values())))
FX = curves.gamma_fertility(np.array(1.6), np.array(30.0), np.array(28.0))
ARRIVALS = np.tile(age_profile(100), (2, 1)) * 2500
YEARS = list(range(2010, 2022))


@cache
def register():
    """Population, deaths and births of a million people with 5,000 net migrants a year."""
    alive = np.cumprod(1 - MX, axis=-1) * (1 + 0.1 * np.sin(np.arange(101) / 4))
    stocks, half = [alive * 1e6 / alive.sum()], ARRIVALS / 2
    deaths, births = [], []
    for _ in YEARS:
        rates = np.pad(FX, (15, 0))[None, None, None]
        end, flows = advance(stocks[-1][None, None], MX, rates, Migration(ARRIVALS[None, None]), 1.05)
        lived = (stocks[-1] + half + end[0, 0] - half) / 2
        deaths.append(MX * lived * flows.deaths.sum() / (MX * lived).sum())
        births.append(FX * lived[0, 15:50])
        stocks.append(end[0, 0])
    return (
        long_frame({"year": [*YEARS, 2022], "sex": SEXES, "age": AGES}, population=stocks),
        long_frame({"year": YEARS, "sex": SEXES, "age": AGES}, deaths=deaths),
        long_frame({"year": YEARS, "age": MOTHERS}, births=births),
    )


def grouped(frame, width=5, last=85):
    low = frame["age"].replace("100+", 100).astype(int) // width * width
    age = [f"{last}+" if one >= last else f"{one}-{one + width - 1}" for one in low]
    return frame.assign(age=age).groupby(list(frame)[:-1], sort=False, as_index=False).sum()


def said(call):
    """The result, and the warnings but not the notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, "\n".join(text for one in caught if not (text := str(one.message)).startswith("Note"))


def test_a_rate_is_the_events_over_the_mean_of_two_januaries():
    population = [["year", "sex", "age", "population"]]
    population += [
        [y, "male", a, n]
        for y, ns in ((2020, (900, 500)), (2021, (1100, 300)))
        for a, n in zip((60, 61), ns, strict=True)
    ]
    deaths = [["year", "sex", "age", "deaths"], [2020, "male", 60, 10], [2020, "male", 61, 8]]
    assert xlhh.pop_rates(deaths, population)["rate"].tolist() == [0.01, 0.02]


def test_the_rates_of_a_register_come_back():
    population, deaths, births = register()
    mortality, fertility = xlhh.pop_rates(deaths, population), xlhh.pop_rates(births, population)
    assert list(mortality) == ["territory", "year", "sex", "age", "rate"]
    assert mortality["age"].max() == 100 and set(fertility["sex"]) == {"female"}
    assert mortality["rate"].to_numpy() == pytest.approx(np.tile(MX.ravel(), len(YEARS)), rel=0.002)
    assert fertility["rate"].to_numpy() == pytest.approx(np.tile(FX, len(YEARS)))


@pytest.mark.parametrize("coarse", [(0,), (1,), (0, 1)])
def test_either_table_may_be_in_groups(coarse):
    population, deaths = (grouped(one) if at in coarse else one for at, one in enumerate(register()[:2]))
    rates = xlhh.pop_rates(deaths, population).query("year == 2015")
    assert rates["age"].tolist()[-2:] == ["80-84", "85+"]
    assert xlhh.pop_lifetable(rates).groupby("sex")["ex"].first().tolist() == pytest.approx([85, 80], abs=0.4)


def test_events_without_age_keep_their_number():
    population, deaths, births = register()
    for events, name in ((births, "births"), (deaths, "deaths")):
        totals = events.groupby("year", as_index=False)[name].sum()
        rates, warned = said(lambda totals=totals: xlhh.pop_rates(totals, population))
        stocks = population["population"].to_numpy().reshape(-1, 2, 101)
        lived = (stocks[0] + stocks[1]) / 2
        lived = lived[0, 15:50] if name == "births" else lived.ravel()
        assert rates.query("year == 2010")["rate"] @ lived == pytest.approx(totals[name][0])
        assert "model pattern" in warned


def towns(count, level=1.0, years=(2020,)):
    alive = np.cumprod(1 - MX, axis=-1)
    lived = alive * 5000 / alive.sum()
    drawn = np.random.default_rng(2).poisson(lived * MX * level, (count, len(years), 2, 101))
    axes = {"territory": [f"town {n}" for n in range(count)], "year": years, "sex": SEXES, "age": AGES}
    return long_frame(axes, deaths=drawn), long_frame(axes, exposure=lived)


def test_towns_keep_their_own_level_and_an_unbiased_life_expectancy():
    level = np.repeat([0.8, 1.3], 100)[:, None, None, None]
    rates = xlhh.pop_rates(*towns(200, level))["rate"].to_numpy().reshape(200, 1, 2, 101)
    errors = life_expectancy(rates) - life_expectancy(MX * level)
    assert rates.min() > 0
    assert abs(errors[:100].mean()) < 0.3 and abs(errors[100:].mean()) < 0.3


def test_borrowing_can_be_turned_off():
    deaths, exposure = towns(2)
    raw = xlhh.pop_rates(deaths, exposure, borrow="no")["rate"]
    assert raw.to_numpy() == pytest.approx((deaths["deaths"] / exposure["exposure"]).to_numpy())


def test_rows_of_zero_deaths_may_be_left_out():
    deaths, exposure = towns(3, years=(2019, 2020, 2021))
    found, warned = said(lambda: xlhh.pop_rates(deaths[deaths["deaths"] > 0], exposure))
    whole = found.merge(xlhh.pop_rates(deaths, exposure), on=["territory", "year", "sex", "age"])
    assert whole["rate_x"].to_numpy() == pytest.approx(whole["rate_y"].to_numpy(), rel=0.05)
    assert "taken as zero" in warned and found["age"].min() == 0


def test_a_village_without_deaths_gets_believable_rates():
    deaths, exposure = towns(1)
    rates = xlhh.pop_rates(deaths.assign(deaths=0), exposure.eval("exposure = exposure / 100"))
    assert (abs(life_expectancy(rates["rate"].to_numpy().reshape(2, 101)) - 82) < 5).all()


@pytest.mark.parametrize("function", ["pop_rates", "pop_migration"])
def test_faults_name_their_cells(function):
    population, deaths, births = register()

    def call(died):
        arguments = (died, population) if function == "pop_rates" else (population, died, births)
        return getattr(xlhh, function)(*arguments)

    with pytest.raises(InputError, match=r"D42: .* 50,000 at age 40 in 2010, more than"):
        call(deaths.assign(deaths=deaths["deaths"].mask(deaths.index == 40, 50_000)))
    with pytest.raises(InputError, match=r"D2:D\d+: The years do not line up: .* 1970-1981"):
        call(deaths.eval("year = year - 40"))
    with pytest.raises(InputError, match=r"D82: .* no figure for 2010, female, 80"):
        call(deaths.assign(deaths=deaths["deaths"].mask(deaths.index == 80)))
    with pytest.raises(InputError, match=r"D102: .* no figure for 2010, female, 100"):
        call(deaths.assign(deaths=deaths["deaths"].mask(deaths.index == 100)))
    with pytest.raises(InputError, match="seems to hold rates"):
        call(deaths.assign(deaths=np.tile(MX.ravel(), len(YEARS))))
    result, warned = said(lambda: call(pd.concat([deaths, deaths.query("year == 2010").assign(year=2030)])))
    assert result["year"].max() == 2021 and "D2426:D2627: The years 2030" in warned


def test_a_blank_in_the_population_is_refused():
    population, deaths, _ = register()
    with pytest.raises(InputError, match=r"D42: .* age 40"):
        xlhh.pop_rates(
            deaths, population.assign(population=population["population"].mask(population.index == 40))
        )


def test_the_migration_of_a_register_comes_back():
    found = xlhh.pop_migration(*register())
    assert found.groupby("year")["net_migration"].sum().to_numpy() == pytest.approx(5000, rel=1e-3)
    by_age = found["net_migration"].to_numpy().reshape(-1, 2, 101).mean(axis=0)
    assert np.abs(by_age - ARRIVALS).sum() < 0.02 * 5000


def test_derived_rates_and_migration_project_the_register():
    population, deaths, births = register()
    rates = [xlhh.pop_rates(events, population) for events in (deaths, births)]
    projected = xlhh.pop_project(population, *rates, 2022, xlhh.pop_migration(*register()), base_year=2010)
    last = population.query("year == 2022")["population"].to_numpy()
    assert projected.query("year == 2022")["population"].to_numpy() == pytest.approx(last, rel=0.004)


@pytest.mark.parametrize("dates", [[2010, 2011], [2010, 2015, 2022]])
@pytest.mark.parametrize("coarse", [(), (0,), (1,), (0, 1)])
def test_the_balance_closes_for_any_groups_and_dates(dates, coarse):
    population, deaths = (grouped(one) if at in coarse else one for at, one in enumerate(register()[:2]))
    births = register()[2]
    found = xlhh.pop_migration(population[population["year"].isin(dates)], deaths, births)
    totals, inside = population.groupby("year")["population"].sum(), f"year < {dates[-1]}"
    natural = births.query(inside)["births"].sum() - deaths.query(inside)["deaths"].sum()
    assert found["net_migration"].sum() == pytest.approx(totals[dates[-1]] - totals[2010] - natural)
    assert found["year"].unique().tolist() == list(range(2010, dates[-1]))


def test_territories_are_matched_by_name_whatever_their_order():
    def two(frame, order):
        name = list(frame)[-1]
        sizes = {"North": 1, "South": 2}
        return pd.concat([frame.assign(territory=t, **{name: frame[name] * sizes[t]}) for t in order])

    population, deaths, births = register()
    tables = (
        two(population, ["North", "South"]),
        two(deaths, ["South", "North"]),
        two(births, ["South", "North"]),
    )
    found = xlhh.pop_migration(*tables).query("year == 2012").groupby("territory")["net_migration"].sum()
    assert found.tolist() == pytest.approx([5000, 10_000], rel=1e-3)
    rates = xlhh.pop_rates(tables[1], tables[0])["rate"].to_numpy().reshape(2, -1)
    assert rates[0] == pytest.approx(rates[1])


def test_a_formula_says_when_zero_migration_goes_against_the_populations():
    population, deaths, births = register()
    rates = [xlhh.pop_rates(events, population) for events in (deaths, births)]
    assert "net migration of +0.4" in said(lambda: xlhh.pop_project(population, *rates, 2025))[1]
    none = [["year", "net_migration"], [2022, 0]]
    assert not said(lambda: xlhh.pop_project(population, *rates, 2025, none))[1]
