import datetime as dt
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from tests.tables.reading import RATES, SERIES, read, refusal, warned
from xlhh import limits
from xlhh.errors import InputError
from xlhh.tables import UNCALCULATED, CellError, read_book, read_records, to_grid, write_csv

CLEAN = {"Almería 2001": 1.5, "Almería 2002": 2.5}


def saved(tmp_path, content, name="table.csv"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize(("separator", "newline"), [(";", "\r\n"), ("\t", "\n"), ("|", "\r"), ("   ", "\n")])
def test_text_is_read_in_any_usual_encoding_and_separator(tmp_path, encoding, separator, newline):
    text = "provincia;año;valor\nAlmería;2001;1,5\nAlmería;2002;2,5\n"
    text = text.replace(";", separator).replace("\n", newline)
    assert warned(saved(tmp_path, text.encode(encoding)), SERIES) == (CLEAN, "")


def test_another_code_page_is_reported_and_can_be_named(tmp_path):
    path = saved(tmp_path, "provincia,fecha,valor\nAlmería,2001,1.5\nAlmería,2002,2.5".encode("cp850"))
    assert "set encoding" in warned(path, SERIES)[1]
    assert read(path, SERIES, encoding="cp850") == CLEAN
    assert "no encoding" in refusal(path, SERIES, encoding="klingon").cause


def test_addresses_count_the_lines_above_the_table(tmp_path):
    path = saved(tmp_path, "sep=;\nTitle, with, commas\n\nyear;n\n2001;1\n2002;abc\n")
    assert refusal(path, SERIES).cell == "table.csv!B6"


def test_a_decimal_comma_in_a_comma_separated_file_is_not_cut_off(tmp_path):
    assert "separator" in refusal(saved(tmp_path, "year,rate\n2001,1,5\n2002,2,5\n"), SERIES).remedy


def test_a_reference_names_a_sheet_and_a_range(tmp_path):
    rows = [["year", "n", None, "other"], [2001, 1, None, 9], [2002, 2], [2003, 3]]
    path = workbook(tmp_path / "a!b.xlsx", **{"Bob's data": rows, "notes": [["text"]]})
    assert len(read(f"{path}!'Bob''s data'!A:B", SERIES)) == 3
    assert read(f"{path}!bob's data!$A$1:$B$2", SERIES) == {"2001": 1}
    assert to_grid(f"{path}!Bob's data!B2:B1048576", "x").address(1, 0) == "Bob's data!B3"
    assert to_grid(path, "notes").cells.tolist() == [["text"]]
    assert "several sheets" in refusal(path).cause
    assert "'notes'" in refusal(f"{path}!nots").remedy
    assert "not a range" in refusal(f"{path}!notes!A1:").cause
    assert "no file" in refusal(r"C:\nowhere\book.xlsx!Sheet").cause


def test_errors_and_formulas_without_a_result_are_not_blanks(tmp_path):
    path = workbook(tmp_path / "book.xlsx", data=[[1, "=A1+1", "#DIV/0!", dt.date(2001, 1, 1), "001"]])
    assert read_book(path)["data"].cells.tolist() == [
        [1, UNCALCULATED, CellError("#DIV/0!"), dt.date(2001, 1, 1), "001"]
    ]


@pytest.mark.parametrize(("result", "cell"), [(5, 5), (0, UNCALCULATED), ("#N/A", CellError("#N/A"))])
def test_a_formula_gives_its_stored_result_but_not_a_placeholder(tmp_path, result, cell):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_formula("B2", "=2+3", None, result)
    assert to_grid(tmp_path / "book.xlsx", "x").cells[1, 1] == cell


def ods(tmp_path, rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("content.xml", f'<x {spaces}><table:table table:name="s">{rows}</table:table></x>')
    return tmp_path / "book.ods"


def test_ods_repeats_errors_and_trailing_blanks(tmp_path):
    path = ods(
        tmp_path,
        '<table:table-row><table:table-cell table:number-columns-repeated="2" office:value-type="float" '
        'office:value="1.5"/><table:table-cell office:value-type="string" office:string-value="">'
        "<text:p>#DIV/0!</text:p></table:table-cell></table:table-row>"
        '<table:table-row table:number-rows-repeated="1048575">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>',
    )
    assert to_grid(path, "x").cells.tolist() == [[1.5, 1.5, CellError("#DIV/0!")]]


PX = """CHARSET="ANSI";\nTITLE="a; b";\nSTUB="provincia";\nSTUB[en]="province";\nHEADING="año";
VALUES("provincia")="Alme"\n"ría","Jaén; sur";\nVALUES[en]("province")="x","y";\nVALUES("año")="2001","2002";
DATA=\n1.500 2.500\n".." "...";"""
JSON_STAT = {
    "id": ["geo", "time"],
    "dimension": {
        "geo": {"category": {"index": {"J": 1, "A": 0}, "label": {"J": "Jaén", "A": "Almería"}}},
        "time": {"category": {"index": ["2001", "2002"]}},
    },
    "value": {"1": 2.5, "0": 1.5},
}
EUROSTAT = "freq,geo\\TIME_PERIOD\t2001 \t2002 \t2003 \nA,Almería\t1.5 b\t2.5 \t: c\n"


@pytest.mark.parametrize("content", [PX, json.dumps(JSON_STAT), json.dumps({"dataset": JSON_STAT}), EUROSTAT])
def test_statistical_formats_are_told_by_their_content(tmp_path, content):
    assert read(saved(tmp_path, content, "download"), SERIES) == CLEAN


def test_a_cube_that_lacks_values_is_refused(tmp_path):
    assert "call for 4 values and it has 3" in refusal(saved(tmp_path, PX.replace(' "..."', ""))).cause


def test_the_mortality_database_s_year_of_new_borders_is_read_once(tmp_path):
    text = "Land, Population\n\n  Year  Age  Female  Male\n  1959-  0  1.000  2.000\n  1959+  0  3.000  .\n"
    figures, warnings = warned(saved(tmp_path, text), RATES)
    assert figures == {"1959 female 0": 3}
    assert "borders" in warnings


def test_a_stray_cell_far_away_is_refused_before_memory_is_taken(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    assert "over the limit" in refusal(tmp_path / "book.xlsx").cause
    cell = (
        '<table:table-cell table:number-columns-repeated="16384" office:value-type="float" office:value="1"/>'
    )
    path = ods(tmp_path, f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>')
    assert "over the limit" in refusal(path).cause


def test_a_line_that_never_ends_is_refused(tmp_path):
    assert "columns, over the limit" in refusal(saved(tmp_path, "1," * 500_000)).cause


def test_a_workbook_is_measured_unzipped(tmp_path, monkeypatch):
    path = workbook(tmp_path / "book.xlsx", data=[[1] * 50] * 100)
    monkeypatch.setattr(limits, "BYTES", 2 * path.stat().st_size)
    assert "unzipped" in refusal(path).cause


def test_csv_keeps_full_precision_and_text_that_cannot_run(tmp_path):
    names = ["=1+1", "@x", "+a", "-b", "'=c", "001", "5-9", 'a,"b"', "a;=b", "it's", "two\nlines"]
    frame = pd.DataFrame({"=name": names, "n": [0.1 + 0.2, None, -1e-300, *range(8)]})
    stream = io.StringIO()
    write_csv(frame, stream)
    assert stream.getvalue().startswith("'=name,n\n'=1+1,0.30000000000000004\n'@x,\n'+a,-1e-300\n'-b,")
    records = read_records(saved(tmp_path, stream.getvalue()), "x")
    assert records.text("name") == names
    assert pd.Series(records.numbers("n", blank_ok=True)).equals(frame["n"])


def test_a_folder_is_not_a_file(tmp_path):
    with pytest.raises(InputError, match="no file"):
        to_grid(tmp_path, "x")
