import io

import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, cli
from xlhh import catalog

HOUSEHOLDS = f"{ROOT / 'workbooks' / 'sizes.xlsx'}!households"


def test_call_prints_what_python_returns_at_full_precision():
    status, out, _ = cli("call", "ihor_forecast", HOUSEHOLDS, "year_discount=0,9", "to_year=2030")
    printed = pd.read_csv(io.StringIO(out), dtype=str)
    expected = xlhh.ihor_forecast(HOUSEHOLDS, 2030, year_discount=0.9)
    assert status == 0
    assert list(printed) == list(expected)
    assert printed.iloc[:, 1:].map(float).to_numpy().tolist() == expected.iloc[:, 1:].to_numpy().tolist()


def test_notices_go_to_standard_error(tmp_path):
    (tmp_path / "a=b.csv").write_text("year,1,2+\n2000,1,3\n2001,2,3\n2005,3,3\n", encoding="utf-8")
    status, out, err = cli("call", "HOR_FIT", tmp_path / "a=b.csv")
    assert (status, out.splitlines()[0]) == (0, "territory,size,alpha,beta,mu,first_year,sse")
    assert err.startswith("Note: ") and "2002-2004" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["call", "IHOR_FITT", HOUSEHOLDS], "Did you mean 'IHOR_FIT'"),
        (["call", "IHOR_FIT"], "IHOR_FIT needs data"),
        (["call", "IHOR_FIT", "absent.csv"], "absent.csv"),
        (["call", "IHOR_FIT", HOUSEHOLDS, "metod=likelihood"], "Did you mean 'method'"),
        (["call", "IHOR_FORECAST", HOUSEHOLDS, "soon"], "to_year cannot be 'soon'"),
        (["call", "IHOR_FORECAST", HOUSEHOLDS, "2030", "to_year=2031"], "given twice"),
        (["call", "IHORC_FIT", HOUSEHOLDS, "2050", "-0.1"], "epsilon cannot be"),
        (["call", "IHOR_FIT", "a", "b", "c"], "too many arguments"),
        (["new", "size"], "Did you mean 'sizes'"),
        (["run", "absent.xlsx"], "absent.xlsx"),
        (["run", "absent.xlsx", "--set", "seed"], "NAME=VALUE"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(arguments, message):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_functions_lists_all_and_explains_one():
    listed = cli("functions")[1]
    assert all(function.signature in listed for function in catalog.functions().values())
    assert "Default: 0.01" in " ".join(cli("functions", "ihorc_fit")[1].split())
