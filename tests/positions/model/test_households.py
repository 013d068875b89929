import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import xlhh
from tests.positions.persons import (
    CELL,
    PAPER,
    SIX_TYPES,
    covered_if_the_model_is_true,
    dutch,
    future,
    generated,
    in_year,
    model_of,
    population_of,
    regrouped,
)
from xlhh.population import example as population_example
from xlhh.positions import example
from xlhh.positions.inputs.population import POPULATION
from xlhh.positions.model.couples import balance
from xlhh.positions.model.households import simulate_households
from xlhh.tables import read_table

FIGURES = ["mean", "cv", "lower", "upper", "median"]


def households(persons=None, population=None, **settings):
    persons, population = (
        generated() if persons is None else persons,
        future() if population is None else population,
    )
    return xlhh.hp_households(persons, population, 2030, **{"paths": 100} | settings)


def assert_close(one, other):
    pd.testing.assert_frame_equal(one.reset_index(drop=True), other.reset_index(drop=True), rtol=1e-10)


@pytest.fixture(scope="module")
def dutch_households():
    return xlhh.hp_households(dutch().query("year <= 2010"), population_of(dutch()), 2020)


def test_the_dutch_households_of_2010_are_those_of_table_3(dutch_households):
    millions = in_year(dutch_households, 2010) / 1e6
    assert millions.index.tolist() == [*SIX_TYPES, "other", "all"]
    alone = millions[["men_alone", "women_alone", "lone_father", "lone_mother"]]
    assert alone.round(3).tolist() == [1.247, 1.422, 0.084, 0.402]
    assert millions["married_couple"] + millions["cohabiting_couple"] == pytest.approx(
        3.346 + 0.829, abs=0.001
    )
    assert millions["all"] == pytest.approx(7.447, abs=0.006)


def test_the_dutch_households_of_2020_are_missed_by_at_most_6_percent(dutch_households):
    true = dutch().query("year == 2020").groupby(["position", "sex"]).persons.sum()
    married, cohabiting = (true.filter(like=kind).sum() / 2 for kind in ("married", "cohabiting"))
    alone, lone = (true[position][["male", "female"]] for position in ("alone", "lone_parent"))
    errors = in_year(dutch_households, 2020)[SIX_TYPES] / [*alone, married, cohabiting, *lone] - 1
    assert errors.abs().mean() <= 0.06
    tested = xlhh.hp_backtest(dutch(), 2010).query("year == 2020").set_index("type").loc[SIX_TYPES]
    assert tested.error.to_numpy() == pytest.approx(errors, abs=1e-3)
    assert tested.no_change_error.abs().mean() == pytest.approx(0.131, abs=0.001)


def test_couples_are_the_harmonic_mean_and_the_sex_ratio_shows_the_gap():
    persons = generated()
    persons.loc[(persons.position == "married_no_children") & (persons.sex == "male"), "persons"] *= 2
    totals = persons.query("year == 2024").groupby(["position", "sex"]).persons.sum()
    harmonic = sum(2 / (1 / totals[f"married_{kind}_children"]).sum() for kind in ("no", "with"))
    assert in_year(households(persons), 2024)["married_couple"] == pytest.approx(harmonic)
    indicators = in_year(xlhh.hp_indicators(persons, future(), 2030, paths=10), 2024, "indicator")
    assert indicators["sex_ratio_married_no_children"] == pytest.approx(200, abs=0.1)
    private = totals.drop("institutional").sum()
    assert indicators["private_population"] == pytest.approx(private)
    assert indicators["mean_size"] == pytest.approx(private / in_year(households(persons), 2024)["all"])


