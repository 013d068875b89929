"""Counts against the probabilities, the totals and the cohort-component projection."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.microsim.runs import censuses, flat, inputs, model, one_year, rows, singles
from tests.support import shared
from xlhh.microsim import example
from xlhh.microsim.model.codes import EVENTS, LOGGED
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.workbook import run
from xlhh.notices import collect_warnings

RISKS = "event covariate group relative_risk"


def assert_binomial(count, at_risk, probability):
    assert at_risk * probability > 30
    assert abs(count - at_risk * probability) < 4 * np.sqrt(at_risk * probability * (1 - probability))


def at_risk(people, event):
    """Who can have each event, worked out from the census alone."""
    people = people.set_index("person_id")
    home = people.household_id
    private, adult, single = people.dwelling == "private", people.age >= 17, people.partner_id.isna()
    with_mother, with_father = (
        people[link].astype(float).map(home) == home for link in ("mother_id", "father_id")
    )
    with_parents, size = with_mother | with_father, home.map(home.value_counts())
    children = pd.concat([people.mother_id[with_mother], people.father_id[with_father]]).value_counts()
    others = size - 1 - children.reindex(people.index, fill_value=0)
    woman, active = people.sex == "female", people.labour.isin(["employed", "unemployed"])
    shares = (others > 0) & (adult.astype(int).groupby(home).transform("sum") > 1)
    return {
        "death": home > 0,
        "labour_entry": ~active & (people.age >= 15),
        "labour_exit": active,
        "unemployment": active,
        "retirement": (people.labour == "inactive") & (people.age >= 15),
        "leaving_home": with_parents & adult & private,
        "union_dissolution": woman & ~single & private,
        "union_formation": woman & single & adult & private,
        "marriage": woman & people.position.astype(str).str.startswith("cohabiting"),
        "birth": woman & ~single,
        "communal_entry": private,
        "communal_exit": ~private,
        "complex_exit": adult & single & ~with_parents & private & shares,
        "complex_entry": (size == 1) & private & adult,
    }[event].sum()


@pytest.mark.parametrize(
    "event", [event for event in EVENTS if "migration" not in event and event != "education"]
)
def test_each_event_happens_to_those_at_risk_with_its_probability(event):
    built = model(
        {event: flat(0.2), "relative_risks": None}, only_events=event, years=1, simulated_persons=20_000
    )
    (before, _), log = censuses(built)
    assert_binomial((log.event == event).sum(), at_risk(before, event), 0.2)


def test_with_all_events_on_counts_agree_with_the_sum_of_the_probabilities():
    counts = simulate(model(years=10, replicates=2, simulated_persons=30_000)).counts
    seen, expected = (counts[name].sum(axis=(0, 1))[: len(EVENTS)] for name in ("events", "expected"))
    together = np.array([3 if event.startswith("emigration") else 1 for event in EVENTS])
    assert (expected > 200).all() and (np.abs(seen - expected) < 4 * np.sqrt(together * expected)).all()


def test_the_two_destinations_each_keep_their_probability():
    events = "emigration_abroad; emigration_other_regions"
    _, log = one_year(singles(8000), events, flat(0.4), {"emigration_other_regions": flat(0.5)})
    assert_binomial((log.event == "emigration_abroad").sum(), 8000, 0.4)
    assert_binomial((log.event == "emigration_other_regions").sum(), 8000, 0.5)


def test_a_column_of_the_users_own_is_a_covariate_and_relative_risks_multiply():
    people = singles(16_000, Provincia=np.repeat(["Cádiz", "Jaén"], 8000))
    risks = rows(
        f"{RISKS} sex age",
        ("death", "provincia", "cadiz", 2, None, None),
        ("death", "alone", "yes", 3, "male", "45+"),
    )
    _, log = one_year(people, "death", flat(0.1), {"relative_risks": risks})
    dead = people.person_id.isin(log.person_id)
    for (place, sex, age), group in dead.groupby([people.Provincia, people.sex, people.age]):
        risk = (2 if place == "Cádiz" else 1) * (3 if (sex, age) == ("male", 50) else 1)
        assert_binomial(group.sum(), len(group), 0.1 * risk)


def test_under_published_rates_relative_risks_decide_who_and_not_how_many():
    people = singles(20_000, smoker=np.repeat(["yes", "no"], 10_000))
    tables = {"relative_risks": rows(RISKS, ("death", "smoker", "yes", 3))}
    _, log = one_year(people, "death", rows("age rate", ("0+", -np.log(0.8))), tables)
    assert_binomial((log.person_id <= 10_000).sum(), 10_000, 0.3)
    assert_binomial((log.person_id > 10_000).sum(), 10_000, 0.1)


def test_a_risk_that_would_pass_1_is_shared_among_the_others():
    people = singles(4000, smoker=np.repeat(["yes", "no"], 2000))
    tables = {"relative_risks": rows(RISKS, ("death", "smoker", "yes", 100))}
    _, log = one_year(people, "death", rows("age qx", *((age, 0.75) for age in range(101))), tables)
    assert (log.person_id <= 2000).sum() == 2000
    assert_binomial((log.person_id > 2000).sum(), 2000, 0.5)


def test_years_between_those_given_are_interpolated_and_the_ends_held():
    sheet = rows("year age probability", (2021, "15+", 0.1), (2023, "15+", 0.3))
    risks = rows(RISKS, ("unemployment", "year", "2024+", 2))
    tables = {"persons": singles(100, labour="employed"), "unemployment": sheet, "relative_risks": risks}
    counts = simulate(model(tables, only_events="unemployment", years=5, replicates=1)).counts
    assert counts["expected"][0, :, LOGGED.index("unemployment")] == pytest.approx([10, 10, 20, 30, 60])


def test_every_event_can_be_aligned_exactly():
    totals = dict(zip(EVENTS, range(20, 100, 3), strict=False))
    sheet = rows("event total", *((event, 50 * total) for event, total in totals.items()))
    yearly, log = censuses(model({"alignment": sheet}, years=3, simulated_persons=20_000))
    counts = pd.crosstab(log.year, log.event)
    assert yearly[0].weight[0] == 50 and all(
        counts[event].tolist() == [totals[event]] * 3 for event in EVENTS
    )


@pytest.mark.parametrize("event", ["death", "emigration_abroad", "immigration_abroad", "communal_entry"])
def test_totals_by_year_sex_and_age_are_met_exactly(event):
    ages = {"0-9": (0, 9), "10-39": (10, 39), "40+": (40, 120)}
    wanted = [
        (event, 2026, sex, age, 11 + 7 * n + len(sex))
        for sex in ("female", "male")
        for n, age in enumerate(ages)
    ]
    tables = {
        "persons": example.table("persons").drop(columns="weight"),
        "alignment": rows("event year sex age total", *wanted),
    }
    _, log = censuses(model(tables, years=3))
    log = log[(log.event == event) & (log.year == 2026)]
    found = [((log.sex == sex) & log.age.between(*ages[age])).sum() for _, _, sex, age, _ in wanted]
    assert found == [total for *_, total in wanted] and len(log) == sum(found)


def test_alignment_keeps_the_odds_ratios_and_leaves_other_ages_free():
    people = singles(40_000, smoker=np.repeat(["yes", "no"], 20_000))
    tables = {
        "relative_risks": rows(RISKS, ("death", "smoker", "yes", 3)),
        "alignment": rows("event age total", ("death", "0-39", 4000)),
    }
    _, log = one_year(people, "death", flat(0.02), tables)
    smokers = ((log.age == 30) & (log.person_id <= 20_000)).sum()
    odds = smokers / (10_000 - smokers) / ((4000 - smokers) / (6000 + smokers))
    assert odds == pytest.approx(0.06 / 0.94 / (0.02 / 0.98), rel=0.12)
    assert_binomial((log.age == 50).sum(), 20_000, 0.04)


def test_a_total_out_of_reach_fails_a_check_and_says_why():
    tables = {"persons": singles(10), "alignment": rows("event total", ("death", 11))}
    with collect_warnings() as warnings:
        report = run(inputs(tables, only_events="death", years=1, replicates=1))
    assert [check.claim for check in report.checks if not check.closes] == [
        "Aligned events reach their totals"
    ]
    assert any("death fell 9.09% short" in notice.message for notice in warnings)


def test_fertility_rates_that_couples_cannot_supply_are_reported():
    tables = {"persons": singles(100), "birth": rows("age rate", ("15-49", 0.05))}
    with collect_warnings() as warnings:
        run(inputs(tables, only_events="birth", years=1, replicates=1))
    assert any("100.0% below" in notice.message and "mothers" in notice.message for notice in warnings)


def test_with_deaths_and_births_only_the_mean_is_the_cohort_component_projection():
    """Spain's central rates of 2009 to 2019, the last held, in both; the relative risks stay on."""
    mortality, fertility = (
        pd.read_csv(shared(f"data/population/spain_{name}.csv"), dtype={"age": str})
        for name in ("mortality", "fertility")
    )
    mortality, fertility = (rates[rates.year.between(2009, 2019)] for rates in (mortality, fertility))
    tables = {"death": mortality, "birth": fertility}
    built = model(
        tables,
        only_events="death; birth",
        mothers="all",
        base_year=2009,
        years=25,
        replicates=12,
        simulated_persons=40_000,
    )
    simulated = simulate(built).counts["population"]
    people = built.start.people
    start = pd.MultiIndex.from_product([[2009], ["female", "male"], range(111)], names=["year", "sex", "age"])
    counts = np.bincount(people.sex.astype(int) * 111 + np.minimum(people.age, 110), minlength=222)
    projected = xlhh.pop_project(
        pd.Series(counts, start, name="population").reset_index(), mortality, fertility, 2034
    )
    last = projected[projected.year == 2034].pivot_table("population", "sex", "age").to_numpy()
    groups = [0, 5, 15, 25, 45, 65, 75, 85, 95]
    expected, found = np.add.reduceat(last, groups, axis=1), np.add.reduceat(simulated[:, -1], groups, axis=2)
    error = found.std(axis=0, ddof=1) / np.sqrt(len(found))
    assert (np.abs(found.mean(axis=0) - expected) < 4.5 * error).all()
    assert found.mean(axis=0).sum() == pytest.approx(expected.sum(), rel=0.003)


