import pytest

from tests.tables.reading import rows
from xlhh.arrays import Band
from xlhh.errors import InputError
from xlhh.tables import read_records

PEOPLE = rows(
    """Persons in 2009
    ~
    Person ID|Provincia|Sexo|Edad|Año|Peso (miles)
    1|001|H|33|2009|1.506
    ~
    2|NA|M|85+||2,5
    Fuente: INE"""
)


def test_columns_take_standard_names_and_values_their_types():
    people = read_records(PEOPLE, "people", aliases={"weight": ("peso",)})
    assert people.columns == ("person_id", "territory", "sex", "age", "year", "weight")
    assert len(people) == 2
    assert people.text("territory") == ["001", "NA"]
    assert people.labels("sex") == ["male", "female"]
    assert people.labels("age") == [Band(33, 33), Band(85, None)]
    assert people.labels("year", blank_ok=True) == [2009, None]
    assert people.numbers("weight").tolist() == [1506, 2.5]
    assert people.cell(1, "weight") == "people!F6"


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda people: people.numbers("year"), "people!E6: The year is missing"),
        (lambda people: people.labels("year"), "people!E6: The year is missing"),
        (lambda people: people.numbers("sex"), "people!C4: 'H' is not a number.*people!C6"),
        (lambda people: people.require("age", "mother_id"), "people!A3:F3: .* no column mother_id"),
    ],
)
def test_faults_name_their_cells(read, message):
    with pytest.raises(InputError, match=message):
        read(read_records(PEOPLE, "people"))


def test_a_column_keeps_its_name_beside_a_synonym():
    assert read_records([["region", "territory"], [1.0, "a"]], "x").columns == ("region", "territory")


def test_a_header_alone_has_no_rows():
    records = read_records([["territory", "weight"], [None, None]], "x")
    assert (len(records), records.text("territory"), records.numbers("weight").size) == (0, [], 0)


def test_an_error_cell_is_not_text():
    with pytest.raises(InputError, match=r"x!A2: .*#N/A"):
        read_records([["group"], ["#N/A"]], "x").text("group")


def test_a_repeated_column_is_refused():
    with pytest.raises(InputError, match=r"x!B1: .*also in x!A1"):
        read_records([["weight", "Weight"], [1, 2]], "x")
