import datetime as dt

import numpy as np
import pandas as pd
import pytest

from tests.tables.reading import RATES, SERIES, SIZES, read, refusal, rows, warned
from xlhh.arrays import Band
from xlhh.tables import Schema, read_table

CLEAN = {"2001 1": 10, "2001 2": 20, "2001 3+": 30, "2002 1": 11, "2002 2": 21, "2002 3+": 31}
SIZE_LAYOUTS = {
    "wide": "year|1|2|3+\n2001|10|20|30\n2002|11|21|31",
    "blank corner": "|1|2|3+\n2001|10|20|30\n2002|11|21|31",
    "descending": "Año|3 o más|2|1\n2002|31|21|11\n2001|30|20|10",
    "years across": "size|2001|2002\n1|10|11\n2|20|21\n3+|30|31",
    "years across, blank corner": "|2002|2001\nUna persona|11|10\nDos personas|21|20\nTres o más|31|30",
    "years across, any corner": "Hogares|2001|2002\n1|10|11\n2|20|21\n3+|30|31",
    "long": "size|year|n\n1|2001|10\n2|2001|20\n3+|2001|30\n1|2002|11\n2|2002|21\n3+|2002|31",
    "long, value first": "n|size|year\n10|1|2001\n20|2|2001\n30|3+|2001\n11|1|2002\n21|2|2002\n31|3+|2002",
    "long, odd headers": "a|b|c\n2001|1|10\n2001|2|20\n2001|3+|30\n2002|1|11\n2002|2|21\n2002|3+|31",
    "long, no headers": "2001|1|10\n2001|2|20\n2001|3+|30\n2002|1|11\n2002|2|21\n2002|3+|31",
    "long, sizes headed persons": (
        "Año|Personas|Hogares\n2001|1|10\n2001|2|20\n2001|3+|30\n2002|1|11\n2002|2|21\n2002|3+|31"
    ),
    "label once": "year|size|n\n2001|1|10\n|2|20\n|3+|30\n2002|1|11\n|2|21\n|3+|31",
    "headings": "size|n\n2001\n1|10\n2|20\n3+|30\n2002\n1|11\n2|21\n3+|31",
    "headings with totals": "size|n\n2001|60\n1|10\n2|20\n3+|30\n2002|63\n1|11\n2|21\n3+|31",
    "titles and notes": (
        "Table 1\nUpdated:|2024\n~\nyear|1|2|3+\n2001|10|20|30\n2002|11|21|31\n~\nSource:|INE|2024\n(1) Note"
    ),
    "blank rows and columns": "~\n|year||1|2||3+\n~\n|2001||10|20||30\n~\n|2002||11|21||31",
    "two header rows": "year|Persons in household\n|1|2|3+\n2001|10|20|30\n2002|11|21|31",
    "repeated header": "year|1|2|3+\n2001|10|20|30\n~\nyear|1|2|3+\n2002|11|21|31",
    "totals": "year|Total|1|2|3+\n2001|60|10|20|30\n2002|63|11|21|31\nTotal|123|21|41|61",
    "grand total": "year|size|n\n2001|1|10\n|2|20\n|3+|30\n2002|1|11\n|2|21\n|3+|31\nTotal||123",
    "lettered headers": "year|X1|X2|X3+\n2001|10|20|30\n2002|11|21|31",
    "percent headers": "Año|% 1 persona|% 2 personas|3 o más %\n2001|10,000|20|30\n2002|11|21|31",
    "units row": "year|1|2|3+\n|-|-|-\n2001|10|20|30\n2002|11|21|31",
    "other columns": "year|1|2|3+|Mean size|Flag\n2001|10|20|30|2.5|p\n2002|11|21|31|2.4|",
    "flags between": "size|2001||2002|\n1|10|b|11|\n2|20||21|p\n3+|30|b|31|p",
    "prefixed headers": "year|size_1|size_2|size_3plus\n2001|10|20|30\n2002|11|21|31",
    "joined headers": "|2001 Estimate|2001 CV|2002 Estimate|2002 CV\n1|10|3|11|4\n2|20|3|21|4\n3+|30|3|31|4",
    "row numbers": "|year|1|2|3+\n0|2001|10|20|30\n1|2002|11|21|31",
    "pandas row numbers": "Unnamed: 0|year|1|2|3+\n0|2001|10|20|30\n1|2002|11|21|31",
    "year without figures": "year|1|2|3+\n2000\n2001|10|20|30\n2002|11|21|31\n2003",
    "subtotal": "year|1|2+|2|3+\n2001|10|50|20|30\n2002|11|52|21|31",
    "Eurostat sheet": (
        "Unit|Percent\n~\nTIME|2001|2002\nN_PERSON (Labels)\n"
        "1|10|11\n2|20|21\n3+|30|31\n~\nSpecial value\n:|not available"
    ),
}


