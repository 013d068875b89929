"""A refusal says all that is unresolved, and its remedy works when it is followed."""

import re

import pytest

from tests.tables.reading import RATES, read, refusal
from xlhh.tables import Schema

PERSONS = Schema(("sex", "age"), ("territory", "year"), quantities=("persons",))
CODED = "sex|Age group|n\n" + "\n".join(f"{sex}|{code}|5" for sex in "MF" for code in range(4))
STATUSES = "Marital status|sex|age|n\n" + "\n".join(
    f"{status}|{sex}|{age}|5" for status in ("Single", "Married") for sex in "MF" for age in ("0-64", "65+")
)
TWO_CHOICES = "year|Source type|Nationality|sex|age|rate\n" + "\n".join(
    f"2020|{source}|{nationality}|M|{age}|50"
    for source, nationality in (
        ("Survey", "Spanish"),
        ("Survey", "Other"),
        ("Census", "Spanish"),
        ("Census", "Other"),
    )
    for age in ("16-64", "65+")
)


def suggested(error):
    return dict(re.findall(r"[Ss]et (\w+) to '([^']+)'", error.remedy))


@pytest.mark.parametrize("table", [CODED, STATUSES])
def test_the_suggested_setting_reads_every_person(table):
    assert sum(read(table, PERSONS, **suggested(refusal(table, PERSONS))).values()) == 40


def test_every_choice_is_asked_for_at_once_and_earlier_ones_are_kept():
    error = refusal(TWO_CHOICES, RATES, select="age=65+")
    assert "'Census'" in error.cause and "'Other'" in error.cause
    assert read(TWO_CHOICES, RATES, **suggested(error)) == {"2020 male 65+": 50}


def test_a_column_that_may_be_the_missing_dimension_is_offered_as_that_and_not_chosen_from():
    table = "Kjønn|age|n\nMenn|0-64|1\nKvinner|0-64|2\nMenn|65+|3\nKvinner|65+|4"
    error = refusal(table, PERSONS)
    assert suggested(error) == {"columns": "Kjønn=sex"} and "labels" in error.remedy
    assert "'Menn' and 'Kvinner' are not sexes" in refusal(table, PERSONS, columns="Kjønn=sex").cause
    assert read(table, PERSONS, labels="Menn=male; Kvinner=female")["female 65+"] == 4


def test_unknown_labels_are_told_with_the_choices():
    error = refusal(STATUSES.replace("65+", "65 ja yli"), PERSONS)
    assert "'Married'" in error.cause and "65 ja yli=65+" in error.remedy


def test_the_unknown_labels_of_every_dimension_are_told_at_once():
    cause = refusal("sex|age|n\nMiehet|0-64|1\nNaiset|65 ja yli|2", PERSONS).cause
    assert all(label in cause for label in ("Miehet", "Naiset", "65 ja yli"))


def test_labels_swap_coded_sexes_and_leave_ages_and_figures_alone():
    table = "sexo|edad|n\n1|1|1\n2|1|2\n1|2+|999\n2|2+|4"
    swapped = {"female 1": 1, "male 1": 2, "female 2+": 999, "male 2+": 4}
    for labels in ("1=female; 2=male; 999=total", "sexo: 1=female; sexo: 2=male", "A: 1=female; A: 2=male"):
        assert read(table, PERSONS, labels=labels) == swapped


def test_labels_reach_the_headers():
    assert read("age|Menn|Kvinner\n0+|1|2", PERSONS, labels="Menn=male; Kvinner=female")["male 0+"] == 1
