import numpy as np
import pytest

import xlhh
from tests.outlook.runs import PEOPLE, PROVINCES, REGION, SHEETS, given, outlook, projection
from xlhh.outlook.model import indicators as blocks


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
    assert 0 < fixed_actives < actives
    assert 0 < fixed_homes < homes


def test_sizes_alone_house_the_private_population():
    done, said = outlook(*PEOPLE, "households", settings={"private_share": 0.98, "open_size": 5.3})
    sizes, people = done.blocks[blocks.SIZES].summary.mean, done.blocks[blocks.POPULATION].summary.mean
    np.testing.assert_allclose(sizes @ [1, 2, 3, 4, 5.3], 0.98 * people[..., 0])
    observed = SHEETS["households"].query("territory == @REGION").iloc[-1, 2:].to_numpy(float)
    np.testing.assert_allclose(sizes[0, 0, 0] / sizes[0, 0, 0].sum(), observed / observed.sum())
    assert "private_share" not in said


@pytest.mark.parametrize(("factor", "warned"), [(1, False), (0.001, False), (1.1, True), (0.0011, True)])
def test_households_far_from_those_counted_are_warned_of(factor, warned):
    households = SHEETS["households"].query("territory == @REGION").set_index(["territory", "year"])
    total = SHEETS["population"].population.sum() / (households.iloc[-1] @ [1, 2, 3, 4, 5.5])
    _, said = outlook(population=given(2025, 2033), households=(households * total * factor).reset_index())
    assert ("from the sheet households" in said) == warned
