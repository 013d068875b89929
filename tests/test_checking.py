"""Check data on a template's sheet finds what Run would refuse."""

from dataclasses import replace

import pytest

from xlhh import jobs
from xlhh.checking import check_data
from xlhh.errors import InputError
from xlhh.tables import Grid, Origin, read_book


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    return dict(read_book(jobs.new_workbook("sizes", tmp_path_factory.mktemp("check") / "sizes.xlsx")))


def test_a_table_that_is_sound_by_itself_gets_the_refusal_of_the_run(sheets, tmp_path):
    one_year = replace(sheets["households"], cells=sheets["households"].cells[:2])
    assert check_data({}, one_year)[0][0] == "ok"
    with pytest.raises(InputError) as refused:
        jobs.run_sheets(sheets | {"households": one_year}, "book", tmp_path / "results.xlsx")
    found = check_data(sheets | {"households": one_year}, one_year)
    assert ("error", refused.value.cell, refused.value.message) in found


def test_a_sound_template_is_described_as_the_run_reads_it(sheets):
    found = check_data(sheets, sheets["households"])
    assert "Sizes: 1 to 5+" in found[0][2] and "Run accepts" in found[0][2]
    assert "error" not in [severity for severity, _, _ in found]


def test_the_user_s_own_sheet_in_a_template_is_checked_by_itself(sheets):
    own = Grid.from_rows([["year", "n"], [2001, 5], [2002, "x1"]], Origin("Mine"))
    assert [found[:2] for found in check_data(sheets | {"Mine": own}, own)] == [("error", "Mine!B3")]
