import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, fill_in, result_table, shared, summary_text
from xlhh import catalog
from xlhh.notices import collect_warnings
from xlhh.outlook import blocks, example
from xlhh.outlook.chain import read_chain, simulate
from xlhh.settings import Entry
from xlhh.sheets.frames import frame_rows
from xlhh.sheets.intake import take_inputs
from xlhh.sheets.kind import SETTINGS
from xlhh.tables import Grid, Origin

SHEETS = example.sheets()
REGION, PROVINCES = example.REGION, SHEETS["population"].territory.unique().tolist()
QUICK = {"paths": 40, "to_year": 2033}
PEOPLE = ("population", "mortality", "fertility", "migration")


def outlook(*names, settings=None, **own):
    """The outlook and its warnings, from some of the example's sheets and some of one's own."""
    frames = {name: SHEETS[name] for name in names} | own
    grids = {name: Grid.from_rows(frame_rows(frame), Origin(name)) for name, frame in frames.items()}
    entries = [Entry(*item) for item in (QUICK | {"region": REGION} | (settings or {})).items()]
    with collect_warnings() as warnings:
        inputs = take_inputs(
            catalog.kinds()["outlook"], grids | {SETTINGS: Grid.from_rows([])}, {}, entries, None
        )
        done = simulate(read_chain(inputs), inputs.settings["paths"], 0.8)
    assert all(check.closes for check in done.checks)
    return done, " ".join(map(str, warnings))


def projection():
    return xlhh.pop_project(*(SHEETS[name] for name in PEOPLE[:3]), 2033, SHEETS["migration"])


def means(path, sheet, *keys):
    table = result_table(path, sheet).rename(columns=lambda name: name.split(" (")[0])
    return table.pivot_table("mean", ["scenario", "territory", "year"], list(keys))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return xlhh.run(fill_in("outlook", tmp_path_factory.mktemp("outlook") / "book.xlsx", QUICK))


def test_the_published_tables_agree_with_one_another(results):
    sizes, types = means(results, "Households by size", "size"), means(results, "Households by type", "type")
    households = means(results, "Households", "indicator")
    np.testing.assert_allclose(sizes.sum(axis=1), types.sum(axis=1))
    np.testing.assert_allclose(sizes.sum(axis=1), households.households)
    np.testing.assert_allclose(sizes[[1, 2, 3, 4, "5+"]] @ [1, 2, 3, 4, 5.5], households.private_population)
    np.testing.assert_allclose(sizes[1], types.men_alone + types.women_alone)
    assert (households.private_population < means(results, "Population", "age").total).all()
    for table in (sizes, types, means(results, "Labour force", "sex"), means(results, "Population", "age")):
        parts = table.drop(REGION, level="territory").groupby(["scenario", "year"]).sum()
        np.testing.assert_allclose(parts, table.xs(REGION, level="territory"))


def test_it_opens_on_a_one_page_briefing_and_its_checks_close(results):
    briefing = openpyxl.load_workbook(results).worksheets[0]
    assert (briefing.title, len(briefing._charts), briefing.page_setup.fitToHeight or 1) == ("Briefing", 4, 1)
    assert result_table(results, "Checks").result.tolist() == ["OK"] * 9


def test_scenarios_differ_in_population_and_in_activity(results):
    for sheet, key in (("Population", "age"), ("Labour force", "sex")):
        total = means(results, sheet, key).total.xs((REGION, 2033), level=["territory", "year"])
        assert total["Low"] < total["Central"] < total["High"]


def test_the_population_is_the_population_functions():
    done, _ = outlook(*PEOPLE)
    tables = [SHEETS[name] for name in PEOPLE]
    alone = xlhh.pop_indicators(*tables[:3], 2033, tables[3], paths=40, region=REGION).query(
        "indicator == 'total'"
    )
    for place, name in enumerate([REGION, *PROVINCES]):
        ours, theirs = done.blocks[blocks.POPULATION].of("total", place), alone[alone.territory == name]
        np.testing.assert_allclose([ours.mean, ours.upper], theirs[["mean", "upper"]].T, rtol=1e-9)
    assert set(done.blocks) == {blocks.POPULATION, blocks.EVENTS, blocks.VITAL, blocks.RATIOS}


def test_a_given_population_gives_the_subjects_own_answers():
    population = (
        projection().groupby(["year", "sex", "age"], as_index=False).population.sum().assign(territory=REGION)
    )
    done, said = outlook(
        population=population, persons=SHEETS["persons"].iloc[38:], rates=SHEETS["rates"].iloc[2:]
    )
    homes = xlhh.hp_households(SHEETS["persons"].iloc[38:], population, 2033, paths=40).query("type == 'all'")
    assert done.blocks[blocks.HOUSEHOLDS].of("households").mean[-1] == pytest.approx(homes["mean"].iloc[-1])
    active = xlhh.lf_active(xlhh.lf_project(SHEETS["rates"].iloc[2:], 2033).query("year > 2024"), population)
    # The outlook weighs the ages within a group by its own population, and the formula by a standard one.
    expected = active.query("sex == 'total'").active
    np.testing.assert_allclose(done.blocks[blocks.ACTIVES].of("total").mean, expected, rtol=0.01)
    assert "used as given" in said