def test_balanced_couples_agree_on_every_path_and_every_age_keeps_its_population():
    population = future()
    population.loc[population.sex == "male", "population"] *= 1.2
    ratios = xlhh.hp_indicators(generated(), population, 2030, balance_couples=True, level=0.999, paths=100)
    ratios = ratios[(ratios.year > 2024) & ratios.indicator.str.startswith("sex_ratio")]
    assert len(ratios) == 8 and ratios[["lower", "upper"]].to_numpy() == pytest.approx(100, abs=1e-7)
    persons = xlhh.hp_persons(generated(), population, 2030, balance_couples=True, paths=100).query(
        "year > 2024"
    )
    expected = population.groupby(["year", "sex", np.minimum(population.age // 5, 18)]).population.sum()
    assert persons.groupby(CELL, sort=False).persons.sum().to_numpy() == pytest.approx(expected, rel=1e-12)
    assert (persons.query("age == '5-9' and position == 'married_no_children'").persons == 0).all()


def test_balancing_is_the_least_change_that_an_independent_solver_finds():
    persons, couples = np.random.default_rng(5).uniform(1, 9, (3, 2, 2)), np.array([True, True, False])

    def constraints(flat):
        new = flat.reshape(persons.shape)
        return [*(new - persons).sum(axis=0).ravel(), *np.diff(new[couples].sum(axis=2)).ravel()]

    best = optimize.minimize(
        lambda flat: flat @ np.log(flat / persons.ravel()),
        persons.ravel(),
        bounds=[(1e-6, None)] * persons.size,
        constraints={"type": "eq", "fun": constraints},
        tol=1e-12,
    )
    assert balance(persons, couples).ravel() == pytest.approx(best.x, abs=1e-4)


def test_balancing_copes_with_lopsided_and_empty_cells():
    random = np.random.default_rng(6)
    persons = np.exp(random.normal(0, 4, (500, 5, 2, 6))) * (random.random((500, 5, 2, 6)) > 0.3)
    persons[:, 4] += 1e-3
    persons[:50, 0, 1], persons[..., 0] = 0, 0
    balanced = balance(persons, np.arange(5) < 4)
    assert balanced.sum(axis=1) == pytest.approx(persons.sum(axis=1), rel=1e-12)
    gaps = np.diff(balanced[:, :4].sum(axis=3))[..., 0] / persons.sum(axis=(1, 2, 3))[:, None]
    assert np.abs(gaps).max() < 1e-11


def test_headship_rates_give_heads_and_nobody_else():
    names = {"alone": "Head", "lone_parent": "Head"}
    persons = regrouped(lambda name: names.get(name, "Other"))
    found = in_year(households(persons), 2024)
    assert found.index.tolist() == ["male_head", "female_head", "all"]
    assert found["all"] == persons.query("year == 2024 and position == 'Head'").persons.sum()


def test_headship_rates_from_age_15_count_the_children_in_the_mean_size():
    whole = regrouped(lambda name: "head" if name in ("alone", "lone_parent") else "not head")
    adults = whole[~whole.age.isin(["0-4", "5-9", "10-14"])]
    found, expected = (xlhh.hp_indicators(persons, future(), 2030) for persons in (adults, whole))
    assert in_year(found, 2030, "indicator").to_numpy() == pytest.approx(
        in_year(expected, 2030, "indicator"), 3e-3
    )
    assert "mean_size" not in in_year(found, 2024, "indicator")
    assert "The younger count as members" in found.attrs["warnings"][0]


def test_users_name_their_own_positions_tree_and_weights():
    names = {"a": "Sol", "m": "En parella", "i": "Residència"}
    persons = regrouped(lambda name: names.get(name[0], "Resta"))
    settings = {
        "tree": "dalt = residencia | llars; llars = Sol | 3; 3 = En parella | Resta",
        "weights": "Sol = 1 as homes | dones; en parella = couple as parelles; "
        "Resta = 0,25; Residència = institution",
        "trend_years": "llars = 3",
    }
    totals, found = (
        persons.query("year == 2024").groupby("position").persons.sum(),
        households(persons, **settings),
    )
    assert in_year(found, 2024).index.tolist() == ["homes", "dones", "parelles", "Resta", "all"]
    assert in_year(found, 2024)["all"] == pytest.approx(
        totals["Sol"] + totals["En parella"] / 2 + totals["Resta"] / 4
    )
    indicators = in_year(xlhh.hp_indicators(persons, future(), 2030, paths=10, **settings), 2024, "indicator")
    assert indicators["institutional_population"] == totals["Residència"]


def test_one_built_in_weight_can_be_changed():
    usual, changed = (in_year(households(weights=own, **PAPER), 2030) for own in (None, "OTHR = 0.2"))
    assert changed["other"] == pytest.approx(usual["other"] / 2)
    assert changed[SIX_TYPES].equals(usual[SIX_TYPES])


def test_single_ages_give_what_the_persons_own_groups_give():
    grouped = future().assign(age=lambda f: [str(example.AGES[min(age // 5, 18)]) for age in f.age])
    assert_close(households(), households(population=grouped.groupby(CELL, as_index=False).sum()))


def test_a_population_forecasts_mean_is_used_with_a_warning():
    summary = future().rename(columns={"population": "mean"}).assign(median=1.0, lower=0.5, upper=2.0)
    found = households(population=summary)
    assert_close(found, households())
    assert "leave out its own uncertainty" in found.attrs["warnings"][0]


def test_a_population_by_path_is_used_path_by_path_and_each_path_equally_often():
    paths = pd.concat(
        future().assign(path=path, population=future().population * scale)
        for path, scale in enumerate((0.9, 1, 1.1), 1)
    )
    found, certain = (
        frame.query("year == 2030").iloc[-1] for frame in (households(None, paths), households())
    )
    assert found["mean"] == pytest.approx(certain["mean"], rel=5e-4)
    assert found["cv"] == pytest.approx(np.std([0.9, 1, 1.1]), rel=0.02)
    assert [found["lower"], found["upper"]] == pytest.approx(certain["mean"] * np.array([0.9, 1.1]), rel=0.01)


def test_the_users_own_shares_centre_the_households():
    unchanged = generated().query("year == 2024").assign(year=2030)
    found = xlhh.hp_households_around(generated(), unchanged, future(), 2030, paths=100)
    assert_close(found, households(trend_years=0))


def test_a_batch_equals_its_members_and_row_order_does_not_matter():
    short = generated().query("year <= 2022").assign(persons=lambda f: f.persons // 3)
    members = {
        "North": (generated(), future()),
        "South": (short, future().eval("population = population / 3")),
    }
    persons, population = (pd.concat(m[n].assign(territory=t) for t, m in members.items()) for n in (0, 1))
    kept = persons.copy()
    together = households(persons.sample(frac=1, random_state=1), population.sample(frac=1, random_state=2))
    for territory, member in members.items():
        assert_close(
            together[together.territory == territory], households(*member).assign(territory=territory)
        )
    assert persons.equals(kept)


def test_the_seed_alone_decides_the_numbers():
    assert households().equals(households())
    assert not households().equals(households(seed=2))
    assert_close(households(population=future([2030])).tail(8), households().tail(8))
    assert households(from_year=2024).year.unique().tolist() == [2024, 2025, 2030]


def test_unnamed_shares_serve_every_population():
    population = pd.concat([future().assign(territory="A"), future().eval("population = 2 * population")])
    found = households(population=population.fillna({"territory": "B"})).set_index(
        ["territory", "year", "type"]
    )
    assert found.loc["B", "mean"].to_numpy() == pytest.approx(2 * found.loc["A", "mean"].to_numpy())
    assert found.loc["A"].to_numpy() == pytest.approx(households().query("year > 2024")[FIGURES].to_numpy())


def test_persons_given_as_percentages_take_their_numbers_from_the_population():
    persons = generated()
    percent = persons.assign(persons=100 * persons.persons / persons.groupby(CELL).persons.transform("sum"))
    found = households(percent, future([2024, 2030]))
    assert found.year.unique().tolist() == [2024, 2030]
    assert in_year(found, 2024).to_numpy() == pytest.approx(in_year(households(), 2024), rel=1e-4)
    assert in_year(found, 2030).to_numpy() == pytest.approx(in_year(households(), 2030), rel=1e-4)


@pytest.mark.parametrize("balance_couples", [False, True])
def test_paths_are_the_same_in_any_chunks_and_provinces_share_the_draws(balance_couples):
    model, years = model_of(generated(), balance_couples=balance_couples), np.array([2024, 2025, 2030])
    population = example.single_ages(years)[None]
    whole = simulate_households(model, population, years, range(250))
    part = simulate_households(model, np.stack([population, 3 * population]), years, range(70, 230))
    assert part.by_type[0] == pytest.approx(whole.by_type[70:230])
    assert part.total[1] == pytest.approx(3 * whole.total[70:230])
    assert part.private[1] == pytest.approx(3 * whole.private[70:230])
    expected = in_year(households(paths=250, balance_couples=balance_couples), 2030)
    assert whole.total[:, -1].mean() == pytest.approx(expected["all"])
    assert np.ptp(whole.total[:, 0]) == 0


def test_the_generated_persons_fit_a_given_population():
    population = example.single_ages(np.arange(2000, 2008))[..., :101] / 7
    persons = example.persons_for(population, range(2000, 2008)).set_index(CELL)
    expected = np.rint(np.add.reduceat(population, np.arange(0, 91, 5), axis=-1))
    assert persons.sum(axis=1).tolist() == expected.ravel().tolist()
    assert (persons >= 0).all(axis=None)


def test_the_population_functions_results_are_read_as_they_come():
    given = [population_example.tables()[name] for name in ("population", "mortality", "fertility")]
    results = xlhh.pop_project(*given, 2030), xlhh.pop_forecast(*given, 2030, paths=20)
    results += (xlhh.pop_paths(*given, 2030, paths=20),)
    projected, mean, by_path = (households(population=result).iloc[-1] for result in results)
    assert by_path["mean"] == pytest.approx(mean["mean"], rel=2e-3)
    assert projected["mean"] == pytest.approx(mean["mean"], rel=0.02)
    assert by_path["cv"] > mean["cv"]


def test_the_interval_of_all_households_holds_its_level_when_the_model_is_true():
    persons = generated().query("age in ['25-29', '30-34', '35-39']")
    assert covered_if_the_model_is_true(model_of(persons, paths=100, **PAPER), 2020, 100) == pytest.approx(
        0.8, abs=0.1
    )


@pytest.mark.parametrize("place", range(4))
def test_the_path_column_may_stand_anywhere(place):
    paths = pd.concat(future([2025]).eval(f"population = population * 1.0{n}").assign(path=n) for n in (1, 2))
    moved = paths.drop(columns="path")
    moved.insert(place, "path", paths.path)
    found, expected = (read_table(table, POPULATION, "population") for table in (moved, paths))
    np.testing.assert_array_equal(*(table.cube("path", "sex", "age") for table in (found, expected)))
    assert found.labels("year") == (2025,) and len(found.labels("path")) == 2
