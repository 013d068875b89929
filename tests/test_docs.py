import csv
import re

import openpyxl
import pytest

import xlhh
from tests.manual.pages import DATA, DOCS, PAGES, examples, links, run_page
from tests.manual.pictures import PICTURES
from tests.support import ROOT, cli

REGION, COAST = "Región ficticia", "Costa ficticia"


def name(page):
    return page.relative_to(ROOT).as_posix()


def rows(path, sheet):
    return [[cell for cell in row if cell is not None] for row in openpyxl.load_workbook(path)[sheet].values]


def figures(table, *labels):
    """The rest of the first row that starts with these labels."""
    return next(row[len(labels) :] for row in table if tuple(row[: len(labels)]) == labels)


def about(number, within=500):
    return pytest.approx(number, abs=within)


def households(results, trend, shares, counts, alone):
    table, numbers = rows(results, shares), rows(results, counts)
    first, *_, last = figures(table, REGION, alone)
    spain = figures(table, "Total Nacional", alone)[-1]
    unaided = figures(rows(results.with_name(trend), shares), REGION, alone)[-1]
    assert last - unaided > unaided - first, "The page says that most of the rise is the hypothesis's"
    assert "2020" not in numbers[-1][0], "The footnote speaks of a year that the table lacks"
    return [about(share, 0.05) for share in (first, last, spain, unaided)] + [
        about(figures(numbers, REGION, size)[-1]) for size in ("Total", alone)
    ]


def labour_force(results, summary, *scenarios):
    start, reform, without = (figures(rows(results, summary), scenario)[-1] for scenario in scenarios)
    return [about(actives) for actives in (start, reform, without, reform - without)]


def housing(results):
    """These figures are simulated, so their last digit may be one out."""
    people, dwellings = rows(results, "Table of population"), rows(results, "Table of dwellings")
    years = [row[2:] for row in rows(results, "Plans") if row[:2] == ["New homes", COAST]]
    migration = [row[1:3] for row in years if 2026 <= row[0] <= 2035]
    assert "beyond all experience" in str(rows(results, "Briefing"))

    def coast(table):
        return [
            about(figures(table, scenario, COAST, "Total")[-1], 1000)
            for scenario in ("baseline", "New homes")
        ]

    means = [about(sum(flows) / len(flows), 100) for flows in zip(*migration, strict=True)]
    return [*coast(people), *means, *coast(dwellings)]


QUOTED = {
    "examples/households.md": (
        households,
        "trend.xlsx",
        "Table of shares",
        "Table of households",
        "1 person",
    ),
    "es/hogares.md": (households, "tendencia.xlsx", "Tabla de porcentajes", "Tabla de hogares", "1 persona"),
    "examples/labour-force.md": (labour_force, "Summary", "Base year", "Reform", "No reform"),
    "es/poblacion-activa.md": (labour_force, "Resumen", "Año base", "Reforma", "Sin reforma"),
    "examples/housing.md": (housing,),
}
OTHERS = [page for page in PAGES if examples(page) and page not in [DOCS / worked for worked in QUOTED]]


@pytest.mark.parametrize("page", OTHERS, ids=name)
def test_the_examples_run(page, tmp_path):
    run_page(page, tmp_path)


@pytest.mark.parametrize("page", QUOTED)
def test_a_worked_example_gives_the_figures_that_it_has_in_bold(page, tmp_path):
    """After a change, mend the text and redraw: python -m tests.manual.pictures"""
    run_page(DOCS / page, tmp_path)
    (compute, *labels), (results, pictured), spanish = QUOTED[page], PICTURES[page], page.startswith("es/")
    bold = re.findall(r"\*\*(\d.*?)\*\*", (DOCS / page).read_text(encoding="utf-8"))
    marks = str.maketrans(",", ".", ". %") if spanish else str.maketrans("", "", ",%")
    assert [float(figure.translate(marks)) for figure in bold] == compute(tmp_path / results, *labels)
    checks = rows(tmp_path / results, "Comprobaciones" if spanish else "Checks")[3:]
    assert {row[-1] for row in checks} == {"CORRECTO" if spanish else "OK"}
    assert set(pictured.values()) <= set(openpyxl.load_workbook(tmp_path / results).sheetnames)


@pytest.mark.parametrize(
    ("page", "files"),
    [
        ("examples/labour-force.md", ["scenarios.csv", "reform.csv"]),
        ("es/poblacion-activa.md", ["escenarios.csv", "reforma.csv"]),
        ("examples/housing.md", ["housing.csv", "plan.csv"]),
    ],
)
def test_the_tables_to_type_are_those_that_the_commands_read(page, files):
    lines = re.findall(r"^ +\|(.*)\|$", (DOCS / page).read_text(encoding="utf-8"), re.MULTILINE)
    typed = [[cell.strip() for cell in line.split("|")] for line in lines]
    for file in files:
        text = (DATA / file).read_text(encoding="utf-8").replace(";", ",")
        assert [row for row in csv.reader(text.splitlines()) if row not in typed] == []


def test_the_function_reference_is_up_to_date():
    """After a change: python -m tests.generate"""
    assert (DOCS / "functions.md").read_text(encoding="utf-8") == cli("functions", "--markdown")[1]


def headings(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def leads_somewhere(page, link):
    path, _, heading = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not heading or heading in headings(target))


def test_every_link_leads_somewhere():
    assert [
        (name(page), link) for page in PAGES for link in links(page) if not leads_somewhere(page, link)
    ] == []


def test_the_readme_lists_every_page():
    listed = {link.partition("#")[0] for link in links(ROOT / "README.md")}
    assert {name(page) for page in PAGES[1:] if page.parent != DATA} - listed == set()


def test_every_picture_is_small_and_can_be_redrawn():
    drawn = {
        (DOCS / page).with_name(f"{one}.png") for page, (_, sheets) in PICTURES.items() for one in sheets
    }
    assert set(DOCS.rglob("*.png")) == {DOCS / "results.png", *drawn}
    assert max(picture.stat().st_size for picture in DOCS.rglob("*.png")) < 100_000


@pytest.mark.parametrize("page", ["getting-started.md", "es/primeros-pasos.md"])
def test_the_first_formulas_work(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    lines = re.findall(r"^\| (?:year|año|\d{4}) .*", text, re.MULTILINE)
    table = [line.strip("| ").split(" | ") for line in lines]
    formulas = re.findall(r"`=(\w+)\(A1:D6(?:[,;] (\d+))?\)`", text)
    assert (len(table), len(formulas)) == (6, 4)
    for function, year in formulas:
        result = getattr(xlhh, function.lower())(table, *filter(None, [year]))
        assert len(result) and not result.attrs["warnings"]
