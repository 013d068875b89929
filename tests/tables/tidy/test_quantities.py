"""A table is believed when it says what it holds."""

from dataclasses import replace

import pytest

from tests.tables.reading import read, refusal, rows, warned
from xlhh.tables import Schema, read_table
from xlhh.tables.quantities import stated

ACTIVITY = Schema(("age",), ("year",), ("rate",), quantities=("activity_rate",))
MIGRATION = Schema(("year",), negative=True, quantities=("net_migration",))
STATED = {
    "persons": ["Personas según el tamaño del hogar", "Household population", "Bevölkerungsstand (Anzahl)"],
    "households": ["Households by number of persons", "Número de hogares", "Privathaushalte"],
    "heads": ["Personas de referencia por edad", "Heads of household"],
    "deaths": ["Defunciones por edad", "Décès", "Heriotzak", "Óbitos"],
    "probability": ["q(x)", "nqx", "Probabilidad de muerte", "Riesgo de muerte", "Sterbewahrscheinlichkeit"],
    "death_rate": ["Tasa de mortalidad", "Deaths per 1,000 population", "Taux de mortalité"],
    "fertility_rate": ["Tasas de fecundidad", "Nacidos vivos por 1.000 mujeres", "Tasso di fecondità"],
    "active": ["Activos", "Persons in the labour force", "Població activa"],
    "activity_rate": ["Taxa de actividade", "Labour force participation rate", "BrutoArbeidsparticipatie_1"],
    "other_rate": ["Tasa de paro", "Employment rate", "NettoArbeidsparticipatie_2"],
    "net_migration": ["Net internal migration", "Saldo migratorio exterior", "Wanderungssaldo"],
    "life_table": ["Supervivientes", "Defunciones teóricas", "lx"],
    None: ["Encuesta de Población Activa", "Labour Force Survey", "Household size", "Mortality"],
}


@pytest.mark.parametrize(("quantity", "text"), [(q, text) for q in STATED for text in STATED[q]])
def test_a_text_states_its_quantity(quantity, text):
    assert stated([text]) == quantity


def test_persons_as_a_unit_give_way_to_what_the_title_counts():
    assert stated(["Unidades: Personas", "Defunciones por sexo"]) == "deaths"


@pytest.mark.parametrize(
    ("above", "quantity"),
    [
        ("Population by size of household", "persons"),
        ("Hogares por tamaño\nUnidades: Personas", "households"),
        ("Household size (persons)", None),
        ("Población y hogares por tamaño", "households"),
        ("Population statistics", None),
        ("|Number of persons", None),
    ],
)
def test_persons_over_sizes_may_only_say_what_a_size_is(above, quantity):
    assert read_table(rows(f"{above}\nyear|1|2+\n2001|5|6"), None, "data").quantity == quantity


def test_another_quantity_is_refused_by_its_name():
    assert "numbers of active persons" in refusal("Activos\nedad|2020\n16-24|800\n25+|9000", ACTIVITY).cause
    assert "unemployment" in refusal("age|Tasa de paro\n16-24|30\n25+|9", ACTIVITY).cause


def test_rates_under_a_loose_title_are_read():
    assert read("Labour force\nage|2020\n16-24|0.4\n25+|0.6", ACTIVITY) == {
        "2020 16-24": 0.4,
        "2020 25+": 0.6,
    }


def test_a_rate_is_worked_out_from_its_two_counts_unless_it_is_there():
    table = "age|Population|Employed|Labour force{}\n16-24|200|70|80{}\n25+|400|250|300{}"
    assert read(table.format("", "", ""), ACTIVITY) == {"16-24": 0.4, "25+": 0.75}
    assert read(table.format("|Activity rate", "|41", "|76"), ACTIVITY) == {"16-24": 41, "25+": 76}


def test_flows_of_migration_are_added_up_or_kept_apart_but_variants_are_not_added():
    table = "year|Net international migration|Net internal migration\n2020|10|-3"
    assert read(table, MIGRATION) == {"2020": 7}
    assert len(read(table, replace(MIGRATION, optional=("measure",)))) == 2
    assert (
        "select" in refusal("year|Net migration, first|Net migration, revised\n2020|10|9", MIGRATION).remedy
    )


def test_three_flows_are_added_up_only_on_request():
    table = "year|Net migration, abroad|Net migration, other regions|Net migration, own region\n2020|10|-3|1"
    assert "'measure=sum'" in refusal(table, MIGRATION).remedy
    assert read(table, MIGRATION, select="measure=sum") == {"2020": 8}


def test_the_scale_is_stated_and_units_that_differ_are_reported():
    assert read_table(rows("Defunciones por 100.000\nAño|Tasa\n2019|8,5"), None, "data").scale == 1e-5
    assert "different units" in warned("year|unit|value\n2019|THS|8.5\n2020|NR|8600", Schema(("year",)))[1]
