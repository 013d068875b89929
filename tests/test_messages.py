import pickle

import pytest

from xlhh.errors import InputError
from xlhh.locale import catalogue
from xlhh.messages import in_language, listing, msg, plural, render, sentences

SPANISH = {
    "{first} and {last}": ("{first} y {last}",),
    "{places} grew by {share:.1%} in {year}.": ("En {year}, {places} crecieron un {share:.1%}.",),
    "{n:,} row.": ("{n:,} fila.", "{n:,} filas."),
}


@pytest.fixture
def spanish(monkeypatch):
    monkeypatch.setitem(vars(catalogue("es")), "messages", SPANISH)
    with in_language("es"):
        yield


GROWTH = msg(
    "{places} grew by {share:.1%} in {year}.", places=listing(["St. A", "B"]), share=0.125, year=2020
)


def rows(n):
    return plural("{n:,} row.", "{n:,} rows.", n)


def test_a_message_is_its_english_text():
    assert (
        sentences(GROWTH, "", rows(1), rows(1200)) == "St. A and B grew by 12.5% in 2020. 1 row. 1,200 rows."
    )
    assert listing("abcdefg") == "a, b, c, d, e and 2 more"


def test_words_and_numbers_are_translated_but_not_years_or_names(spanish):
    assert render(sentences(GROWTH, rows(1200))) == "En 2020, St. A y B crecieron un 12,5\xa0%. 1.200 filas."


def test_a_users_text_is_never_a_template(spanish):
    assert render("{first} and {last}") == "{first} and {last}"
    assert render(msg("Not {name}.", name="{n}")) == "Not {n}."


def test_an_error_from_another_process_can_still_be_translated(spanish):
    error = pickle.loads(pickle.dumps(InputError(rows(1), cell="A1", setting="paths")))
    assert (str(error), error.cause, error.setting) == ("A1: 1 fila.", "1 row.", "paths")
