import re

import pandas as pd
import pytest

import xlhh
from tests.outlook.runs import PEOPLE, PROVINCES, SHEETS, given, outlook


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
            {"households": SHEETS["households"][SHEETS["households"].territory.isin(PROVINCES[:2])]},
            "no figures for Example region",
        ),
    ],
)
def test_sheets_that_do_not_fit_together_are_refused(names, own, message):
    with pytest.raises(xlhh.InputError, match=message):
        outlook(*names, **own)


def aged(first, last):
    persons = SHEETS["persons"]
    return persons[persons.age.map(lambda age: first <= int(re.match(r"\d+", str(age))[0]) <= last)]


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"persons": aged(30, 90)}, r"persons!D2: The table persons starts at age 30-34"),
        ({"persons": aged(0, 60)}, r"persons!D14: The table persons ends at age 60-64"),
        ({"population": pd.concat(given(2025, 2033).assign(path=n) for n in (1, 2))}, "population by path"),
    ],
)
def test_what_the_chain_cannot_use_is_refused(own, message):
    with pytest.raises(xlhh.InputError, match=message):
        outlook(**({"population": given(2025, 2033)} | own))


def test_ages_and_years_that_borrow_shares_are_named():
    _, said = outlook("households", population=given(2010, 2033), persons=aged(15, 85))
    for words in ("The younger count", "Older people take", "sheet persons has a", "sheet households has a"):
        assert words in said
