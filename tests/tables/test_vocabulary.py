import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.tables.reading import RATES, read
from xlhh import catalog
from xlhh.tables import read_records, vocabulary
from xlhh.tables.words import COLUMNS, DIMENSIONS, MEASURES

FILES = {f.stem: tomllib.loads(f.read_text("utf-8")) for f in Path(vocabulary.__file__).parent.glob("*.toml")}
SPOKEN = {
    "en": "Year|Sex|Age|Activity rate|Men|Women|Under 25 years|25 to 54 years|55 years and over",
    "es": "Año|Sexo|Edad|Tasa de actividad|Hombres|Mujeres|Menos de 25 años|De 25 a 54 años|55 y más años",
    "ca": "Any|Sexe|Edat|Taxa d'activitat|Homes|Dones|Menys de 25 anys|De 25 a 54 anys|55 anys o més",
    "gl": "Tempo|Sexo|Idade|Taxa de actividade|Homes|Mulleres|Menos de 25 anos|25 a 54 anos|55 e máis anos",
    "eu": "Urtea|Sexua|Adina|Jarduera-tasa|Gizonak|Emakumeak|< 25 urte|25-54 urte|55 urte eta gehiago",
    "pt": "Ano|Sexo|Grupo etário|Taxa de atividade|Homens|Mulheres|Até 24 anos|25 a 54 anos|55 ou mais anos",
    "fr": "Année|Sexe|Âge|Taux d'activité|Hommes|Femmes|Moins de 25 ans|25 à 54 ans|55 ans ou plus",
    "it": "Anno|Sesso|Età|Tasso di attività|Maschi|Femmine|Fino a 24 anni|25-54 anni|55 anni e più",
    "de": "Jahr|Geschlecht|Alter|Erwerbsquote|männlich|weiblich|unter 25 Jahre|25 bis unter 55|55 u. m.",
    "nl": "Jaar|Geslacht|Leeftijd|Waarde|Mannen|Vrouwen|Jonger dan 25 jaar|25 tot 55 jaar|55 jaar of ouder",
}


@pytest.mark.parametrize("language", SPOKEN)
def test_a_table_in_each_language_is_read(language):
    words = SPOKEN[language].split("|")
    table = [words[:4], *([2020, sex, age, 50] for sex in words[4:6] for age in words[6:])]
    assert set(read(table, RATES)) == {
        f"2020 {s} {a}" for s in ("male", "female") for a in ("0-24", "25-54", "55+")
    }


def test_every_list_is_one_that_the_english_file_explains():
    for name, sections in FILES.items():
        for section in sections.keys() - {"columns", "persons"}:
            assert sections[section].keys() <= FILES["en"][section].keys(), (name, section)


def test_no_header_names_two_dimensions():
    assert sum(map(len, DIMENSIONS.values())) == len(set().union(*DIMENSIONS.values()))


def test_a_list_is_read_under_spanish_headers():
    persons = pd.DataFrame({"Id de persona": [1], "Año de llegada": [2001], "Tipo": ["x"]})
    assert read_records(persons, "data", None, {"person_id": ()}).columns == (
        "person_id",
        "arrival_year",
        "tipo",
    )
    records = read_records(pd.DataFrame({"Territorio": ["A"], "Peso": [1], "Converge a": ["B"]}), "data")
    assert records.columns == ("territory", "weight", "converge_to")


def test_every_header_of_a_template_has_a_spanish_word():
    spanish = {
        name for section in ("dimensions", "measures", "columns", "persons") for name in FILES["es"][section]
    }
    assert spanish <= {*DIMENSIONS, *MEASURES, *COLUMNS}
    for kind in catalog.kinds().values():
        for sheet in kind.inputs:
            headers = [name for name in sheet.example().columns if str(name).isidentifier()]
            # The persons by position have the user's own positions across.
            own = headers[headers.index("age") + 1 :] if "alone" in headers else []
            assert set(headers) - set(own) <= spanish, (kind.name, sheet.name)