def test_life_expectancy_is_the_one_that_ine_published_for_that_year():
    rates = pd.read_csv(shared("data/population/spain_mortality.csv"), dtype={"age": str}).query(
        "year == 2015"
    )
    published = pd.read_csv(shared("data/reference/ine_life_expectancy.csv")).query(
        "territory == 'Spain' and year == 2015 and age == 0 and sex != 'total'"
    )
    counts = simulate(model({"death": rates}, only_events="death", years=1, replicates=1)).counts
    assert counts["life_expectancy"][0, 0] == pytest.approx(
        published.sort_values("sex").ex.tolist(), abs=0.15
    )


@pytest.mark.parametrize("how", ["relative_risks", "alignment"])
def test_life_expectancy_follows_the_relative_risks_and_the_totals(how):
    sheets = {
        "relative_risks": rows(RISKS, ("death", "alone", "yes", 2)),
        "alignment": rows("event total", ("death", 0.2 * 206)),
    }
    people = singles(206, range(18, 121))
    tables = {
        "persons": people,
        "death": rows("age probability", ("0-17", 0), ("18+", 0.1)),
        "relative_risks": None,
        how: sheets[how],
    }
    counts = simulate(model(tables, only_events="death", years=1, replicates=1)).counts
    assert counts["life_expectancy"][0, 0] == pytest.approx([18 + 1 / 0.2] * 2)
