"""Layouts and wordings of statistical offices, with invented figures."""

import json

import pytest

import xlhh
from tests.tables.reading import RATES, SERIES, SIZES, read, refusal, rows, warned
from tests.tables.test_cases import FOLDER
from xlhh.arrays import Band
from xlhh.errors import InputError
from xlhh.tables import Schema, parse_band, read_table
from xlhh.tables.periods import Period, parse_period

FLOW = Schema(("year",), negative=True, quantities=("net_migration",), time="flow")
STOCK = Schema(("sex", "age"), ("year",), quantities=("persons",), time="stock")
HOUSEHOLDS = Schema(("year", "size"), quantities=("households", "persons"))
AGES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]


def by_sex_and_age(header, *years):
    return [header] + [[year, sex, age, value] for year, value in years for sex in "MF" for age in AGES]


@pytest.mark.parametrize(
    ("label", "band"),
    [
        ("85 Jahre und älter", Band(85, None)),
        ("90 u. älter", Band(90, None)),
        ("Zweipersonenhaushalte", Band(2, 2)),
        ("Fünf- und Mehrpersonenhaushalte", Band(5, None)),
        ("Tweepersoonshuishoudens", Band(2, 2)),
        ("Mehrpersonenhaushalte", Band(2, None)),
        ("Six or more usual residents", Band(6, None)),
    ],
)
def test_classes(label, band):
    assert parse_band(label) == band


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("2.º Trimestre de 2020", "2020Q2"),
        ("2020 2e kwartaal", "2020Q2"),
        ("Segundo trimestre 2020", "2020Q2"),
        ("Apr-Jun 2020", "2020Q2"),
        ("Mar-May 2020", "2020M04"),
        ("Nov-Jan 2020", "2019M12"),
        ("Dec-Feb 2020", "2020M01"),
        ("Stand 31.12.2020", "2020-12-31"),
    ],
)
def test_periods(label, name):
    assert parse_period(label).name == name


@pytest.mark.parametrize(
    "table",
    [
        "Año|I trimestre|II trimestre|III trimestre|IV trimestre\n2020|1|2|3|4",
        "Year|Q1|Q2|Q3|Q4|Total\n2020|1|2|3|4|10",
        "|2020|||\n|T1|T2|T3|T4\nSaldo migratorio|4|1|3|2",
        "Quarter|Net migration\nMar-2020|1\nJun-2020|2\nSep-2020|3\nDec-2020|4",
        "Period|Net migration\nYear ending June 2020|9\nYear ending December 2020|10",
    ],
)
def test_a_year_s_flow_counts_each_quarter_once(table):
    assert read(table, FLOW) == {"2020": 10}


def test_overlapping_months_give_way_to_the_quarters():
    periods = ["Jan-Mar", "Feb-Apr", "Apr-Jun", "Jul-Sep", "Oct-Dec"]
    table = [["Time", "Rate"], *([f"{p} 2020", v] for p, v in zip(periods, [1, 50, 2, 3, 4], strict=True))]
    assert read(table, SERIES) == {"2020": 2.5}
    assert parse_period("Jan-Apr 2020") is None
    assert parse_period("Jan-Jun 2020") == Period(2020, 1, 2)


@pytest.mark.parametrize(
    "header", ["Population at the end of the period", "Popolazione a fine anno", "Biztanleria abenduaren 31n"]
)
def test_a_stock_at_the_end_of_a_year_starts_the_next(header):
    assert read(f"Year|Sex|Age|{header}\n2021|Male|0+|5", STOCK) == {"2022 male 0+": 5}


def test_a_header_gives_its_year():
    table = read_table(rows("Sesso|Età|Popolazione al 31 dicembre 2021\nMaschi|0+|5"), STOCK, "population")
    assert table.year == 2022
    assert read("Size|Households 2021\n1|4\n2+|6") == {"2021 1": 4, "2021 2+": 6}


def test_cohort_change_starts_from_the_day_after_31_december():
    past = by_sex_and_age(["Date", "Sex", "Age", "Population"], ("31.12.2015", 1000), ("31.12.2020", 1000))
    assert xlhh.pop_small_areas(past, 2026)["year"].min() == 2021


@pytest.mark.parametrize("above", ["davon mit ... Personen", "Número de personas"])
def test_the_persons_of_a_size_are_not_what_is_counted(above):
    table = rows(f"Jahr|Haushalte|{above}||\n||1|2|3 und mehr\n2020|100|40|30|30")
    assert read_table(table, HOUSEHOLDS, "data").quantity != "persons"


def test_a_breakdown_by_age_is_no_rate():
    table = (
        "Activos. Porcentajes\nAño|Edad|Hombres|Mujeres\n2020|16-24|10|8\n2020|25-54|70|72\n2020|55+|20|20"
    )
    schema = Schema(RATES.required, quantities=("activity_rate",))
    assert "shares of persons" in refusal(table, schema).cause
    assert read(table.replace("|70|72", "|90|82"), schema)["2020 male 25-54"] == 90


@pytest.mark.parametrize(
    ("header", "wanted", "said"),
    [
        ("Saldo vegetativo", "net_migration", "births less"),
        ("Survival probability", "probability", "life table"),
    ],
)
def test_a_similar_quantity_is_refused(header, wanted, said):
    assert said in refusal(f"Year|{header}\n2020|1", Schema(("year",), quantities=(wanted,))).cause


def test_headship_refuses_another_rate():
    rates = [["Año", "Edad", "Tasa de actividad"], *([2020, age, 50] for age in AGES)]
    with pytest.raises(InputError, match="activity rates"):
        xlhh.hh_headship(rates, by_sex_and_age(["year", "sex", "age", "population"], (2020, 1000)), 2020)


