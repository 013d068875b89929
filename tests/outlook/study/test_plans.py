import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.outlook.runs import PEOPLE, PROVINCES, REGION, SHEETS, given, outlook
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.checks import PLAN_MET

NORTH, CENTRE, COAST = PROVINCES
YEARS = np.arange(2025, 2034)
HOUSING = pd.DataFrame({"vacancy": [0.06], "second_homes": [0.09], "losses": [0.002]})
WORK = {
    "unemployment": pd.DataFrame({"year": [2025, 2033], "rate": [0.12, 0.08]}),
    "commuting": pd.DataFrame({"territory": [NORTH, COAST], "ratio": [1.1, 0.95]}),
}
WHERE = {"dwellings": blocks.DWELLINGS, "new_dwellings": blocks.DWELLINGS, "jobs": blocks.JOBS}


def plan(*rows):
    """From (territory, year, column, value)."""
    return pd.DataFrame([{"territory": at, "year": year, column: value} for at, year, column, value in rows])


def led(rows, *names, **own):
    return outlook(*PEOPLE, *names, plans=plan(*rows), **own)


def figure(done, name, territory=0, scenario=-1):
    block = {"total": blocks.POPULATION, "net_migration": blocks.EVENTS, **WHERE}[name]
    return done.blocks[block].of(name, territory, scenario)


@pytest.mark.parametrize("method", ["forecast", "projection"])
@pytest.mark.parametrize("households", ["persons", "households"])
def test_each_province_meets_its_own_kind_of_plan_on_every_path(households, method):
    rows = [
        (NORTH, 2025, "dwellings", 330_000),
        (NORTH, 2033, "dwellings", 354_000),
        (CENTRE, 2025, "jobs", 380_000),
        (CENTRE, 2029, "jobs", 400_000),
        (CENTRE, "2029-2032", "new_jobs", 1000),
        (COAST, "2026-2033", "population", 455_000),
    ]
    done, _ = led(
        rows, "rates", "provinces", households, housing=HOUSING, settings={"method": method}, **WORK
    )
    wanted = {
        "dwellings": np.linspace(330_000, 354_000, 9),
        "jobs": np.interp(YEARS, [2025, 2029, 2033], [380_000, 400_000, 404_000]),
        "total": np.full(9, 455_000),
    }
    for place, (name, values) in enumerate(wanted.items(), 1):
        found = figure(done, name, place)
        np.testing.assert_allclose(found.mean[1:], values[1:], rtol=1e-5)
        np.testing.assert_allclose([found.lower[-1], found.upper[-1]], values[-1], rtol=1e-5)
    assert done.misses[PLAN_MET] < 1e-5
    assert [one.name for one in done.chain.scenarios] == ["baseline", "Plan"]


@pytest.mark.parametrize("places", [[0], [1, 2, 3]])
@pytest.mark.parametrize(
    ("name", "sheet"), [("dwellings", "persons"), ("dwellings", "households"), ("jobs", "rates")]
)
def test_the_trends_own_dwellings_or_jobs_give_the_trend_back(name, sheet, places):
    own = {"housing": HOUSING} if name == "dwellings" else WORK
    trend, _ = outlook(*PEOPLE, sheet, **own)
    names = [REGION, *PROVINCES]
    rows = [
        (names[at], *pair)
        for at in places
        for pair in zip(YEARS, [name] * 9, figure(trend, name, at).mean, strict=True)
    ]
    done, said = led(rows, sheet, **own)
    population = done.blocks[blocks.POPULATION].summary.mean[..., 0]
    np.testing.assert_allclose(population[0], trend.blocks[blocks.POPULATION].summary.mean[0, ..., 0])
    np.testing.assert_allclose(population[1], population[0], rtol=1e-3)
    assert "beyond all experience" not in said


def test_jobs_are_the_employed_over_the_commuting_ratio():
    done, _ = led([(NORTH, "2025-2032", "new_jobs", 2000)], "rates", **WORK)
    for scenario in (0, 1):
        actives = done.blocks[blocks.ACTIVES].of("total", 1, scenario).mean
        expected = actives * np.linspace(0.88, 0.92, 9) / 1.1
        np.testing.assert_allclose(figure(done, "jobs", 1, scenario).mean, expected)


def test_additions_make_good_the_losses_and_the_trend_runs_before_after_and_elsewhere():
    done, _ = led([(COAST, "2027-2029", "new_dwellings", 4000)], "persons", housing=HOUSING)
    stock = figure(done, "dwellings", 3).mean
    np.testing.assert_allclose(stock[3:6], 0.998 * stock[2:5] + 4000)
    np.testing.assert_allclose(figure(done, "new_dwellings", 3).mean[2:5], 4000, rtol=1e-4)
    trend, planned = done.blocks[blocks.EVENTS].summary.mean[..., 2]
    free = ~np.isin(YEARS, [2027, 2028, 2029])
    np.testing.assert_allclose(planned[3, free], trend[3, free], rtol=1e-3)
    np.testing.assert_allclose(planned[1:3], trend[1:3])
    extra = done.persons[1, 3, -1] - done.persons[0, 3, -1]
    assert extra.sum() > (planned - trend)[3].sum() > 0, "The newcomers stay, and have children."
    assert extra[:, 20:45].sum() > 0.5 * extra.sum()


