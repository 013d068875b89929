import re
import shlex

import pytest

import xlhh
from tests.support import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(
        r"^```(python|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A page's python and console blocks, in order, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            continue
        for program, *arguments in map(shlex.split, code.splitlines()):
            status, _, error = cli(*arguments)
            assert (program, status) == ("xlhh", 0), error


def test_the_function_reference_is_up_to_date():
    """After a change: xlhh functions --markdown > docs/functions.md"""
    assert (ROOT / "docs" / "functions.md").read_text(encoding="utf-8") == cli("functions", "--markdown")[1]


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    links = {page: re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")) for page in PAGES}
    assert [link for page in PAGES for link in links[page] if not (page.parent / link).exists()] == []
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links[PAGES[0]])


def test_the_first_formulas_of_the_getting_started_page_work():
    text = (ROOT / "docs" / "getting-started.md").read_text(encoding="utf-8")
    rows = [
        line.strip("| ").split(" | ") for line in re.findall(r"^\| (?:year|\d{4}) .*", text, re.MULTILINE)
    ]
    formulas = re.findall(r"`=(\w+)\(A1:D6(?:, (\d+))?\)`", text)
    assert (len(rows), len(formulas)) == (6, 4)
    for name, year in formulas:
        result = getattr(xlhh, name.lower())(rows, *filter(None, [year]))
        assert len(result) and not result.attrs["warnings"]