@pytest.mark.parametrize("layout", SIZE_LAYOUTS)
def test_size_layouts_read_as_the_clean_table(layout):
    assert read(SIZE_LAYOUTS[layout]) == CLEAN


ACTIVITY = {"2020 male 16-19": 11, "2020 male 20+": 12, "2020 female 16-19": 13, "2020 female 20+": 14}
RATE_LAYOUTS = {
    "sexes across": (
        "Año|Edad|Ambos sexos|Hombres|Mujeres\n2020|De 16 a 19 años|9|11|13\n2020|20 y más|9|12|14"
    ),
    "merged header": "|Hombres||Mujeres|\nAño|16-19|20+|16-19|20+\n2020|11|12|13|14",
    "year over sexes": "Age|2020|\n|Men|Women\n16-19|11|13\n20+|12|14",
    "joined header": "age|male_2020|female_2020\nY16-19|11|13\nY_GE20|12|14",
    "sex and age joined": "year|Men 16-19|Men 20+|Women 16-19|Women 20+\n2020|11|12|13|14",
    "headings": "|2020\nHombres\nTotal|9\n16-19|11\n20+|12\nMujeres\nTotal|9\n16-19|13\n20+|14",
    "nested headings": "age|rate\n2020\nMen\n16-19|11\n20+|12\nWomen\n16-19|13\n20+|14",
    "year in a title": "Time:||2020\n~\nage|Men|Women\n16-19|11|13\n20+|12|14",
    "stacked tables": "Men\nage|2020\n16-19|11\n20+|12\n~\nWomen\nage|2020\n16-19|13\n20+|14",
    "codes with labels": "age|TIME|M:Males|F:Females\nY16-19:16 to 19|2020|11|13\nY_GE20:20+|2020|12|14",
    "codes beside labels": "AGE|Age|Time|Men|Women\n1619|16 to 19|2020|11|13\n2099|20+|2020|12|14",
    "H and M": "periodo|sexo|edad|tasa\n2020|H|16-19|11\n2020|H|20+|12\n2020|M|16-19|13\n2020|M|20+|14",
    "M and F": "year|sex|age|rate\n2020|M|16-19|11\n2020|M|20+|12\n2020|F|16-19|13\n2020|F|20+|14",
    "letters across": "year|age|M|F\n2020|16-19|11|13\n2020|20+|12|14",
    "beside counts": (
        "year|sex|age|population|rate\n2020|M|16-19|5|11\n2020|M|20+|5|12\n2020|F|16-19|5|13\n2020|F|20+|5|14"
    ),
    "total as 16+": "year|sex|16+|16-19|20+\n2020|male|9|11|12\n2020|female|9|13|14",
    "ages headed años": (
        "Periodo|Sexo|Años|Valor\n2020|H|16-19|11\n2020|H|20+|12\n2020|M|16-19|13\n2020|M|20+|14"
    ),
}


@pytest.mark.parametrize("layout", RATE_LAYOUTS)
def test_rate_layouts_read_as_the_clean_table(layout):
    assert read(RATE_LAYOUTS[layout], RATES) == ACTIVITY


