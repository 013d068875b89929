"""Small inputs in the layouts of offices, with invented figures. Each line of cases.csv is a call.

In the result's rows with the labels `where`, `column` has `value`: `any` is any number, and `none` means that
there is no such row. A notice must match `warns`. A notice or refusal that matches `or_says` is right too.
"""

import csv
import re
from pathlib import Path

import pytest

from xlhh import catalog
from xlhh.errors import XlhhError
from xlhh.settings import Entry

FOLDER = Path(__file__).with_name("cases")
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))


def call(name, arguments):
    function = catalog.find_function(name)
    given = [str(FOLDER / word) if "." in word else word for word in arguments if "=" not in word]
    entries = [Entry(*word.split("=")) for word in arguments if "=" in word]
    return function.call(dict(zip((a.name for a in function.arguments), given, strict=False)), entries)


@pytest.mark.parametrize(
    "case", CASES, ids=lambda case: case["arguments"].replace(" mortality.csv fertility.csv", "")
)
def test_a_case_gives_its_right_result(case):
    try:
        result = call(case["function"], case["arguments"].split())
    except XlhhError as error:
        if not case["or_says"]:
            raise
        assert re.search(case["or_says"], str(error))
        return
    said = "\n".join(map(str, result.warnings))
    if not case["value"]:
        assert re.search(case["or_says"], said)
        return
    rows = result.frame
    for column, label in (pair.split("=") for pair in case["where"].split(",")):
        rows = rows[rows[column].astype(str) == label] if column in rows else rows[:0]
    assert re.search(case["warns"], said)
    if case["value"] == "none":
        assert rows.empty
    elif case["value"] == "any":
        assert rows[case["column"]].notna().any()
    else:
        assert rows[case["column"]].tolist() == [pytest.approx(float(case["value"]), rel=1e-4)]
