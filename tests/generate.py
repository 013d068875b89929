"""`python -m tests.generate` rewrites every file that is generated from the code."""

import os

from tests.support import ROOT
from xlhh import catalog
from xlhh.sheets import manual
from xlhh.sheets.examples.fingerprints import record
from xlhh.sheets.stub import stub
from xlhh.sheets.template import write_template


def write(name, text):
    (ROOT / name).write_text(f"{text}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    os.environ["XLHH_LANGUAGE"] = "en"
    write("docs/functions.md", manual.reference_page(catalog.functions().values()))
    source = (ROOT / "xlhh" / "__init__.py").read_text(encoding="utf-8")
    write("xlhh/__init__.pyi", stub(catalog.functions().values(), source))
    for kind in catalog.kinds().values():
        write_template(kind, ROOT / "workbooks" / f"{kind.name}.xlsx")
        record(kind)
