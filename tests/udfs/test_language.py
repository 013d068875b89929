"""The add-ins in Spanish, and what chooses it."""

import json

import pytest
from xlhh_udfs import cli
from xlhh_udfs.buttons import perform
from xlhh_udfs.calc import worker
from xlhh_udfs.calc.office import Office
from xlhh_udfs.desk import Desk
from xlhh_udfs.excel import build
from xlhh_udfs.excel.language import follow_excel
from xlhh_udfs.press import Press

from tests.udfs.calls import HOUSEHOLDS
from tests.udfs.excel.model import PYTHON, Excel
from xlhh import catalog, messages
from xlhh.locale import choice
from xlhh.sheets.manual import summary
from xlhh.tables import Grid, Origin, read_book


@pytest.fixture(autouse=True)
def english_system(monkeypatch):
    monkeypatch.delenv("XLHH_LANGUAGE")
    monkeypatch.setattr(choice, "_system", lambda: "en_GB")
    monkeypatch.setattr(choice, "_host", "")


@pytest.mark.parametrize(
    ("own", "policy", "spoken"),
    [
        ({}, {}, "en"),
        ({"uilanguagetag": "es-es"}, {}, "es"),
        ({"uilanguage": 3082}, {}, "es"),
        ({"uilanguagetag": "es-es", "followsystemuilanguage": 1}, {}, "en"),
        ({"uilanguagetag": "en-us"}, {"uilanguagetag": "es-MX"}, "es"),
    ],
)
def test_the_variable_comes_before_offices_language_and_that_before_the_system(
    monkeypatch, own, policy, spoken
):
    follow_excel(lambda key: policy if "Policies" in key else own)
    assert messages.language() == spoken
    monkeypatch.setenv("XLHH_LANGUAGE", "en")
    assert messages.language() == "en"


def test_calcs_language_comes_from_its_profile_and_with_each_request(tmp_path):
    office = Office(tmp_path, tmp_path, False)
    assert office.language() == ""
    (tmp_path / "user").mkdir()
    line = '<prop oor:name="ooLocale" oor:op="fuse"><value>es</value></prop>'
    (tmp_path / "user/registrymodifications.xcu").write_text(line, encoding="utf-8")
    assert office.language() == "es"
    for language in ("es", "en-US"):
        request = json.dumps({"function": "HOR_FIT", "arguments": [], "language": language})
        said = worker.answer(request.encode(), Desk())["failure"]
        assert ("necesita el argumento" in said) == (language == "es"), said


def test_a_spanish_addin_keeps_its_accents_in_ascii_vba(monkeypatch, tmp_path):
    messages.set_host_language("es-ES")
    (tmp_path / build.ADDIN).write_bytes(build.addin(PYTHON))
    excel = Excel(monkeypatch, file=tmp_path / build.ADDIN)
    excel.add_workbook()
    assert excel.press("Reparar vínculos") == ["Vínculos cambiados: 0. Fórmulas introducidas de nuevo: 0."]
    assert "vacía" in excel.press("Ajustar selección")[-1]
    excel.run("XlhhDescribeFunctions")
    for function in catalog.functions().values():
        description, _, helps = excel.described[f"'xlhh.xlam'!{function.name}"]
        assert description[:40] == summary(function)[:40] != function.summary[:40]
        assert helps[-1].startswith("Opcional.")


def test_fit_selection_is_brief_and_like_help_is_in_the_users_language(tmp_path):
    messages.set_host_language("es")
    sheets = {"s": Grid.from_rows(HOUSEHOLDS, Origin("s"))}
    fit, manual = (
        read_book(perform(Press(button, "", "Libro1", (), sheets, ("s", 0, 0, 1, 1), tmp_path)).file)
        for button in ("fit", "help")
    )
    assert next(iter(fit)) == "Resumen" and len(fit) < 16 and next(iter(manual)) == "Ayuda"
    texts = {cell for grid in manual.values() for cell in grid.cells.flat}
    assert "Ejecutar" in texts and not {f.summary for f in catalog.functions().values()} & texts


def test_the_commands_help_is_translated(monkeypatch, capsys):
    monkeypatch.setenv("XLHH_LANGUAGE", "es")
    with pytest.raises(SystemExit):
        cli.main(["doctor", "--help"])
    said = capsys.readouterr().out
    assert "Busca qué impide" in said and "El complemento para Calc" in said