def test_the_populations_uncertainty_reaches_the_other_subjects():
    def widths(method):
        done, _ = outlook(
            *PEOPLE, "rates", "persons", settings={"method": method, "to_year": 2055, "paths": 100}
        )
        parts = done.blocks[blocks.ACTIVES].of("total"), done.blocks[blocks.HOUSEHOLDS].of("households")
        return [part.upper[-1] - part.lower[-1] for part in parts]

    (fixed_actives, fixed_homes), (actives, homes) = widths("projection"), widths("forecast")
    assert fixed_actives == 0 < actives
    assert 0 < fixed_homes < homes


def test_sizes_alone_house_the_private_population():
    done, said = outlook(*PEOPLE, "households", settings={"private_share": 0.98, "open_size": 5.3})
    sizes, people = done.blocks[blocks.SIZES].summary.mean, done.blocks[blocks.POPULATION].summary.mean
    np.testing.assert_allclose(sizes @ [1, 2, 3, 4, 5.3], 0.98 * people[..., 0])
    observed = SHEETS["households"].query("territory == @REGION").iloc[-1, 2:].to_numpy(float)
    np.testing.assert_allclose(sizes[0, 0, 0] / sizes[0, 0, 0].sum(), observed / observed.sum())
    assert "private_share" not in said


def test_provinces_without_figures_of_their_own_take_the_regions_and_say_so():
    _, said = outlook(*PEOPLE, "rates", households=SHEETS["households"].query("territory != @PROVINCES[0]"))
    assert f"{PROVINCES[0]} take" in said and "take the region's activity rates" in said


def test_provinces_alone_make_the_region():
    rates = pd.concat([SHEETS["rates"].assign(territory=name) for name in PROVINCES[::-1]])
    done, _ = outlook(*PEOPLE, rates=rates, households=SHEETS["households"].query("territory != @REGION"))
    assert done.blocks[blocks.ACTIVES].summary.mean.shape[1] == 4


def test_the_regions_own_rows_are_not_counted_twice():
    parts = SHEETS["population"]
    whole = parts.groupby(["year", "sex", "age"], as_index=False, sort=False).population.sum()
    country = whole.assign(territory="Country", population=whole.population * 5)
    population = pd.concat([country, whole.assign(territory=REGION), parts])[parts.columns]
    done, said = outlook(*PEOPLE[1:], population=population, settings={"region": None})
    assert done.chain.people.geography.territories == (REGION, *PROVINCES)
    assert done.blocks[blocks.POPULATION].of("total").mean[0] == pytest.approx(parts.population.sum())
    assert "Left out of the population: Country" in said


@pytest.mark.parametrize(
    ("names", "own", "message"),
    [
        (["population"], {}, "not a projection"),
        (
            [*PEOPLE, "immigrants"],
            {"Scenarios": pd.DataFrame({"scenario": ["A"], "population": ["hihg"]})},
            "B2: .*'high'",
        ),
        (
            PEOPLE,
            {"households": SHEETS["households"].query("territory == @PROVINCES[:2]")},
            "no figures for Example region",
        ),
    ],
)
def test_sheets_that_do_not_fit_together_are_refused(names, own, message):
    with pytest.raises(xlhh.InputError, match=message):
        outlook(*names, **own)


SPAIN = {
    "mortality": "data/population/spain_mortality.csv",
    "fertility": "data/population/spain_fertility.csv",
    "rates": "data/labour/spanish_regions.csv",
    "households": "figures/spain_households_by_size.csv",
}


def run_on(tmp_path, **files):
    tables = {name: shared(file) for name, file in (SPAIN | files).items()}
    path = xlhh.run(ROOT / "workbooks" / "outlook.xlsx", tmp_path / "out.xlsx", tables=tables, settings=QUICK)
    assert set(result_table(path, "Checks").result) == {"OK"}
    return path


def test_spain_starts_near_its_published_totals(tmp_path):
    path = run_on(
        tmp_path,
        population="data/population/spain_population.csv",
        migration="data/population/spain_net_migration.csv",
    )
    start = ("Central", "Spain", 2019)
    # The labour force survey counted 23.0 million actives and 18.7 million households in 2019.
    assert means(path, "Labour force", "sex").total[start] == pytest.approx(23.0e6, rel=0.02)
    assert means(path, "Households", "indicator").households[start] == pytest.approx(18.7e6, rel=0.02)
    assert "Left out for lack of data: households by type" in summary_text(path)


def test_andalusia_is_found_among_its_provinces_and_its_country(tmp_path):
    path = run_on(
        tmp_path,
        population="data/population/andalusian_provinces_population.csv",
        provinces="data/labour/andalusian_provinces_2016.csv",
    )
    territories = result_table(path, "Labour force").territory.unique().tolist()
    assert (territories[0], len(territories)) == ("Andalusia", 9)
