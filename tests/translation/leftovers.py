"""English that is left in a translated template and its results.

They are written in a pseudo-language, in which every message is its values alone and names are the real
translations. So any word that is not part of a translated name has come through untranslated.
"""

import re
import string
import zipfile
from contextlib import contextmanager
from html import unescape
from unittest import mock

from xlhh import catalog, jobs, locale
from xlhh.tables import read_book

QUICK = {"paths": 20, "replicates": 2, "simulated_persons": 2000, "years": 2, "workers": 1}
_WORD = re.compile(r"[^\W\d_]{3,}")
_TECHNICAL = re.compile(r"\S+\.xlsx|\d\d:\d\d .*|\b[A-Z][A-Z0-9_-]+\b|xlhh|Bermúdez.*|.* exp\(.*")


class Wordless(locale.Catalogue):
    def template(self, forms, n=1):
        fields = [
            (f, s)
            for _, f, s, _ in string.Formatter().parse(forms[-1])
            if f and f"{{{f}}}.xlsx" not in forms[-1]
        ]
        if not fields and forms[0] not in self.messages:
            return forms[0]
        found = self.messages.get(forms[0], ("",))[-1]
        marks = {f: "!t" * (f"{{{f}!t" in found) for f, _ in fields}
        return (
            " ".join(["§", *(f"{{{f}{marks[f]}:{s}}}" for f, s in fields)])
            if not self._is_name(forms)
            else found
        )

    @staticmethod
    def _is_name(forms):
        return forms[0] == "Input {name}"


@contextmanager
def wordless(language):
    real = locale.catalogue
    pseudo = Wordless(real(language).header, real(language).names, lambda: real(language).messages)
    with mock.patch.object(locale, "catalogue", lambda one: pseudo if one == language else real(one)):
        yield


def run(kind, language, folder, results=("full",)):
    """A new template, and its results of each sort."""
    book = jobs.new_workbook(kind, folder / f"{language}.xlsx", language=language)
    quick = {s.name: QUICK[s.name] for s in catalog.kinds()[kind].settings if s.name in QUICK}
    outputs = [(folder / f"{language}-{one}.xlsx", quick | {"results": one}) for one in results]
    return [book, *(jobs.run_workbook(book, path, settings=given).path for path, given in outputs)]


def texts(path):
    """Each text of a workbook with its place: tabs, cells, drop-downs, charts and text boxes."""
    for name, grid in read_book(path).items():
        yield "tab", name
        cells = grid.cells
        for row in cells[:, : _formulas_width(name, cells)]:
            yield from ((name, cell) for cell in row if isinstance(cell, str))
    with zipfile.ZipFile(path) as archive:
        for part in archive.namelist():
            if part.endswith(".xml") and re.search("chart|drawing|worksheets/sheet", part):
                found = re.findall('<a:t>(.*?)</a:t>|<formula1>"(.*?)"', archive.read(part).decode(), re.S)
                yield from (("chart or list", unescape("".join(text))) for text in found)


def _formulas_width(name, cells):
    """What functions give stays English."""
    return 0 if name in ("Formulas", *locale.translations("Formulas")) else cells.shape[1]


def english_left(language, paths):
    """By text, the first place where it stands and its untranslated words."""
    words = locale.catalogue(language)
    allowed = {
        w.lower()
        for name in (*words.names.values(), words.template(("Input {name}",)))
        for w in _WORD.findall(name)
    }
    found = {}
    for place, text in dict.fromkeys(one for path in paths for one in texts(path)):
        if left := tuple(w for w in _WORD.findall(_TECHNICAL.sub("", text)) if w.lower() not in allowed):
            found.setdefault(left, f"{place}: {text[:150]}")
    return list(found.values())
