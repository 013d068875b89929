"""Spanish as users meet it: what chooses it, what is accepted, and what stays as it is."""

import plistlib
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, cli, fill_in, result_table, sheet_text
from xlhh import catalog, jobs, messages
from xlhh.demography.scenarios import find_scenario
from xlhh.errors import InputError
from xlhh.locale import choice
from xlhh.sheets.intake import take_inputs
from xlhh.tables import Grid, Origin, read_book

ROWS = [[year, 300 + 7 * at, 400 + at * at, 500 - 3 * at] for at, year in enumerate(range(2010, 2018))]
OWN = [["territorio", "año", 1, 2, "3+"], *([name, *row] for name in ("Spain", "High") for row in ROWS)]


@pytest.fixture
def system(monkeypatch):
    """A machine that states no language."""
    for name in ("XLHH_LANGUAGE", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(choice, "_system", choice._system.__wrapped__)
    monkeypatch.setattr(choice, "_host", "")
    monkeypatch.setattr(sys, "platform", "linux")
    return monkeypatch


@pytest.fixture
def spanish(monkeypatch):
    monkeypatch.setenv("XLHH_LANGUAGE", "es")


def template(kind, folder, **sheets):
    """A Spanish template's sheets, with some replaced."""
    grids = read_book(xlhh.new(kind, folder / "libro.xlsx", language="es"))
    return {**grids, **{name: Grid.from_rows(rows, Origin(name)) for name, rows in sheets.items()}}


def test_the_variable_comes_before_the_host_and_the_host_before_the_system(system):
    assert messages.language() == "en"
    system.setenv("LANG", "es_ES.UTF-8")
    assert messages.language() == "es"
    messages.set_host_language("de-DE")
    assert messages.language() == "en"
    system.setenv("XLHH_LANGUAGE", "ES")
    assert messages.language() == "es"


@pytest.mark.parametrize(("host", "language"), [(3082, "es"), ("2058", "es"), ("es-419", "es"), (1033, "en")])
def test_hosts_give_a_tag_or_a_number(system, host, language):
    messages.set_host_language(host)
    assert messages.language() == language


def test_a_mac_states_its_language_in_its_preferences(system, tmp_path):
    system.setattr(sys, "platform", "darwin")
    system.setattr(choice.Path, "home", lambda: tmp_path)
    assert messages.language() == "en"
    (folder := tmp_path / "Library" / "Preferences").mkdir(parents=True)
    (folder / ".GlobalPreferences.plist").write_bytes(plistlib.dumps({"AppleLanguages": ["es-ES", "en"]}))
    assert messages.language() == "es"


def test_a_formula_in_english_reads_no_catalogue():
    call = f"xlhh.ihor_fit({[row[1:] for row in OWN[:9]]!a}, method='likelihood')"
    code = f"import xlhh, xlhh.locale; xlhh.locale.read_po = None; {call}"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_help_and_usage_errors_follow_the_language(spanish, monkeypatch):
    assert "Omite el ejemplo" in cli("new", "--help")[1]
    assert "Falta el argumento" in cli("run")[2]
    assert "Ajusta I-HOR" in cli("functions", "ihor_fit")[1]
    monkeypatch.setenv("XLHH_LANGUAGE", "en")
    assert "Leave the example out" in cli("new", "--help")[1]


def test_a_function_takes_spanish_settings_and_gives_english_columns(spanish):
    given = {"Metodo": "verosimilitud", "data.unidad": None, "columnas": "territorio=ignorar"}
    found = xlhh.ihor_fit(OWN[:9], given)
    pd.testing.assert_frame_equal(found, xlhh.ihor_fit([row[1:] for row in OWN[:9]], method="likelihood"))
    assert {"size", "alpha"} <= set(found.columns)
    with pytest.raises(InputError, match="¿Quería decir «verosimilitud»"):
        xlhh.ihor_fit(OWN, method="verosimil")


def test_results_are_english_if_the_setting_is_blank(spanish, tmp_path):
    path = xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", {"results": "brief"}))
    assert "Read before you publish" in sheet_text(path, "Summary")


def test_the_users_names_stay_and_are_no_example(tmp_path):
    outcome = jobs.run_sheets(template("sizes", tmp_path, hogares=OWN), "libro", tmp_path / "out.xlsx")
    assert set(result_table(outcome.path, "Previsión")["territorio"]) == {"Spain", "High"}
    book = openpyxl.load_workbook(outcome.path)
    texts = {cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)}
    assert not any(word in text for text in texts for word in ("España", "Alto", "ilustrativas"))
    assert [cell.value for cell in book["Entrada hogares"][1]][:2] == ["territorio", "año"]


