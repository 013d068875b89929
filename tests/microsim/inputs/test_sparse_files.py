"""Persons files with no more than the seven columns that are needed."""

import numpy as np
import pandas as pd
import pytest

from tests.microsim.runs import censuses, flat, inputs, model, persons, rows, singles
from xlhh.errors import InputError
from xlhh.microsim.model.codes import WORK
from xlhh.microsim.workbook import run
from xlhh.notices import collect_warnings

RISKS = "event covariate group relative_risk"


def first(people, tables=None, **settings):
    with collect_warnings() as warnings:
        built = model({"persons": people} | (tables or {}), **{"years": 1, "only_events": "death"} | settings)
    return censuses(built)[0][0], " ".join(map(str, warnings))


def test_the_imputed_labour_status_does_not_depend_on_the_switches():
    sheets = dict(zip(WORK, map(flat, (0.3, 0.1, 0.2, 1.0)), strict=True))
    on, off = (first(singles(4000), sheets, only_events=events)[0] for events in (";".join(WORK), "marriage"))
    assert on.labour.tolist() == off.labour.tolist()
    shares = off.labour.value_counts(normalize=True)[["employed", "unemployed", "inactive", "retired"]]
    assert shares.tolist() == pytest.approx([0.6, 0.15, 0, 0.25], abs=0.025)


def test_adults_may_be_students_unless_the_file_says_who_is():
    def students(**columns):
        return (first(singles(400, (19,), **columns), only_events="education")[0].school != "none").mean()

    assert students() > 0.3 and students(labour="inactive") > 0.3 and students(labour="employed") == 0
    assert students(labour=["student", "inactive"] * 200) == 0.5


def test_activity_rates_that_rest_on_nothing_are_flagged():
    assert "Do not use the activity rates" in first(singles(4), {"labour_entry": None})[1]
    assert "activity" not in first(singles(4, labour="employed"), {"labour_entry": None})[1]


@pytest.mark.parametrize(("ids", "links"), [(("001", "002"), (2, 1)), ((1, 2), ("02", "01")), ("AB", "ba")])
def test_links_hold_whatever_their_case_and_leading_zeros(ids, links):
    people = persons((ids[0], 1, "female", 40, links[0]), (ids[1], 1, "male", 40, links[1]))
    assert first(people, broken_links="stop")[0].partner_id.tolist() == [2, 1]


@pytest.mark.parametrize("home", [1.234567890123e18, "1,23457E+17", "1E+18"])
def test_identifiers_that_lost_their_last_digits_are_refused(home):
    with pytest.raises(InputError, match=r"persons!B2: .*last digits"):
        first(persons((1, home, "female", 40), (2, home, "male", 40)))


@pytest.mark.parametrize("kind", [int, str])
def test_identifiers_of_any_length_are_kept_apart(kind):
    a, b = kind(10**18 + 1), kind(10**18 + 2)
    census, _ = first(persons((a, a, "female", 40, b), (b, a, "male", 40, a)), broken_links="stop")
    assert census.source_id.tolist() == [str(a), str(b)] and census.partner_id.tolist() == [2, 1]


def test_only_identifiers_that_most_households_share_start_again_in_each():
    people = singles(20)
    with pytest.raises(InputError, match="Two persons have this person_id"):
        first(people.assign(person_id=people.person_id.clip(lower=3)))
    family = [(1, 1, "female", 60, 2), (2, 1, "male", 60, 1), (3, 1, "male", 30)]
    assert first(persons(*family, (1, 2, "male", 30)))[0].partner_id.count() == 2


def test_a_person_called_0_is_not_everybodys_mother():
    census, warnings = first(persons((0, 1, "female", 60, None, 0), (1, 2, "male", 30, None, 0)))
    assert census.mother_id.isna().all() and "read as no link" in warnings


@pytest.mark.parametrize("header", ["Tipo (vivienda)", "income €"])
def test_a_users_covariate_is_named_as_its_column_is_headed(header):
    tables = {"death": flat(1), "relative_risks": rows(RISKS, ("death", header, "a", 0))}
    built = model({"persons": singles(4, **{header: list("abbb")})} | tables, years=1, only_events="death")
    assert len(censuses(built)[0][1]) == 1


def test_a_relative_risk_that_rates_cancel_is_flagged():
    risks = {"relative_risks": rows(RISKS, ("death", "year", "2020+", 0.5))}
    rates = pd.DataFrame({"age": range(101), "rate": 0.01})
    assert "relative_risks!B2 have no effect" in first(singles(4), risks | {"death": rates})[1]
    assert "no effect" not in first(singles(4), risks | {"death": flat(0.01)})[1]


def test_groups_of_a_users_covariate_that_look_alike_stay_apart():
    people = singles(40, grade=np.array(["A", "A-", "a", "A+"])[np.arange(40) % 4])
    tables = {"persons": people, "death": flat(1), "relative_risks": rows(RISKS, ("death", "grade", "A", 0))}
    (_, after), _ = censuses(model(tables, years=1, only_events="death"))
    assert after.grade.tolist() == ["A"] * 10


def test_a_population_that_dies_out_is_reported():
    tables = {"persons": persons((1, 1, "female", 99)), "death": flat(1), "relative_risks": None}
    report = run(
        inputs(tables, years=3, replicates=2, immigration_abroad=False, immigration_other_regions=False)
    )
    assert all(check.closes for check in report.checks)
    assert "of 1 dies out" in report.findings[0] and "weights. Figures are" in report.method[0]
