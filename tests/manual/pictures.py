"""Redraws the manual's pictures from its own commands: python -m tests.manual.pictures [NAME]...

With names, only the pictures whose path holds one. It needs LibreOffice, Poppler and ImageMagick.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

import xlhh
from tests.manual.pages import DOCS, run_page
from tests.support import ROOT, soffice

PICTURES = {  # page: its results, and the sheet that each picture shows
    "examples/households.md": (
        "households-results.xlsx",
        {"households-summary": "Summary", "households-table": "Table of households"},
    ),
    "examples/labour-force.md": (
        "labour-results.xlsx",
        {"labour-summary": "Summary", "labour-table": "Table actives"},
    ),
    "examples/housing.md": (
        "outlook-results.xlsx",
        {"housing-briefing": "Briefing", "housing-table": "Table of dwellings"},
    ),
    "es/hogares.md": (
        "hogares-resultados.xlsx",
        {"hogares-resumen": "Resumen", "hogares-tabla": "Tabla de hogares"},
    ),
    "es/poblacion-activa.md": (
        "actividad-resultados.xlsx",
        {"actividad-resumen": "Resumen", "actividad-tabla": "Tabla de activos"},
    ),
}
ENDINGS = {"Method", "Método"}
FOOTER = 60  # points


def output(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8", **options).stdout


def printed(book, locale):
    """The workbook as a PDF file, with numbers as that locale writes them."""
    path = [each for each in os.get_exec_path() if not Path(each, "../pyvenv.cfg").exists()]
    profile = f"-env:UserInstallation={(book.parents[1] / f'profile-{locale}').as_uri()}"
    environment = os.environ | {"PATH": os.pathsep.join(path), "LC_ALL": f"{locale}.UTF-8"}
    output(soffice(), profile, "--headless", "--convert-to", "pdf", book, cwd=book.parent, env=environment)
    return book.with_suffix(".pdf")


def draw(pdf, sheet, picture, dots):
    """The first page whose footer names the sheet, down to the section on method or to the footer."""
    pages = output("pdftotext", "-layout", pdf, "-").split("\f")
    footer = re.compile(rf"^\s*{re.escape(sheet)}\s+\d+\s*\Z", re.MULTILINE)
    number = next(str(place) for place, text in enumerate(pages, 1) if footer.search(text))
    only = ["-f", number, "-l", number]
    boxes = output("pdftotext", "-bbox", *only, pdf, "-")
    width, height = map(float, re.search(r'width="(.*?)" height="(.*?)"', boxes).groups())
    words = re.findall(r'yMin="(.*?)".*>(.*)</word>', boxes)
    bottom = min([height - FOOTER, *(float(top) for top, word in words if word in ENDINGS)])
    size = ["-W", str(int(width * dots / 72)), "-H", str(int(bottom * dots / 72))]
    output("pdftoppm", "-png", "-singlefile", "-r", str(dots), *only, *size, pdf, pdf.with_name("page"))
    trim = ["-trim", "+repage", "-bordercolor", "white", "-border", "12"]
    output(
        "convert", pdf.with_name("page.png"), *trim, "+dither", "-colors", "96", "-strip", f"PNG8:{picture}"
    )
    print(picture.relative_to(ROOT), f"{picture.stat().st_size / 1000:.0f} kB")


def spain(folder):
    """The results of the sizes template's observed series alone."""
    template = xlhh.new("sizes", folder / "example.xlsx")
    header, *rows = openpyxl.load_workbook(template)["households"].values
    tables = {"households": [header, *(row for row in rows if row[0] == "Spain")]}
    return Path(xlhh.run(xlhh.new("sizes", folder / "spain.xlsx", tables=tables)))


def main(names):
    os.environ["XLHH_LANGUAGE"] = "en"

    def wanted(picture):
        return not names or any(name in picture.relative_to(DOCS).as_posix() for name in names)

    with tempfile.TemporaryDirectory() as scratch:
        if wanted(DOCS / "results.png"):
            book = spain(Path(tempfile.mkdtemp(dir=scratch)))
            draw(printed(book, "en_US"), "Summary", DOCS / "results.png", 135)
        for page, (results, sheets) in PICTURES.items():
            pictures = {(DOCS / page).with_name(f"{name}.png"): sheet for name, sheet in sheets.items()}
            if any(map(wanted, pictures)):
                folder = Path(tempfile.mkdtemp(dir=scratch))
                run_page(DOCS / page, folder)
                pdf = printed(folder / results, "es_ES" if page.startswith("es/") else "en_US")
                for (picture, sheet), dots in zip(pictures.items(), [135, 100], strict=True):
                    draw(pdf, sheet, picture, dots)


if __name__ == "__main__":
    main(sys.argv[1:])
