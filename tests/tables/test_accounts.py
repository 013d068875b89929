"""Nothing vanishes: every figure is used, is a total that was checked, or is reported as left aside."""

import random

import pytest

import xlhh
from tests.tables.reading import RATES, SIZES, rows, warned
from tests.tables.test_properties import random_layout, random_table
from xlhh.errors import InputError
from xlhh.notices import collect_warnings
from xlhh.tables import Schema, describe, read_table

PERSONS = Schema(("sex", "age"), ("territory", "year"), ("population",), quantities=("persons",))
STRAYS = ["With children", "Mean size", "Foreigners", "Change", "Total", "Net", "Other", "Rest", None]


def with_strays(rng, source, clean):
    """A table with a further column or row of figures. `clean` is the table as it was read."""
    width, name = max(map(len, source)), rng.choice(STRAYS)
    source = [row + [None] * (width - len(row)) for row in source]
    lines, left = set(clean.rows + clean.origin.row), clean.columns.min() + clean.origin.column
    if rng.random() < 0.5:
        source.insert(max(lines) + 1, [*[None] * (left - 1), name, *[7777.5] * (width - left)][-width:])
        return source
    head = max(at for at in range(min(lines)) if any(source[at]))
    return [[*row, name if at == head else 7777.5 if at in lines else None] for at, row in enumerate(source)]


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_a_stray_figure_is_read_or_reported_or_refused(first):
    reported = 0
    for seed in range(first, first + 100):
        rng = random.Random(seed)
        schema, axes, values = random_table(rng)
        source = random_layout(rng, axes, values)
        source = with_strays(rng, source, read_table(source, schema, "data"))
        with collect_warnings() as notices:
            try:
                table = read_table(source, schema, "data")
            except InputError:
                continue
        strays, used = sum(row.count(7777.5) for row in source), int((table.values == 7777.5).sum())
        assert strays <= used + table.account.totals + table.account.aside, f"seed {seed}"
        assert notices or not table.account.aside, f"seed {seed}"
        reported += table.account.aside > 0
    assert reported > 20


@pytest.mark.parametrize("seed", range(60))
def test_a_clean_table_has_all_its_figures_used(seed):
    rng = random.Random(seed)
    schema, axes, values = random_table(rng)
    account = read_table(random_layout(rng, axes, values), schema, "data").account
    assert (account.used, account.aside) == (sum(value is not None for value in values.values()), 0)


def test_the_line_says_what_was_understood_and_what_was_left_aside():
    table = rows(
        """Población (miles)
        Provincia | Fecha | Edad | Total | Hombres | Mujeres | Extranjeros
        Cádiz | 01/01/2020 | 0-64 | 30 | 10 | 20 | 4
        Cádiz | 01/01/2020 | 65+ | 7 | 3 | 4 | 1"""
    )
    assert describe(read_table(table, PERSONS, "data")) == (
        "4 values were read: numbers of persons. Unit: 1,000. Territories: Cádiz. Years: 2020. "
        "Date: 1 January. Sexes: female and male. Ages: 0-64 and 65+. 2 totals agree with their parts. "
        "2 figures were left aside: 'Extranjeros'."
    )


def test_the_check_starts_with_that_line_and_is_ok_only_without_warnings():
    clean = xlhh.xlhh_check(rows("year|1|2+|Mean size\n2001|1|2|1.9\n2002|3|4|1.8"))
    assert list(clean.severity) == ["ok", "note"]
    assert "Years: 2001 to 2002" in clean.message[0] and "'Mean size'" in clean.message[0]
    assert list(xlhh.xlhh_check(rows("year|1|2+|Rented\n2001|1|2|1")).severity) == ["note", "warning"]


def test_counts_that_miss_their_total_are_reported_and_rates_need_not_add_up():
    table = "year|age|Total|Men|Women\n2020|0-64|{}|10|20\n2020|65+|{}|3|4"
    assert "add up to 30, but their total is 40" in warned(table.format(40, 7), PERSONS)[1]
    assert not warned(table.format(15, 3.5), RATES)[1]


def test_a_second_table_under_the_notes_is_not_passed_over():
    table = "year|1|2+\n2001|10|20\n2002|11|21\n~\nSource: office\n~\n1999|5|6\nNote: rented"
    assert "left aside" in warned(table, SIZES)[1]


def test_unknown_ages_are_no_loss_if_there_are_none():
    assert not warned("age|Men|Women\n0-64|1|2\n65+|3|4\nUNK|0|0", PERSONS)[1]
