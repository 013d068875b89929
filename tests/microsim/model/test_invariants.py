import numpy as np
import pandas as pd
import pytest

from tests.microsim.runs import assert_sound, censuses, flat, model, persons, rows
from tests.support import shared
from xlhh.microsim import example
from xlhh.microsim.model.codes import EVENTS
from xlhh.microsim.model.counts import count
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People
from xlhh.microsim.model.year import Year
from xlhh.microsim.report.checks import checks
from xlhh.microsim.report.results import Results


def test_spain_runs_for_25_years_with_every_event_and_stays_sound():
    yearly, log = censuses(model({"persons": shared("data/microsim/spain_2009_persons.csv")}))
    assert [census.year[0] for census in yearly] == list(range(2009, 2035))
    assert set(EVENTS) <= set(log.event) and len(yearly[0]) == 36_865
    assert_sound(yearly, log)


def random_case(rng):
    """Persons with links drawn at random, most of them broken, under violent probabilities."""
    size = int(rng.choice([2, 8, 60, 300]))
    ids, home = np.arange(1, size + 1), np.sort(rng.integers(1, 2 + size // 3, size))
    people = pd.DataFrame({"person_id": ids, "household_id": home, "age": rng.integers(0, 95, size)})
    people["sex"], people["year"] = rng.choice(["female", "male"], size), 2020
    people["dwelling"] = np.where((home % 7 == 0), "communal", "private")
    people.loc[0, ["age", "dwelling"]] = 40, "private"
    people["partner_id"] = np.where(rng.random(size) < 0.6, ((ids - 1) ^ 1) + 1, np.nan)
    for link in ("mother_id", "father_id"):
        people[link] = np.where(rng.random(size) < 0.6, ids + rng.integers(-3, 4, size), np.nan)
    if rng.random() < 0.5:
        people["weight"] = rng.uniform(0.1, 4, size + 2)[home]
    drawn = [event for event in EVENTS if not event.startswith(("immigration", "education"))]
    tables = {event: flat(rng.choice([0, 0.05, 0.3, 1], p=[0.1, 0.5, 0.3, 0.1])) for event in drawn}
    tables |= {event: flat(rng.choice([0.02, 0.15])) for event in EVENTS[:3]}
    tables["birth"] = flat(rng.choice([0.1, 0.6]), "14-49")
    tables["immigration_abroad"] = rows("age persons", ("0-9", rng.integers(9)), ("10+", rng.integers(9)))
    tables["alignment"] = rows("event total", *((e, rng.integers(6)) for e in rng.choice(EVENTS, 3, False)))
    off = dict.fromkeys(rng.choice(EVENTS, 2).tolist(), "no")
    settings = {"adult_age": int(rng.integers(15, 22)), "mothers": rng.choice(["all", "partnered"]), **off}
    return tables | {"persons": people}, settings


@pytest.mark.parametrize("seed", range(12))
def test_random_populations_stay_sound(seed):
    tables, settings = random_case(np.random.default_rng(seed))
    assert_sound(*censuses(model(tables, years=6, seed=seed, **settings)), settings["adult_age"])


@pytest.mark.parametrize("seed", range(8))
def test_what_is_kept_up_to_date_is_what_the_links_give_before_every_event(seed, monkeypatch):
    def checked(year):
        now = situation(year)
        afresh = People(now.people.take(np.arange(len(now.people))), now.people.household_ids)
        kept, private = now.people.copy(), ~now.people.communal
        for people in (kept, afresh):
            people.settle()
        for name in ("partnered", "with_parents", "household_size", "children", "youngest_child"):
            np.testing.assert_array_equal(getattr(kept, name)[private], getattr(afresh, name)[private], name)
        seen.append(year.year)
        return now

    situation, seen = Year.situation, []
    monkeypatch.setattr(Year, "situation", checked)
    tables, settings = random_case(np.random.default_rng(100 + seed))
    simulate(model(tables, years=4, replicates=1, **settings))
    assert len(seen) > 30


def test_working_in_blocks_changes_nothing(monkeypatch):
    built = model(years=3, replicates=1, simulated_persons=3000)
    whole = simulate(built).counts
    monkeypatch.setattr("xlhh.microsim.model.people._BLOCK", 700)
    for name, values in simulate(built).counts.items():
        np.testing.assert_allclose(values, whole[name], rtol=1e-12)


def test_a_population_may_die_out():
    built = model({"persons": persons((1, 1, "female", 40)), "death": flat(1)}, years=3, replicates=2)
    simulation = simulate(built)
    assert simulation.counts["population"][:, -1].sum() == 0
    assert all(check.closes for check in checks(Results(simulation)))


@pytest.mark.parametrize(
    ("column", "value", "rule"), [("communal", True, 0), ("partner", -1, 1), ("mother", -5, 2), ("age", 5, 3)]
)
def test_the_yearly_checks_notice_a_breach(column, value, rule):
    start = persons(
        (1, 1, "female", 40, 2), (2, 1, "male", 17, 1), *((n, n, "male", 30) for n in range(3, 9))
    )
    people = model({"persons": start}).start.people
    getattr(people, column)[0] = value
    assert np.flatnonzero(count(Situation(people, 2020, 18), (3, 6, 12, 18))["breaches"]).tolist() == [rule]


def same(one, other):
    return all(np.array_equal(one.counts[name], other.counts[name], equal_nan=True) for name in one.counts)


def test_results_depend_on_the_seed_and_not_on_workers_or_the_order_of_rows():
    def run(tables=None, **settings):
        return simulate(model(tables, years=3, replicates=3, simulated_persons=3000, **settings))

    first = run(workers=1)
    assert same(first, run(workers=3)) and same(first, simulate(first.model))
    assert same(first, run({"persons": example.table("persons").sample(frac=1, random_state=1)}))
    assert not same(first, run(seed=2))
    assert not np.array_equal(*first.counts["events"][:2])
