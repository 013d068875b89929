import pytest

from tests.population.cases import GOMPERTZ, births, deaths, people
from tests.support import ROOT, result_table
from xlhh.jobs import run_workbook

TEMPLATE = ROOT / "workbooks" / "population.xlsx"


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ({"mortality": deaths(GOMPERTZ / 30)}, "Life expectancy"),
        ({"fertility": births(0.01)}, "Children per woman"),
        ({"migration": [["sex", "net_migration"], ["male", 6000], ["female", 0]]}, "Men per 100 women"),
        ({"migration": [["year", "net_migration"], [2020, 50_000]]}, "The population changes"),
    ],
)
def test_an_unbelievable_result_fails_its_check(tmp_path, change, claim):
    tables = {"population": people(), "mortality": deaths(), "fertility": births()} | change
    path = run_workbook(
        TEMPLATE, tmp_path / "out.xlsx", tables, {"method": "projection", "to_year": 2030}
    ).path
    failed = result_table(path, "Checks").query("result != 'OK'")["check"]
    assert [line.startswith(claim) for line in failed] == [True]