def test_a_bare_block_is_years_by_sizes_from_one():
    assert read(np.array([[0.5, 0.5], [0.4, 0.6]])) == {"1 1": 0.5, "1 2": 0.5, "2 1": 0.4, "2 2": 0.6}


def test_counts_that_could_be_years_are_not_taken_for_a_header_or_a_first_column():
    assert read([[1900, 2100, 1800], [1950, 2080, 1790], [1930, 2060, 1770]])["1 1"] == 1900


def test_a_first_column_of_years_needs_no_header():
    assert read([[2001, 5, 6], [2002, 7, 8]]) == {"2001 1": 5, "2001 2": 6, "2002 1": 7, "2002 2": 8}


def test_years_may_be_counted_from_one():
    assert read("t|1|2|3\n1|1|2|3\n2|4|5|6")["2 3"] == 6


def test_a_numbered_dimension_may_follow_the_values():
    table = [["year", "n", "path"], *([2001, 7, path] for path in range(500))]
    assert read(table, Schema(("year",), ("path",)))["2001 499"] == 7


def test_a_first_row_of_small_counts_is_not_a_second_header():
    table = [["territory", "year", 1, 2, 3], ["A", 2001, 1, 2, 3], ["A", 2002, 2, 3, 4]]
    assert read(table)["A 2001 3"] == 3


def test_frames_read_alike_however_they_are_indexed():
    long = pd.DataFrame([(*key.split(), n) for key, n in CLEAN.items()], columns=["year", "size", "n"])
    long["year"] = long["year"].astype(int)
    wide = long.pivot(index="year", columns="size", values="n")
    unnamed = wide.rename_axis(index=None, columns=None)
    dated = unnamed.set_axis(pd.to_datetime(["2001-01-01", "2002-01-01"]))
    series = long.set_index(["year", "size"])["n"]
    for frame in (long, long[::-1], wide, wide.T, unnamed, unnamed.T, dated, series, long.convert_dtypes()):
        before = frame.copy()
        assert read(frame) == CLEAN
        assert frame.equals(before)


def test_frames_with_two_levels_of_columns_are_read():
    long = pd.DataFrame(
        [(*k.split(), n) for k, n in ACTIVITY.items()], columns=["year", "sex", "age", "rate"]
    )
    for index in ("year", "sex", "age"):
        across = [name for name in ("year", "sex", "age") if name != index]
        assert read(long.pivot(index=index, columns=across, values="rate"), RATES) == ACTIVITY


@pytest.mark.parametrize("name", ["NA", "001", "Total", "=1+1", "5-9", "Source", "Isla", "2001", "Mean", "-"])
def test_any_name_is_a_territory(name):
    table = [["territory", "year", "value"], [name, 2001, 1], ["B", 2001, 2], [name, 2002, 3]]
    assert read(table, SERIES) == {f"{name} 2001": 1, "B 2001": 2, f"{name} 2002": 3}


def test_territories_may_run_across():
    figures, warnings = warned("year|Sevilla|Upper Austria|Total Nacional\n2001|1|2|3", SERIES)
    assert figures == {"Sevilla 2001": 1, "Upper Austria 2001": 2, "Total Nacional 2001": 3}
    assert "read as a territory" in warnings


def test_positions_may_run_across_and_lose_their_total():
    table = "year|alone|with partner|Total\n2001|1|2|3"
    assert read(table, Schema(("year", "position"))) == {"2001 alone": 1, "2001 with partner": 2}


def test_a_name_stands_for_its_code_unless_two_places_share_it():
    table = "Código municipio|Municipio|2001\n01001|Mieres|1\n17105|Mieres|2\n41091|Sevilla|3"
    assert read(table, SERIES) == {"01001 Mieres 2001": 1, "17105 Mieres 2001": 2, "Sevilla 2001": 3}


