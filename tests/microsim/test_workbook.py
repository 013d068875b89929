import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, cli, shared
from xlhh.microsim.model.codes import POSITIONS
from xlhh.microsim.model.covariates import covariates
from xlhh.microsim.options import SETTINGS


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("microsim")
    options = [
        "--set",
        "results=full",
        "--set",
        "years=6",
        "--set",
        "replicates=3",
        "--census",
        folder / "census",
    ]
    status, _, err = cli("run", ROOT / "workbooks/microsim.xlsx", "-o", folder / "results.xlsx", *options)
    assert status == 0 and err.count("Warning") == err.count("example is still in use") == 1
    return folder / "results.xlsx"


def sheet(book, name):
    return pd.read_excel(book, name, header=2, engine="calamine")


def test_the_sheets_agree_with_one_another_and_with_the_census(book):
    assert (sheet(book, "Checks").result == "OK").all()
    total = sheet(book, "Population").groupby("year").population.sum()
    assert sheet(book, "Positions").groupby("year").persons.sum().tolist() == pytest.approx(total.tolist())
    balance = sheet(book, "Balance").set_index("year")
    change = (
        balance.birth
        - balance.death
        + balance.filter(like="immig").sum(axis=1)
        - balance.filter(regex="^emig").sum(axis=1)
    )
    assert (balance.start + change).tolist() == pytest.approx(total[1:].tolist())
    households = pd.read_csv(book.parent / "census/households_2025.csv").query("type != 'communal'")
    sizes = sheet(book, "Households by size").query("year == 2025").households
    assert sizes.tolist() == pytest.approx(
        households.groupby(households["size"].clip(upper=5)).weight.sum().tolist()
    )
    events = sheet(book, "Events")
    assert (events.lower <= events.upper).all() and (events.lower < events.upper).mean() > 0.7


def test_ihor_fit_reads_the_households_by_size(book):
    given = sheet(book, "Households by size")[["year", "size", "households"]]
    pd.testing.assert_frame_equal(xlhh.ihor_fit(f"{book}!Households by size"), xlhh.ihor_fit(given))


def test_lf_curve_reads_the_activity_rates(book):
    curve = xlhh.lf_curve(f"{book}!Activity rates").query(
        "year == 2031 and sex == 'male' and 40 <= age <= 44"
    )
    given = sheet(book, "Activity rates").query("year == 2031 and sex == 'male' and age == '40-44'")
    assert curve.rate.mean() == pytest.approx(given.rate.item(), abs=0.01)


def test_lf_active_and_lf_project_read_the_activity_rates(book):
    active = xlhh.lf_active(f"{book}!Activity rates", f"{book}!Population").query("sex == 'total'").active
    given = sheet(book, "Labour status").query("labour in ('employed', 'unemployed')")
    assert active.tolist() == pytest.approx(given.groupby("year").persons.sum().tolist())
    assert xlhh.lf_project(f"{book}!Activity rates", 2033).rate.between(0, 1).all()


def test_hp_households_reads_the_positions_and_the_population(book):
    found = xlhh.hp_households(f"{book}!Positions", f"{book}!Population", 2031, paths=20)
    given = sheet(book, "Households by type").query("year == 2031 and type == 'men_alone'").households
    assert found.query("year == 2031 and type == 'men_alone'")["mean"].item() == pytest.approx(given.item())


def test_hp_shares_reads_the_positions(book):
    assert set(POSITIONS) == set(pd.read_csv(shared("data/positions/netherlands.csv")).position)
    shares = xlhh.hp_shares(f"{book}!Positions", 2033, paths=20).query("year == 2033 and sex == 'female'")
    given = sheet(book, "Positions").query("year == 2031 and sex == 'female' and age == '70-74'")
    expected = (given.persons / given.persons.sum()).set_axis(given.position)
    found = shares.query("age == '70-74'").set_index("position").share
    assert np.abs(found - expected).max(skipna=False) < 0.1


def test_pop_project_reads_the_population_and_the_death_sheet(book):
    fertility = pd.DataFrame({"age": range(15, 50), "rate": 0.04})
    projected = xlhh.pop_project(
        f"{book}!Population", f"{ROOT}/workbooks/microsim.xlsx!death", fertility, 2032
    )
    given = sheet(book, "Population").query("year == 2031").population.sum()
    assert projected.query("year == 2031").population.sum() == pytest.approx(given)


def test_the_example_is_plausible(book):
    last = sheet(book, "Indicators").query("year == 2030").set_index("indicator")["mean"]
    assert 1.1 < last.tfr < 1.8 and 2.1 < last.mean_size < 2.7 and 0.7 < last.activity_rate < 0.85


def test_the_manual_names_every_covariate_and_setting():
    page = (ROOT / "docs/microsimulation.md").read_text("utf-8")
    names = [*covariates({}, 2020), *(setting.name for setting in SETTINGS)]
    assert [name for name in names if f"`{name}`" not in page] == []
