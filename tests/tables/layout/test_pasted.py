"""Tables as analysts paste and type them. Each must read as the clean table does."""

import pytest

import xlhh
from tests.tables.reading import RATES, SIZES, read, refusal, warned

CLEAN = {
    f"{territory} {year} {size}": 100 * t + 10 * y + s
    for t, territory in enumerate(("Total Nacional", "Jaén"), 1)
    for y, year in enumerate((2019, 2020), 1)
    for s, size in enumerate((1, "2+"), 1)
}
HOUSEHOLDS = {
    "INE web page": """
        | 1 persona | | 2 o más
        | 2020 | 2019 | 2020 | 2019
        Total Nacional | 121 | 111 | 122 | 112
        Jaén | 221 | 211 | 222 | 212""",
    "INE web page with headings": """
        | 2019 | 2020
        Total Nacional
        Total (tamaño) | 223 | 243
        1 persona | 111 | 121
        2 o más | 112 | 122
        Jaén
        Total (tamaño) | 423 | 443
        1 persona | 211 | 221
        2 o más | 212 | 222""",
    "INE file with levels": """
        Total Nacional | Provincias | Periodo | 1 | 2+
        Total Nacional | | 2019 | 111 | 112
        Total Nacional | | 2020 | 121 | 122
        Total Nacional | Jaén | 2019 | 211 | 212
        Total Nacional | Jaén | 2020 | 221 | 222""",
    "compact pivot": """
        Etiquetas de fila | 1 | 2+ | Total general
        Total Nacional | 232 | 234 | 466
        2019 | 111 | 112 | 223
        2020 | 121 | 122 | 243
        Jaén | 432 | 434 | 866
        2019 | 211 | 212 | 423
        2020 | 221 | 222 | 443
        Total general | 664 | 668 | 1332""",
    "outline pivot": """
        Provincia | Año | 1 | 2+
        Total Nacional | | 232 | 234
        | 2019 | 111 | 112
        | 2020 | 121 | 122
        Jaén | | 432 | 434
        | 2019 | 211 | 212
        | 2020 | 221 | 222""",
    "tabular pivot": """
        Provincia | Año | 1 | 2+
        Total Nacional | 2019 | 111 | 112
        | 2020 | 121 | 122
        Jaén | 2019 | 211 | 212
        | 2020 | 221 | 222
        Total Jaén | | 432 | 434
        Total general | | 664 | 668""",
    "side by side": """
        Total Nacional | | | | Jaén
        Año | 1 | 2+ | | Año | 1 | 2+
        2019 | 111 | 112 | | 2019 | 211 | 212
        2020 | 121 | 122 | | 2020 | 221 | 222""",
    "headers centred by hand": """
        | | Total Nacional | | | Jaén
        Año | Total | 1 | 2+ | Total | 1 | 2+
        Censo 2019 | 223 | 111 | 112 | 423 | 211 | 212
        2020 1) | 243 | 121 | 122 | 443 | 221 | 222""",
    "counts beside percentages": """
        | | 1¹ | | 2+²
        Provincia | Año | Nº | % | Nº | %
        Total Nacional | 2019 | 111 | 50 | 112 | 50
        | 2020 | 121 | 50 | 122 (1) | 50
        Jaén | 2019 | 211 | 50 | 212 | 50
        | 2020 | 221 | 50 | 222 | 50""",
    "changes and other figures": """
        Provincia | Tamaño | ene-19 | ene-20
        Total Nacional | Personas solas | 111 | 121
        | 2 ou mais pessoas | 112 | 122
        | Población | 400 | 420
        Jaén | Personas solas | 211 | 221
        | 2 ou mais pessoas | 212 | 222
        | Variación (%) | 1 | 2""",
    "a trait beside the territory": """
        Provincia | País de nacimiento | Año | 1 | 2+
        Total Nacional | Total | 2019 | 111 | 112
        Total Nacional | Total | 2020 | 121 | 122
        Jaén | Total | 2019 | 211 | 212
        Jaén | Total | 2020 | 221 | 222
        Jaén | España | 2020 | 200 | 200""",
}
ACTIVITY = {
    "sexes under ages": """
        | 2019 | 2020
        16-24 | 45 | 46
        Hombres | 50 | 51
        Mujeres | 40 | 41
        25+ | 65 | 66
        Hombres | 70 | 71
        Mujeres | 60 | 61""",
    "sexes in the corners": """
        Hombres | 2019 | 2020
        16-24 | 50 | 51
        25+ | 70 | 71
        ~
        Mujeres | 2019 | 2020
        16-24 | 40 | 41
        25+ | 60 | 61""",
    "sexes in the titles": """
        Tabla 1. Tasas. Hombres
        Edad | 2019 | 2020 | Variación 2019-2020 | 2020/2019
        [16,25) | 50 | 51 | 1 | 1
        [25,Inf) | 70 | 71 | 1 | 1
        Tabla 2. Tasas. Mujeres
        Edad | 2019 | 2020 | Variación 2019-2020 | 2020/2019
        [16,25) | 40 | 41 | 1 | 1
        [25,Inf) | 60 | 61 | 1 | 1""",
    "ages between the sexes": """
        Año | Hombres | Edad | Mujeres | Brecha
        2019 | 50 | 16-24 | 40 | 10
        2019 | 70 | 25+ | 60 | 10
        2020 | 51 | 16-24 | 41 | 10
        2020 | 71 | 25+ | 61 | 10""",
    "ages in two columns": """
        Sexe | Edad desde | Edad hasta | 2019 | 2020
        H | 16 | 24 | 50 | 51
        H | 25 | | 70 | 71
        D | 16 | 24 | 40 | 41
        D | 25 | | 60 | 61""",
    "a corner that names the headers": """
        Año | Edad | 16-24 | 25+
        2019 | Hombres | 50 | 70
        2019 | Mujeres | 40 | 60
        2020 | Hombres | 51 | 71
        2020 | Mujeres | 41 | 61""",
}


