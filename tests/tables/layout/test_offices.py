"""Layouts that offices use, with invented figures."""

import pytest

from tests.tables.reading import SERIES, SIZES, read, refusal, warned
from xlhh.tables import Schema

PERSONS = Schema(("sex", "age"), ("year",), ("population",), quantities=("persons",))
PEOPLE = {"male 0-4": 11, "male 5+": 12, "female 0-4": 13, "female 5+": 14}
LAYOUTS = {
    "phrases": "a|Age: 0-4|Age: 5+\nSex: Male|11|12\nSex: Female|13|14",
    "codes": "a|b|n\nSEX_M|AGE_0-4|11\nSEX_M|AGE_5+|12\nSEX_F|AGE_0-4|13\nSEX_F|AGE_5+|14",
    "letters and ages": "name|M0-4|M5+|F0-4|F5+\nA|11|12|13|14",
    "sex and age in one column": "group|n\nMen 0-4|11\nMen 5+|12\nWomen 0-4|13\nWomen 5+|14",
    "words run together": "AgeGrp|PopMale|PopFemale|PopTotal\n0-4|11|13|24\n5+|12|14|26",
    "coded headers": "place|1:M-1:0 - 4|1:M-2:5 and more|2:F-1:0 - 4|2:F-2:5 and more\nA|11|12|13|14",
    "codes before their labels": (
        "C01|Age|C02|Sex|VALUE\n200|0-4|1|Male|11\n575|5+|1|Male|12\n200|0-4|2|Female|13\n575|5+|2|Female|14"
    ),
    "year of birth": "Year of birth|Age|Men|Women\n2020|0-4|11|13\n2015|5+|12|14",
    "marked subtotals": (
        "Notes|Sex|Age|n\n|Male|0-4|11\n|Male|5+|12\nTotal|Male||23\n|Female|0-4|13\n|Female|5+|14\nTotal|Female||27"
    ),
    "sexes under other headings": (
        "Age|n\nTOTAL\n0-4|24\n5+|26\nMen\n0-4|11\n5+|12\nWomen\n0-4|13\n5+|14\n"
        "URBAN\n0-4|2\n5+|2\nMen\n0-4|1\n5+|1\nWomen\n0-4|1\n5+|1"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_office_s_layout_reads_as_the_clean_table(layout):
    assert read(LAYOUTS[layout], PERSONS) == PEOPLE


@pytest.mark.parametrize(
    "labels", [("District 1", "District 2"), ("Age: 1 month", "Age: 2 months"), ("01", "02")]
)
def test_a_number_in_a_label_is_not_taken_for_an_age(labels):
    table = [["Zone", "Men", "Women"], *([label, 5, 6] for label in labels)]
    assert "by age" in refusal(table, PERSONS).cause


def test_a_column_of_population_beside_figures_for_each_sex_is_a_measure():
    table = "year|population|net_migration|e0_female|e0_male\n2020|900|5|85|80"
    assert len(read(table, None)) == 4


def test_figures_of_unknown_kind_are_never_added_up_to_common_ages():
    table = "geo|age|value\nA|0|0.1\nA|1|0.2\nA|2+|0.3\nB|0-1|0.4\nB|2+|0.5"
    assert read(table, None) == {"A 0": 0.1, "A 1": 0.2, "A 2+": 0.3, "B 0-1": 0.4, "B 2+": 0.5}


def test_a_variant_is_not_a_territory():
    assert "select" in refusal("|2020\nLow|1\nHigh|2", SERIES).remedy
    assert read("||2020|2021\nVARIANT-01|Births moderate|10|25", SERIES) == {"2020": 10, "2021": 25}


def test_a_sex_that_only_the_title_gives_is_believed():
    schema = Schema(("age",), ("sex",))
    assert read("Life table, Females\nage|mx\n0|0.1\n1+|0.2", schema) == {"female 0": 0.1, "female 1+": 0.2}
    assert read("Males, females\nage|mx\n0|0.1\n1+|0.2", schema) == {"0": 0.1, "1+": 0.2}


def test_a_short_row_is_named(tmp_path):
    path = tmp_path / "short.csv"
    path.write_text("year,1,2,3+\n2001,5,6,7\n2002,5,7\n")
    assert "Row 3 has fewer cells" in warned(path, SIZES)[1]
    path.write_text("year,1,2,3+,Note\n2001,5,6,7,checked\n2002,5,6,7\n")
    assert not warned(path, SIZES)[1]
