"""The manual's pages, and the way their commands are run."""

import re
import shlex
import shutil
from contextlib import chdir

from tests.support import ROOT, cli

DOCS = ROOT / "docs"
DATA = DOCS / "examples" / "data"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def examples(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(python|console)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run_page(page, folder):
    """Run a page's python and console blocks in order, beside the examples' files if it links to them."""
    if "data/" in " ".join(links(page)):
        shutil.copytree(DATA, folder, dirs_exist_ok=True)
    names = {}
    with chdir(folder):
        for language, code in examples(page):
            if language == "python":
                exec(compile(code, page.name, "exec"), names)
                continue
            for program, *arguments in map(shlex.split, code.splitlines()):
                status, _, error = cli(*arguments)
                assert (program, status) == ("xlhh", 0), error


def links(page):
    """Where a page's links and pictures lead within the project, with any #heading."""
    return re.findall(r"\]\((?!https?:)([^)]+)", page.read_text(encoding="utf-8"))