def test_nested_territories_take_the_finest_name_given():
    table = "Total Nacional|Comunidades|Provincias|Periodo|Total\nEspaña|||2001|9\nEspaña|Aragón||2001|5\n"
    table += "España|Aragón|Teruel|2001|2\nEspaña|Murcia||2001|4"
    assert read(table, SERIES) == {"España 2001": 9, "Aragón 2001": 5, "Teruel 2001": 2, "Murcia 2001": 4}


def test_territories_may_head_blocks_of_years():
    table = "|1|2+\nNorth\n2001|1|2\n2002|3|4\nSouth\n2001|5|6\n2002|7|8"
    assert read(table)["South 2002 2+"] == 8


def test_a_territory_spelt_in_two_ways_is_one_unless_both_have_the_same_years():
    figures, warnings = warned("territory|year|n\nCádiz|2001|1\nCADIZ|2002|2", SERIES)
    assert figures == {"Cádiz 2001": 1, "Cádiz 2002": 2}
    assert "'CADIZ' as 'Cádiz'" in warnings
    assert len(read("territory|year|n\nCádiz|2001|1\nCADIZ|2001|2", SERIES)) == 2


def test_results_read_back_with_their_title_note_and_warnings():
    table = rows("Forecast\nShares, with 80% intervals\nterritory|year|size|share|lower|upper|warnings")
    table += [["All", 2030, 1, 0.4, 0.3, 0.5, "A gap in 2011"], ["All", 2030, "2+", 0.6, 0.5, 0.7, None]]
    result = read_table(table, SIZES, "shares")
    assert (result.values.tolist(), result.measure, result.unit) == ([0.4, 0.6], "share", None)


def test_the_best_measure_is_read_among_several():
    table = "year|mean|median|lower|upper\n2030|5|4|1|9"
    assert read(table, Schema(("year",), measures=("population", "median", "mean"))) == {"2030": 4}


def test_a_column_of_persons_is_a_measure_and_not_a_sex():
    table = read_table(rows("year|persons\n2001|5"), Schema(("year",), ("sex",), ("persons",)), "data")
    assert (list(table.axes), table.measure) == (["year"], "persons")


def test_two_value_columns_are_never_guessed_between():
    table = "year|births|deaths\n2001|1|2"
    assert "select" in refusal(table, SERIES).remedy
    assert read(table, SERIES, select="deaths") == {"2001": 2}
    assert read(table, SERIES, columns="births=value") == {"2001": 1}
    assert read(table, SERIES, columns="B=ignore") == {"2001": 2}


def test_select_picks_by_meaning_and_suggests_a_near_label():
    table = "Sexo|Provincias|Periodo|Total\nHombres|41 Sevilla|2001T1|1\nMujeres|41 Sevilla|2001T1|2\n"
    table += "Mujeres|11 Cádiz|2001T1|3\nMujeres|11 Cádiz|2002T1|4"
    assert read(table, SERIES, select="sex=female; provincias=cadiz; year=2001") == {"11 Cádiz 2001": 3}
    assert "Mujeres" in refusal(table, SERIES, select="Sexo=Mujres").remedy


def test_an_extra_dimension_gives_its_total_with_a_warning():
    table = "territory|year|Nacionalidad|n\nA|2001|Total|3\nA|2001|Española|2\nA|2001|Extranjera|1"
    figures, warnings = warned(table, SERIES)
    assert figures == {"A 2001": 3}
    assert "'Total' is read" in warnings


def test_the_setting_columns_names_a_role():
    table = "Wann|Wo|n\n7|12|1\n8|12|2"
    assert read(table, SERIES, columns="Wann=year; B=territory") == {"12 7": 1, "12 8": 2}
    assert "territory" in refusal(table, SERIES, columns="Wo=teritory").remedy
    assert "Wer" in warned(table, SERIES, columns="Wann=year; B=territory; Wer=sex")[1]


def test_quarters_are_averaged_and_a_part_year_is_reported():
    table = "Periodo|Total\n2023T1|9\n" + "\n".join(f"2022T{q}|{q}" for q in (4, 3, 2, 1))
    figures, warnings = warned(table, SERIES)
    assert figures == {"2022": 2.5, "2023": 9}
    assert "for 2023." in warnings