def test_the_last_size_is_asked_for_and_both_remedies_work():
    table = "Año|1|2|Resto\n2020|4|3|3"
    remedy = refusal(table).remedy
    assert "'Resto=3+'" in remedy and "'D=ignore'" in remedy
    assert read(table, SIZES, labels="Resto=3+")["2020 3+"] == 3
    assert read(table, SIZES, columns="D=ignore") == {"2020 1": 4, "2020 2": 3}


def test_the_sexes_are_found_among_other_columns():
    found, said = warned("Età|Celibi|Totale maschi|Nubili|Totale femmine\n0-19|4|10|3|11\n20+|1|9|2|8", STOCK)
    assert found == {"male 0-19": 10, "female 0-19": 11, "male 20+": 9, "female 20+": 8}
    assert "Nubili" in said


def test_coded_headers_are_classes():
    headers = [f"Age_{age}_yr_{sex}" for sex in "MF" for age in ("0_4", "5_14", "15_24", "25_44", "45ov")]
    found = read([["Code", *headers], ["E1", *range(11, 21)]], STOCK)
    assert (found["male 0-4"], found["female 45+"]) == (11, 20)


def test_groups_that_touch_after_one_that_says_where_it_ends():
    ages = ["unter 20", "20 - 40", "40 - 65", "65 - 85", "85 und älter"]
    found, _ = warned([["Alter", "Wert"], *([age, 7] for age in ages)], Schema(("age",)))
    assert list(found) == ["0-19", "20-39", "40-64", "65-84", "85+"]


@pytest.mark.parametrize("header", ["Postcode", "Año de llegada"])
def test_numbers_that_look_like_years(header):
    table = [[header, "Hombres", "Mujeres"], *([code, 7, 9] for code in range(2011, 2016))]
    assert not read_table(table, None, "data").has("year")


def test_all_categories_is_a_total():
    table = "Sex|Age|Value\nAll categories: Sex|0+|9\nMales|0+|4\nFemales|0+|5"
    assert warned(table, STOCK) == ({"male 0+": 4, "female 0+": 5}, "")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Köln", "cp850"), ("Málaga", "cp850"), ("Évora", "mac-roman"), ("Castelló", "mac-roman")],
)
def test_another_code_page_is_noticed(tmp_path, name, encoding):
    path, text = tmp_path / "table.csv", f"territory;year;value\n{name};2020;5\nJusqu\u2019en;2020;6\n"
    path.write_bytes(text.encode(encoding, "ignore"))
    assert "set encoding" in warned(path, SERIES)[1]
    path.write_bytes(text.encode("cp1252"))
    assert warned(path, SERIES)[1] == ""


def test_several_data_sets_in_one_file(tmp_path):
    path = tmp_path / "bundle.json"
    path.write_text(json.dumps({"a": {"dimension": {}}, "b": {"dimension": {}}}), encoding="utf-8")
    assert "2 data sets" in refusal(path, None).cause


def test_figures_whose_header_mentions_a_dimension_do_not_pass_for_labels():
    found, said = warned("Año|Viviendas del municipio|1|2+\n2019|1280|4|6\n2020|1300|5|7")
    assert found == {"2019 1": 4, "2019 2+": 6, "2020 1": 5, "2020 2+": 7}
    assert "Viviendas del municipio" in said
    assert len(read("Year|Working age|Retirement age|Total\n2020|700|200|1000", None)) == 3
    assert read("Año|Saldo con otras comunidades|Saldo con otros países\n2020|-3|10", FLOW) == {"2020": 7}


def test_a_probability_per_thousand_is_no_rate():
    table = rows("Riesgo de muerte\nEdad|Valor (por mil)\n0|3\n1-39|20")
    assert read_table(table, Schema(("age",), finds_scale=True), "data").quantity == "probability"


def test_a_word_that_all_the_ages_share():
    table = "Alder|Value\n0-19 år|5\n20+ år|7"
    assert read(table, Schema(("age",)), columns="Alder=age") == {"0-19": 5, "20+": 7}


def test_subtotals_among_the_ages():
    table = "Age|Value\n0-9|1\n10-19|2\nSubtotal|3\n20-39|4\n40+|5\nSubtotal|9"
    assert read(table, Schema(("age",))) == {"0-9": 1, "10-19": 2, "20-39": 4, "40+": 5}


@pytest.mark.parametrize(("internal", "net"), [(-300, 700), (1000, 1000)])
def test_internal_migration_is_added_unless_it_is_the_balance_of_the_other_columns(internal, net):
    given = [str(FOLDER / f"{name}.csv") for name in ("population", "mortality", "fertility")]
    flows = [["Year", "Immigrants", "Emigrants", "Net internal migration"], [2020, 1500, 500, internal]]
    assert xlhh.pop_balance(*given, 2021, flows)["net_migration"].tolist() == [pytest.approx(net)]


def test_sizes_keep_the_word_that_makes_them_sizes():
    table = (
        "Jaar|Eenpersoonshuishouden|Meerpersoons 2 personen|Meerpersoons 3 of meer personen\n2020|40|32|28"
    )
    assert read(table) == {"2020 1": 40, "2020 2": 32, "2020 3+": 28}


@pytest.mark.parametrize(
    ("header", "week"), [("week", "2020-W0"), ("Periodo", "2020SM0"), ("time", "2020W0")]
)
def test_weeks_are_refused_as_weeks(header, week):
    table = [[header, "net migration"], [f"{week}1", 5], [f"{week}2", 6]]
    error = refusal(table, Schema((), ("territory", "year")))
    assert "has figures by week" in str(error) and error.cell.endswith("A2")