def test_leftovers_of_the_spanish_example_are_left_out(tmp_path):
    sheets = template("sizes", tmp_path)
    sheets["hogares"].cells[1:9] = [["Mía", *row, 90 + row[1] % 11, 40 + row[1] % 7] for row in ROWS]
    outcome = jobs.run_sheets(sheets, "libro", tmp_path / "out.xlsx")
    assert set(result_table(outcome.path, "Previsión")["territorio"]) == {"Mía"}


@pytest.mark.parametrize("reader", ["en", "es"])
@pytest.mark.parametrize(("written", "sheet"), [("en", "households"), ("es", "hogares")])
def test_a_message_names_a_sheet_as_the_workbook_does(reader, written, sheet, tmp_path, monkeypatch):
    monkeypatch.setenv("XLHH_LANGUAGE", reader)
    status, _, said = cli("run", xlhh.new("sizes", tmp_path / "book.xlsx", empty=True, language=written))
    assert status == 2 and f"{sheet}!A2: " in said and f" {sheet} " in said


def test_an_english_workbook_takes_spanish_names(tmp_path):
    sheets = dict(read_book(ROOT / "workbooks" / "sizes.xlsx"))
    sheets["Hogares"] = sheets.pop("households")
    entries = [jobs.Entry("hasta ano", 2033), jobs.Entry("hogares.unidad", "fracción")]
    inputs = take_inputs(catalog.find_kind("tamanos"), sheets, {}, entries, None)
    assert (inputs.settings["to_year"], inputs.options["households"]["unit"]) == (2033, "fraction")
    with pytest.raises(InputError, match="for the same thing"):
        take_inputs(catalog.find_kind("sizes"), {**sheets, "households": sheets["Hogares"]}, {}, [], None)


def test_the_groups_of_an_own_covariate_stay(tmp_path):
    rows = [["suceso", "covariable", "grupo"], ["defunción", "estudios", "alto"], ["boda", "renta", "alto"]]
    sheets = template("microsim", tmp_path, **{"riesgos relativos": rows})
    inputs = take_inputs(
        catalog.find_kind("microsim"), sheets, {}, [jobs.Entry("solo_sucesos", "boda")], None
    )
    found = inputs.grids["relative_risks"].cells[1:].tolist()
    assert found == [["death", "education", "high"], ["marriage", "renta", "alto"]]
    assert inputs.settings["only_events"] == "marriage"


def test_a_built_in_scenario_has_a_spanish_name_unless_the_user_took_it():
    assert find_scenario("alto", ["low", "high"]) == "high"
    assert find_scenario("alto", ["high", "Alto"]) == "Alto"


@pytest.mark.parametrize(
    ("last", "word"),
    [
        *((last, "e") for last in ("inmigrantes", "Illes Balears", "hijos", "índice", "'Ibiza'")),
        *((last, "y") for last in ("emigrantes", "Hierro", "iones", "Yecla", "2020", "{i}")),
    ],
)
def test_a_list_says_e_before_the_sound_i(last, word):
    names = messages.listing(["Ávila y Isla", last])
    with messages.in_language("es"):
        assert messages.render(names) == f"Ávila y Isla {word} {last}"
    assert names == f"Ávila y Isla and {last}"
