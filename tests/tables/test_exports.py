"""Files as the offices publish them. Each expected value is the one that stands in the file."""

import pytest

from tests.support import shared
from tests.tables.reading import RATES, SIZES, read, warned
from xlhh.tables import Schema, read_book, read_table

ONS = "uk_ons_familiesandhouseholdsuk2025.xlsx"


def export(reference):
    name, mark, sheet = reference.partition("!")
    return f"{shared(f'data/exports/{name}')}{mark}{sheet}"


PUBLISHED = {
    "de_destatis_12411-0006.xls": {
        "2014 male 0": 367563,
        "2014 female 85+": 1516319,
        "2014 total total": 81197537,
    },
    "de_destatis_12411-0010.csv": {"Baden-Württemberg 2020": 11103043, "Thüringen 2020": 2120237},
    "es_icane_epa_jsonstat.json": {
        "2005 2005Q1 total total Población": 477.8,
        "2005 2005Q1 male 16-19 Activos": 3,
    },
    "es_ine_14001_matrimonios.px": {"Total male total Total": 162743, "Extranjero female 60+ Total": 10},
    "es_ine_epa_3996.csv": {
        "41 Sevilla 2023 2023Q4 total Tasa de actividad": 58.21,
        "52 Melilla 2021 2021Q1 female Tasa de empleo de la población": 43.47,
    },
    "es_ine_epa_poblacion.px": {"2005 2005Q1 total total Total": 36187.6},
    "es_madrid_hogares_2020.xlsx!Tamaño del hogar": {
        "Ciudad de Madrid 1": 399445,
        "01. Centro 2": 19580,
        "01001 3": 69,
        "21033 8": 1,
    },
    "eurostat_demo_pjangroup_tabular.tsv": {
        "AD 1986 total total NR": 44593,
        "UK 1960 total total NR": 52200000,
    },
    "eurostat_ilc_lvph03_1_Data.csv": {"North Macedonia 2020 1": 9.6, "North Macedonia 2020 6+": 11.9},
    "eurostat_ilc_lvph03_sdmx.csv": {"AT 2011 1": 36.3, "XK 2018 6+": 56.1},
    "hmd_ESP_Mx_1x1.txt": {"1908 female 0": 0.159834, "2018 male 110+": 1.153745},
    "nl_cbs_71486ned_statline.csv": {"Nederland 2000 1": 2272219, "Amsterdam 2021 5+": 17401},
    "uk_mhclg_ehs_2023-24_annex.ods!AT1_1": {
        "thousands of households UK and Ireland private renters": 3038.475257381526,
        "percentages UK and Ireland local authority": 87.9265459652516,
    },
    f"{ONS}!5": {"2025 1": 8570, "2024 6+": 470},
}


@pytest.mark.parametrize("reference", PUBLISHED)
def test_a_published_file_is_read_without_settings(reference):
    figures = read(export(reference), None)
    assert {key: figures.get(key) for key in PUBLISHED[reference]} == PUBLISHED[reference]


def test_every_published_file_is_covered():
    assert {path.name for path in shared("data/exports").iterdir()} <= {
        key.split("!")[0] for key in PUBLISHED
    }


def test_every_sheet_of_figures_in_the_workbooks_is_read():
    for name, first in ((ONS, 4), ("uk_mhclg_ehs_2023-24_annex.ods", 1)):
        book = read_book(export(name))
        assert all(read_table(book[sheet], None, sheet).values.size > 20 for sheet in list(book)[first:])


def test_the_ons_sheet_equals_the_tidy_table():
    tidy = read(shared("data/sizes/uk.csv"))
    assert read(export(f"{ONS}!5")) == {key.removeprefix("United Kingdom "): n for key, n in tidy.items()}


def test_the_mortality_database_equals_the_tidy_table():
    tidy, published = (
        read(shared("data/population/spain_mortality.csv"), RATES),
        read(export("hmd_ESP_Mx_1x1.txt"), RATES),
    )
    assert all(published[key.removeprefix("Spain ")] == rate for key, rate in tidy.items())


def test_the_sdmx_file_equals_the_tidy_table():
    published = read(export("eurostat_ilc_lvph03_sdmx.csv"), SIZES)
    assert read(shared("data/sizes/europe.csv")).items() <= published.items()


def test_a_file_with_three_rates_gives_the_activity_rate_and_averages_its_quarters():
    schema = Schema(("year", "sex"), measures=("rate",))
    figures, warnings = warned(export("es_ine_epa_3996.csv"), schema, select="Sexo=Ambos sexos")
    assert "'Tasa de actividad' is read" in warnings
    assert figures["Total Nacional 2023 total"] == pytest.approx((58.99 + 59.41 + 58.97 + 58.55) / 4)