def ages(*labels):
    return [["sex", "age", 2019], *(["male", label, 50] for label in labels)]


@pytest.mark.parametrize("name", HOUSEHOLDS)
def test_households_are_read_as_the_clean_table(name):
    assert read(HOUSEHOLDS[name]) == CLEAN


@pytest.mark.parametrize("name", ACTIVITY)
def test_rates_are_read_as_the_clean_table(name):
    assert read(ACTIVITY[name], RATES) == {
        f"{year} {sex} {age}": 40 + 10 * s + 20 * a + y
        for y, year in enumerate((2019, 2020))
        for s, sex in enumerate(("female", "male"))
        for a, age in enumerate(("16-24", "25+"))
    }


@pytest.mark.parametrize(
    "table",
    [
        "| 2019 | 2020\nIslas | 10 | 11\nPenínsula | 12 | 13",
        "Municipio | 2019 | 2020\nSevilla | 10 | 11\n~\nFuente Palmera | 12 | 13",
    ],
)
def test_a_place_named_like_a_header_or_a_note_keeps_its_row(table):
    assert list(read(table, None).values()) == [10, 11, 12, 13]


def test_a_blank_year_is_not_taken_from_the_territory_above():
    error = refusal(
        "territory | year | 1 | 2+\nA | 2019 | 1 | 2\nA | 2020 | 1 | 2\nB | | 3 | 4\nB | 2021 | 3 | 4"
    )
    assert (error.cell, error.cause) == ("data!B4", "The year is missing.")


def test_a_size_with_an_unfamiliar_name_is_not_dropped_unnoticed():
    assert refusal("year | Hogares pequeños | 2 | 3+\n2019 | 1 | 2 | 3").cell == "data!B1"
    assert "'Hogares grandes'" in refusal("year | 1 | 2 | Hogares grandes\n2019 | 1 | 2 | 3").cause


def test_blocks_of_counts_and_percentages_are_not_territories():
    table = "Año | 1 | 2+\nValores absolutos\n2019 | 10 | 30\nPorcentajes\n2019 | 25 | 75"
    assert read(table) == {"2019 1": 10, "2019 2+": 30}


def test_nationalities_are_not_territories():
    table = "Nacionalidad | Año | 1 | 2+\nTotal | 2019 | 10 | 30\nEspañola | 2019 | 8 | 25"
    assert read(table, SIZES) == {"2019 1": 10, "2019 2+": 30}


def test_an_unemployment_rate_is_never_taken_unnoticed():
    assert (
        "select"
        in refusal("year | sex | age | Actividad | Tasa de paro\n2019 | male | 30 | 90 | 9", RATES).remedy
    )
    assert "'Tasa de paro'" in warned("year | sex | age | Tasa de paro\n2019 | male | 30 | 9", RATES)[1]


@pytest.mark.parametrize(
    ("labels", "kept"),
    [
        (["Menores de 25", "16-19", "20-24", "25-54", "16-29", "25 y más", "55+"], "16-19 20-24 25-54 55+"),
        (["15-20", "20-25", "25-30", "30+"], "15-19 20-24 25-29 30+"),
        (["55-59", "60-64", "Más de 65"], "55-59 60-64 65+"),
    ],
)
def test_age_groups_are_settled_by_their_neighbours_with_a_warning(labels, kept):
    figures, warnings = warned(ages(*labels), RATES)
    assert " ".join(key.split()[-1] for key in figures) == kept
    assert warnings


def test_one_group_that_runs_into_the_next_is_still_an_error():
    assert "overlaps" in refusal(ages("15-19", "20-25", "25-29", "30-34"), RATES).cause


def test_a_mistyped_year_in_the_header_is_named():
    assert refusal("| 2018 | 2019 | 202 | 2021\n1 | 5 | 6 | 7 | 8\n2+ | 5 | 6 | 7 | 9").cell == "data!D1"


def test_years_of_two_digits_get_a_warning():
    assert "in full" in warned("year | 1 | 2+\n18 | 1 | 2\n19 | 1 | 2")[1]


@pytest.mark.parametrize(
    "second", [[None, None, None, "o más"], [None, "persona", "personas", "o más personas"]]
)
def test_an_open_class_wrapped_onto_a_second_row_stays_open(second):
    body = [[2000 + t, 10 + t, 20, 30 - t] for t in range(4)]
    wrapped = xlhh.xlhh_read([["Año", 1, 2, 3], second, *body])
    assert wrapped.equals(xlhh.xlhh_read([["year", 1, 2, "3+"], *body]))
