import datetime as dt

import pytest

from tests.tables.reading import RATES, read, refusal, warned
from xlhh.tables import Schema, fold, parse_band
from xlhh.tables.periods import Period, parse_period

AGES = Schema(("age",))
BANDS = {
    "16-19": ["16-19", "16 – 19", "De 16 a 19 años", "DE 16 A 19 ANOS", "Y16-19", "16 to 19", "Aged 16-19",
              "From 16 to 19 years", "16 bis unter 20 Jahre", "age_16_19", "16-19 [note 2]", "Y16T19"],
    "65+": ["65+", "65 +", "65 y más", "De 65 y más años", "Y_GE65", "65 and over", "65 years or over", "≥65",
            ">=65", "más de 64", "65 Jahre und mehr", "65 o más", "65plus", "+65", "65 ó más años", "65 y +"],
    "5+": ["5 o más personas", "5 personas o más", "Five or more people", "GE5", "5 of meer personen"],
    "1": [1, 1.0, "1.0", "01", "One person", "1 persona", "Una persona", "Unipersonal", "1-Jährige",
          "Y1", "1 año", "One-person households", "Hogares de 1 persona"],
    "0": ["Y_LT1", "unter 1 Jahr", "Menos de 1 año", "<1", "Less than 1 year"],
    "0-14": ["Menos de 15", "Under 15", "Y_LT15", "Hasta 14 años"],
}  # fmt: skip


@pytest.mark.parametrize(("band", "label"), [(band, label) for band in BANDS for label in BANDS[band]])
def test_bands_are_read_however_they_are_written(band, label):
    assert str(parse_band(label)) == band


@pytest.mark.parametrize(
    "label", ["", "Total", "1.5", "19-16", "2019", "-1", "1 child", "01. Centro", "2-3-4"]
)
def test_other_text_is_no_band(label):
    assert parse_band(label) is None


@pytest.mark.parametrize(
    "label",
    [2019, 2019.0, " 2019 ", "2019 (p)", "2019*", "2019p", "2.019", "Año 2019", "2019 [note 3]", "2019/20",
     "2019-2020", "31.12.2019", "12/31/2019", "2019-01-01T00:00:00", "1 de enero de 2019", "January 1, 2019",
     "20190101", "2019JJ00", "01-Jan-2019", "mid-2019", dt.date(2019, 7, 1)],
)  # fmt: skip
def test_years_are_read_however_they_are_written(label):
    assert parse_period(label).year == 2019


@pytest.mark.parametrize(
    "label",
    ["2023T4", "2023Q4", "2023-Q4", "2023TIV", "Q4 2023", "4T 2023", "2023 - 4", "4º trimestre de 2023"],
)
def test_quarters_are_read_however_they_are_written(label):
    assert parse_period(label) == Period(2023, 4, 4)


@pytest.mark.parametrize("label", ["1990-2020", "2023T5", "2019 CV", "Total", 2019.5, 0, 99999])
def test_other_text_is_no_period(label):
    assert parse_period(label) is None


def test_fold_evens_out_case_accents_and_spaces():
    assert fold("  AÑO\u00a0 Más ") == "ano mas"


@pytest.mark.parametrize(
    "dates",
    [
        ("1-Apr", "5-Sep", "Oct-14"),
        ("01-abr", "05-sep", "oct-14"),
        ("4-Jan", "9-May", "14-Oct"),
        ("01/04/2024", "05/09/2024", "01/10/2014"),
        (dt.datetime(2024, 4, 1), dt.datetime(2024, 9, 5), dt.datetime(2014, 10, 1)),
        (dt.date(2024, 1, 4), dt.date(2024, 5, 9), dt.date(2024, 10, 14)),
    ],
)
def test_bands_that_became_dates_are_restored_with_a_warning(dates):
    labels = [0, *dates, "15+"]
    for table in (
        [["age", "n"], *([label, 7] for label in labels)],
        [["year", *labels], [2001, 7, 7, 7, 7, 7]],
    ):
        figures, warnings = warned(table, AGES)
        assert list(figures) == ["0", "1-4", "5-9", "10-14", "15+"]
        assert "into dates" in warnings


def test_a_band_that_became_a_day_number_is_restored():
    assert list(read([["age", "n"], ["0-4", 1], [45540.0, 1], [41913.0, 1]], AGES)) == ["0-4", "5-9", "10-14"]


def test_the_fertility_database_s_first_age_is_one_age_and_a_last_dash_is_open():
    assert list(read("age|n\n12-|1\n13|1\n55+|1", AGES)) == ["12", "13", "55+"]
    assert list(read("age|n\n0-84|1\n85-|1", AGES)) == ["0-84", "85+"]


def test_unknown_ages_are_left_out_with_a_warning():
    figures, warnings = warned("age|n\n0-14|1\n15+|2\nNo consta|3", AGES)
    assert figures == {"0-14": 1, "15+": 2}
    assert "No consta" in warnings


def test_sex_codes_are_read_only_where_the_convention_is_known():
    table = "year|sex|age|rate\n2001|{}|20|5\n2001|{}|20|6"
    figures, warnings = warned(table.format(1, 6), RATES)
    assert figures == {"2001 male 20": 5, "2001 female 20": 6}
    assert "1 is read as male" in warnings
    assert refusal(table.format(0, 1), RATES).cell == "data!B2"