def test_the_provinces_without_a_plan_make_up_the_regions():
    done, _ = led([(None, 2033, "population", 2_050_000), (COAST, 2033, "population", 500_000)])
    ends = done.blocks[blocks.POPULATION].summary.mean[:, :, -1, 0]
    np.testing.assert_allclose(ends[1, [0, 3]], [2_050_000, 500_000])
    north, centre = ends[1, 1:3] / ends[0, 1:3]
    assert north == pytest.approx(centre, rel=2e-3)


def test_further_migrants_have_the_areas_own_ages():
    retired = pd.DataFrame(
        [(name, 2025, "60-69", 1000) for name in PROVINCES],
        columns=["territory", "year", "age", "net_migration"],
    )
    done, _ = led([(None, 2026, "population", 2_020_000)], migration=retired)
    extra = (done.persons[1, 0, 1] - done.persons[0, 0, 1]).sum(axis=0)
    assert extra[60:70].sum() == pytest.approx(extra.sum())


def test_a_plan_beyond_the_last_year_gives_the_same_years():
    rows = [(None, 2025, "dwellings", 1e6), (None, 2040, "dwellings", 1.1e6)]
    short, long = (
        led(rows, "persons", "households", "rates", settings={"to_year": year})[0] for year in (2028, 2033)
    )
    for name, block in short.blocks.items():
        for ours, theirs in zip(block.summary, long.blocks[name].summary, strict=True):
            known = ~np.isnan(ours)
            np.testing.assert_allclose(ours[known], theirs[:, :, :4][known], rtol=1e-6, err_msg=name)


def test_a_plan_leads_the_scenario_of_its_name_beside_that_scenarios_trend():
    plans = plan((None, 2033, "population", 2_100_000)).assign(scenario="high")
    done, _ = outlook(*PEOPLE, "immigrants", "Scenarios", "rates", plans=plans)
    assert [one.name for one in done.chain.scenarios] == ["Central", "High, trend", "Low", "High"]
    assert done.chain.scenarios[-1].trend == 1 and done.chain.scenarios[-1].population == "high"


@pytest.mark.parametrize(("built", "beyond"), [(2800, False), (9000, True), (-3000, True)])
def test_migration_beyond_all_experience_is_warned_of(built, beyond):
    done, said = led([(COAST, "2025-2032", "new_dwellings", built)], "persons", housing=HOUSING)
    assert ("plans!C2: Plan needs net migration" in said, "beyond all experience" in said) == (beyond, beyond)
    past = SHEETS["migration"].query("territory == @COAST").net_migration
    np.testing.assert_allclose(done.needs[-1].past, past)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(COAST, 2030, "new_dwellings", 100)], "Every dwelling is taken to be lived in"),
        ([(COAST, 2030, "new_jobs", 100)], "Nobody is taken to be unemployed"),
        ([(COAST, 2026, "new_jobs", 100), (COAST, 2030, "new_jobs", 100)], "no additions for 2027-2029"),
        ([(COAST, 2050, "new_jobs", 100)], "begins after the outlook ends"),
    ],
)
def test_what_a_plan_leaves_open_is_said(rows, words):
    assert words in led(rows, "persons", "rates", settings={"paths": 10})[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [(NORTH, 2026, "dwellings", 280_000), (NORTH, 2027, "dwellings", 500)],
            "plans!C3: No migration can",
        ),
        ([(None, 2026, "population", 2e9)], "plans!C2: No migration can"),
        ([(None, 2026, "population", 2e6), (COAST, 2026, "population", 5e6)], "plans!C3: No migration can"),
        (
            [(NORTH, 2025, "dwellings", 330), (NORTH, 2030, "dwellings", 340)],
            "plans!C2: The plan starts from",
        ),
        ([(NORTH, 2030, "dwellings", -5)], "plans!C2: dwellings cannot be"),
        ([(NORTH, 2030, "new_dwellings", "2%")], "plans!C2: new_dwellings cannot be"),
        ([(NORTH, 2030, "dwellings", 3e5), (NORTH, 2029, "new_dwellings", 9)], "plans!D3: .*C2 both set"),
        ([(name, 2030, "population", 6e5) for name in (*PROVINCES, REGION)], "plans!C5: .*region and all"),
        ([("Exampel north", 2030, "population", 6e5)], "plans!A2: .*Example north"),
        ([(NORTH, "2030-2026", "population", 6e5)], "plans!B2: "),
        ([(NORTH, 2025, "population", 7e5), (NORTH, 2030, "population", 7e5)], "plans!C2: .*cannot change"),
        ([(NORTH, 2020, "new_dwellings", 900)], "plans!C2: .*no figure after"),
        ([(NORTH, 2030, "jobs", 3e5)], "plans!C2: A plan of jobs needs activity"),
        ([(NORTH, 2030, "dwelings", 3e5)], "plans!C1: .*dwellings"),
    ],
)
def test_an_impossible_plan_names_its_cell(rows, message):
    with pytest.raises(xlhh.InputError, match=message):
        led(rows, "persons", settings={"paths": 10, "method": "projection"})


def test_a_plan_needs_a_population_that_is_projected_from_its_components():
    with pytest.raises(xlhh.InputError, match=r"plans!C2: .*deaths and births"):
        outlook(population=given(2025, 2033), plans=plan((None, 2030, "population", 2e6)))
