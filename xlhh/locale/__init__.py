"""The gettext catalogues: a folder for each language, and in it a .po file for each package.

`names.po` holds the names of sheets, settings, columns and labels, and its header states the language's
plural rule and number format. The .po files are read as they are, on first use, so nothing is compiled.
"""

from __future__ import annotations

import gettext
import json
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

ENGLISH = "en"
FOLDER = Path(__file__).parent
_FIELD = re.compile(r'^(msgid|msgid_plural|msgstr)(?:\[\d\])? (".*"(?:\n".*")*)', re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One language's words."""

    header: Mapping[str, str]
    names: Mapping[str, str]
    read_messages: Callable[[], Mapping[str, tuple[str, ...]]]

    @cached_property
    def messages(self) -> Mapping[str, tuple[str, ...]]:
        """By English template, its translation; for a plural, by the singular, every form."""
        return self.read_messages()

    @cached_property
    def _form(self) -> Callable[[int], int]:
        return gettext.c2py(self.header["Plural-Forms"].partition("plural=")[2].rstrip("; "))

    def template(self, forms: tuple[str, ...], n: int = 1) -> str:
        """The translation of a template or of a singular and plural; the English if there is none."""
        found = self.messages.get(forms[0])
        if not found:
            return forms[0 if n == 1 else -1]
        return found[min(self._form(int(n)), len(found) - 1) if len(forms) > 1 else 0]


@cache
def languages() -> tuple[str, ...]:
    """English, and every language that has a folder."""
    return (ENGLISH, *sorted(path.parent.name for path in FOLDER.glob("*/names.po")))


@cache
def catalogue(language: str) -> Catalogue:
    """A language's catalogue. That of English is empty."""
    if language == ENGLISH:
        return Catalogue({}, {}, dict)
    names = {name: forms[0] for name, forms in read_po(FOLDER / language / "names.po")}
    header = dict(line.split(": ", 1) for line in names.pop("").splitlines())
    files = sorted(path for path in (FOLDER / language).glob("*.po") if path.stem != "names")
    return Catalogue(header, names, lambda: {k: v for path in files for k, v in read_po(path) if k})


def read_po(path: Path) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The translated entries of a .po file, but for those marked fuzzy. Babel's reader is too slow here."""
    for entry in path.read_text(encoding="utf-8").split("\n\n"):
        texts = [(field, text.replace('"\n"', "")) for field, text in _FIELD.findall(entry)]
        plain = [json.loads(t) if "\\" in t else t[1:-1] for field, t in texts if field != "msgid_plural"]
        if len(plain) > 1 and all(plain[1:]) and not (plain[0] and "#, fuzzy" in entry):
            yield plain[0], tuple(plain[1:])


def loose(name: str) -> str:
    """A name without its case and accents, and with its spaces and hyphens evened out."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\s-]+", "_", bare.strip().casefold())


def translations(name: str) -> list[str]:
    """What a sheet, setting, column or label is called in the other languages."""
    return [found for one in languages()[1:] if (found := catalogue(one).names.get(name))]


@cache
def originals() -> dict[str, str]:
    """By each translated name, the English one: for what must not depend on the template's language."""
    return {own: english for one in languages()[1:] for english, own in catalogue(one).names.items()}
