"""What the add-ins say follows the language in use, in the hosts' own code too."""

import json

import pytest
from xlhh_udfs import wording
from xlhh_udfs.calc import build as calc
from xlhh_udfs.desk import Desk
from xlhh_udfs.excel import build, vba

from xlhh import locale, messages


@pytest.fixture(autouse=True)
def another_language(monkeypatch):
    monkeypatch.setattr(locale.Catalogue, "template", lambda _, forms, n=1: f"¡{forms[0]}")
    with messages.in_language("es"):
        yield


def test_the_hosts_sentences_are_rendered_when_the_addin_is_built_and_keep_their_gaps():
    said = wording.expressions(wording.VBA)["relinked"]
    assert (
        said == 'ChrW(161) & "Links changed: " & links & "."' and said in vba.modules("python")["XlhhLinks"]
    )
    assert 'label="¡Run"' in build.ribbon() and 'label="¡Data"' in build.ribbon()
    files = calc.extension_files("python")
    assert all(text[0] == "¡" for text in json.loads(files[f"{calc.PACKAGE}/built.json"])["texts"].values())
    assert "¡Repair formulas" in files["Addons.xcu"].decode() and "ChrW(161)" in calc.basic()


def test_a_job_in_the_background_answers_in_the_language_of_its_host():
    desk = Desk()
    desk.ask(["start", "check", "", "Libro1", "", ""])
    action, _, said, *_ = desk.ask(["poll", "60000"])
    desk.clear()
    assert action == "fail" and said.startswith("¡No table is selected. ¡Select")