def test_a_year_s_own_figure_comes_before_its_quarters():
    assert read("year|quarter|n\n2022|Total|7\n2022|Q1|1\n2022|Q2|2", SERIES) == {"2022": 7}


def test_a_table_without_a_schema_keeps_its_quarters_and_reads_back():
    table = rows("Periodo|Total\n" + "\n".join(f"2022T{q}|{q}" for q in (1, 2, 3, 4)))
    shown = read_table(table, None, "data").to_frame()
    assert shown.iloc[-1].tolist() == [2022, "2022Q4", 4]
    assert read(shown, SERIES) == {"2022": 2.5}


def test_dates_stand_for_their_years():
    table = [["date", "n"], [dt.datetime(2001, 12, 31), 1], [dt.date(2002, 12, 31), 2]]
    assert warned(table, SERIES) == ({"2001": 1, "2002": 2}, "")
    assert read([["date", "n"], [36892.0, 1], [37257.0, 2]], SERIES) == {"2001": 1, "2002": 2}
    assert read("date|n\n1/1/99|1\n1/1/00|2", SERIES) == {"1999": 1, "2000": 2}


def test_rare_sizes_stay_in_their_open_class():
    table = "year|1|2|3|4|5|6+|6|7+\n2001|1|1|1|1|1|5|3|2"
    figures, warnings = warned(table)
    assert (figures["2001 6+"], len(figures)) == (5, 6)
    assert "6 and 7+" in warnings


def test_series_that_end_in_different_sizes_share_the_lower_open_class():
    table = "territory|year|size|n\nA|2001|1|1\nA|2001|2+|2\nB|2001|1|3\nB|2001|2|4\nB|2001|3+|5"
    assert read(table) == {"A 2001 1": 1, "A 2001 2+": 2, "B 2001 1": 3, "B 2001 2+": 9}


def test_the_finest_ages_that_every_year_has_are_kept():
    schema = Schema(("year", "age"))
    table = "year|0-79|80+|80-89|90+|0-89\n2001|9|3|{}|{}|11\n2002|9|3|2|1|11"
    assert set(read(table.format(2, 1), schema)) >= {"2001 0-79", "2001 80-89", "2002 90+"}
    table = "year|0-79|80+|80-89|90+\n2001|9|3|:|:\n2002|9|3|2|1"
    assert read(table, schema) == {"2001 0-79": 9, "2001 80+": 3, "2002 0-79": 9, "2002 80+": 3}


def test_one_gap_does_not_reduce_the_ages_to_their_subtotal():
    table = "year|16-64|16-24|25-64|65+|16+\n2001|7|5|8|1|6\n2002|7|:|8|1|6"
    assert read(table, Schema(("year", "age")))["2002 25-64"] == 8


def test_the_numbers_may_be_the_first_column():
    assert read("rate|sex|date\n1.5|male|2001-01-01\n2.5|male|2002-01-01", SERIES) == {
        "2001": 1.5,
        "2002": 2.5,
    }


def test_a_territory_called_total_is_kept_with_a_warning():
    figures, warnings = warned("territory|2001\nA|1\nTotal|1", SERIES)
    assert (len(figures), "data!A3: 'Total'" in warnings) == (2, True)


def test_labels_that_may_be_territories_are_not_merged_unnoticed():
    assert "A=territory" in warned("Nombre|year|n\nA|2001|1\nB|2002|2", SERIES)[1]


def test_sizes_that_miss_their_total_are_reported():
    assert "add up to 30, but their total is 60" in warned("year|1|2|Total\n2001|10|20|60")[1]


def test_an_age_that_is_only_a_total_is_no_dimension():
    table = read_table(
        rows("year|sex|age|n\n2001|total|all|-5"), Schema(("year",), ("sex", "age"), (), True), "x"
    )
    assert table.axes == {"year": (2001,), "sex": ("total",)}


