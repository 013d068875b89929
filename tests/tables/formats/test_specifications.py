"""Formats against their specifications."""

import gzip
import json
import zipfile

import pytest

from tests.tables.reading import SERIES, read, refusal
from xlhh import limits
from xlhh.errors import InputError
from xlhh.tables import Schema, read_records, read_table

CSV = b"year,value\n2001,1.5\n2002,2.5\n"
PX = 'CHARSET="ANSI";STUB="geo";HEADING="year";VALUES("geo")="A","B","C";VALUES("year")="2001","2002";'


def saved(folder, content, name="table"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def zipped(folder, **members):
    with zipfile.ZipFile(folder / "table.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return folder / "table.zip"


def test_an_archive_of_one_table_opens_and_one_of_two_is_refused(tmp_path):
    for path in (saved(tmp_path, gzip.compress(CSV)), zipped(tmp_path, table=CSV, table_MetaData="About")):
        assert read(path, SERIES) == {"2001": 1.5, "2002": 2.5}
    assert "men.csv and women.csv" in refusal(zipped(tmp_path, men=CSV, women=CSV)).cause
    assert "damaged" in refusal(saved(tmp_path, gzip.compress(CSV)[:-9])).cause


def test_an_archive_is_held_to_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 2000)
    for path in (saved(tmp_path, gzip.compress(CSV * 500)), zipped(tmp_path, table=CSV * 500)):
        assert "over the limit" in refusal(path).cause


def test_a_sparse_pc_axis_file_has_zeros_in_the_rows_that_it_leaves_out(tmp_path):
    text = PX + 'CODES("geo")="1","2","3";KEYS("geo")=CODES;\nDATA=\n"3",5 "-"\n"1",7 "..";'
    assert read(saved(tmp_path, text), SERIES) == {
        "A 2001": 7,
        "B 2001": 0,
        "B 2002": 0,
        "C 2001": 5,
        "C 2002": 0,
    }
    assert "'4'" in refusal(saved(tmp_path, text.replace('\n"3"', '\n"4"'))).cause


def test_pc_axis_states_its_quantity_unit_and_date(tmp_path):
    text = PX + 'CONTENTS="Population";UNITS="thousands";REFPERIOD="31 December";\nDATA=1 2 3 4 5 6;'
    table = read_table(saved(tmp_path, text), None, "data")
    assert (table.quantity, table.scale, table.date) == ("persons", 1000, (12, 31))


def test_each_measure_of_json_stat_has_its_own_unit(tmp_path):
    units = {"P": {"label": "persons", "multiplier": 3}, "D": {"label": "persons"}}
    measures = {"index": ["P", "D"], "label": {"P": "Population", "D": "Deaths"}, "unit": units}
    dimensions = {"year": {"category": {"index": ["2001"]}}, "concept": {"category": measures}}
    path = saved(tmp_path, json.dumps({"id": list(dimensions), "dimension": dimensions, "value": [5, 60]}))
    for quantity, scale, value in (("persons", 1000, 5), ("deaths", 1, 60)):
        table = read_table(path, Schema(("year",), quantities=(quantity,)), "data")
        assert (table.scale, table.values.tolist()) == (scale, [value])


@pytest.mark.parametrize("flag", [": @C", ": m", ": c", ":", ": bu"])
def test_eurostat_s_flags_leave_a_figure_missing(tmp_path, flag):
    assert read(saved(tmp_path, f"freq,geo\\time\t2001\t2002\nA,ES\t1.234 b\t{flag}\n"), SERIES) == {
        "ES 2001": 1.234
    }


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman", "cp1252"])
def test_a_list_in_another_code_page_is_read_rightly_or_refused(tmp_path, encoding):
    path = saved(tmp_path, "id;educación;año\n1;Almería;2020\n".encode(encoding))
    assert read_records(path, "persons").text("education") == ["Almería"]
    path = saved(tmp_path, "id;cónyuge\n1;Almería\n".encode(encoding))
    if encoding == "cp1252":
        assert read_records(path, "persons").has("conyuge")
    else:
        with pytest.raises(InputError, match="encoding"):
            read_records(path, "persons")