@pytest.mark.parametrize(
    ("table", "schema", "cell", "cause"),
    [
        ("year|1|2+\n2001|1|2\n2002|x1|2", SIZES, "B3", "'x1' is not a number"),
        ("year|1|2+\n2001|one|two\n2002|1|2", SIZES, "B2", "'one' is not a number"),
        ("year|1|2+\n2001|1|2\n2002|one|two", SIZES, "B3", "'one' is not a number"),
        ("year|1|2+\n2001|1|a\n2002|1|b", SIZES, "C2", "'a' is not a number"),
        ("sex|age|2001\nmale|0|none yet\nmale|1|2", RATES, "C2", "not a number"),
        ("territory|sex|n\nA|male|abc\nB|female|2\nB|male|2", Schema(("sex",)), "C2", "not a number"),
        ("territory|sex|n\nA|male|1\nA|female|2\nB|male|abc", Schema(("sex",)), "C4", "not a number"),
        ("year|1|2+\n2001|1|#¡VALOR!", SIZES, "C2", "#¡VALOR!"),
        ("year|1|2+\n#REF!|1|2\n2002|1|2", SIZES, "A2", "#REF!"),
        ("year|1|#REF!|3+\n2001|1|2|3", SIZES, "C1", "#REF!"),
        ("year|1|2+\n2001|1|-2", SIZES, "C2", "negative"),
        ("year|1|2+\n2001|1|2\n2001|3|4", SIZES, "A3", "also in data!A2"),
        ("size|2001|2001\n1|1|2\n2+|3|4", SIZES, "C1", "also in data!B1"),
        ("year|1|2+\n2001|1|2\n|3|4", SIZES, "A3", "year is missing"),
        ("year|1|2+\n2001|1|2\n2O02|3|4", SIZES, "A3", "not a year"),
        ("year|1|2+\n2001|1|2\n202|3|4\n2003|3|4", SIZES, "A3", "not a year"),
        ("year|1|2|3 o mss\n2001|1|2|3", SIZES, "D1", "not like those beside it"),
        ("year|1|2|tree|4+\n2001|1|2|3|4", SIZES, "D1", "not like those beside it"),
        ("year|1|2+\n2001|1|2\n2002|3|4|5", SIZES, "D3", "no header"),
        ("year|sex|15-19|18-24\n2001|male|1|2", RATES, "D1", "overlaps 15-19, in data!C1"),
        ("year|age|rate\n2001|15-19|1", RATES, "A1:C1", "by sex"),
        ("año|sexo|edad|tasa\n2001|M|20|1", RATES, "B2", "either sex"),
        ("geo|2001|2002\nA|1|2\ngeo|2003|2004\nB|1|2", SERIES, "A3", "Another table"),
        ("year|1|2+||year|1|2+\n2001|1|2||1991|3|4\n2002|1|2||1992|3|4", SIZES, "E2", "Another table"),
    ],
)
def test_a_fault_names_its_cell_its_cause_and_a_remedy(table, schema, cell, cause):
    error = refusal(table, schema)
    assert error.cell == f"data!{cell}"
    assert cause in error.cause
    assert error.remedy


def test_a_table_knows_where_its_labels_stand():
    table = read_table(rows("year|1|2+\n2001|1|2\n2002|3|4"), SIZES, "data").select(year=2002)
    assert (table.label_cell("year", 2002), table.label_cell("size", Band(2, None))) == ("data!A3", "data!C1")


def test_all_faults_are_found_in_one_pass():
    error = refusal("year|1|2+\n2001|abc|-1\n2001|#N/A|2\n20x3|1|2")
    cells = {fault.cell for fault in (error, *error.others)}
    assert cells == {"data!B2", "data!C2", "data!A3", "data!B3", "data!A4"}


@pytest.mark.parametrize(
    "empty", [[], [[]], [[None]], [["year", "1", "2+"]], [["text"]], pd.DataFrame(), 5, None]
)
def test_what_holds_no_table_is_refused(empty):
    assert "data" in refusal(empty).cause
