"""The .po files: brought in line with the source, filled in, and checked."""

import re
import string
import zlib
from functools import cache

from babel.messages import Catalog
from babel.messages.pofile import generate_po

from tests.translation import source
from xlhh import catalog, locale

FORMS = " || "
_SYNTAX = re.compile(r"@[\w .-]+")


def code(english):
    """A short handle for a text, the same on every machine."""
    return f"{zlib.crc32(english.encode()) % 0x1000000:06x}"


def known(language):
    """Every translation so far: the names, and the messages of all packages."""
    locale.catalogue.cache_clear()
    words = locale.catalogue(language)
    return dict(words.names), dict(words.messages)


def missing(language, package):
    """The lines that ask for what is not translated."""
    names, messages = known(language)
    lines = [f"@{name} =" for name in source.names(package) if name not in names]
    for english, text in source.texts(package).items():
        if len(messages.get(english, ())) < len(text.forms):
            lines.append(f"{code(english)} {FORMS.join(text.forms)}".replace("\n", "\\n"))
    return lines


def faults(text, forms, names):
    """What is wrong with a translation."""
    if len(forms) < len(text.forms):
        return [f"give the singular and the plural, with '{FORMS}' between"]
    if text.fixed:
        return []
    try:
        wanted, given = [[_fields(form) for form in one] for one in (text.forms, forms)]
    except ValueError as error:
        return [str(error)]
    every = set().union(*wanted, [("n", ""), ("n", ",")] if len(wanted) > 1 else [])
    found = []
    for at, fields in enumerate(given):
        found += [f"it lacks {{{n}{s and ':'}{s}}}" for n, s in wanted[-1 if at else 0] - fields]
        for name, _ in fields - every:
            if not _SYNTAX.fullmatch(name) or name[1:] not in names:
                found.append(f"{{{name}}} is neither one of its values nor in names.po")
    bare = set(re.findall(r"\w+_\w+", re.sub("{[^}]*}", "", " ".join(forms))))
    return found + [f"write {{@{name}}} for {name}" for name in sorted(bare & _settings())]


def _fields(template):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name is not None}


@cache
def _settings():
    arguments = {a.name for function in catalog.functions().values() for a in function.arguments}
    return {setting.name for kind in catalog.kinds().values() for setting in kind.settings} - arguments


def fill(language, packages, lines):
    """Take `CODE translation` and `@name = translation` lines, and rewrite the files. Returns complaints."""
    names, messages = known(language)
    texts = {code(english): text for one in packages for english, text in source.texts(one).items()}
    given = {line[1:].partition(" =")[0]: line.partition(" =")[2].strip() for line in lines if line[0] == "@"}
    names |= {name: word for name, word in given.items() if word}
    complaints, new = [], {}
    for handle, _, translation in (line.partition(" ") for line in lines if line[0] != "@"):
        forms = tuple(translation.strip().replace("\\n", "\n").split(FORMS))
        found = faults(texts[handle], forms, names) if handle in texts else ["no text has this code"]
        complaints += [f"{handle} not taken: {fault}" for fault in found]
        if not found:
            new[texts[handle].forms[0]] = forms
    if given:
        _write(language, "names", [(name, names[name], "") for name in sorted(names)])
    for package in packages:
        own = dict(locale.read_po(path)) if (path := _path(language, package)).exists() else {}
        entries = [(t, new.get(k) or own.get(k) or messages.get(k)) for k, t in source.texts(package).items()]
        if entries:
            _write(language, package, [_entry(text, forms) for text, forms in entries])
    return complaints


def _entry(text, forms):
    if len(text.forms) == 1:
        return text.forms[0], forms[0] if forms else "", text.file
    return text.forms, forms if forms and len(forms) > 1 else ("",), text.file


def _path(language, package):
    return locale.FOLDER / language / f"{package}.po"


def _write(language, package, entries):
    """Under the header of names.po, with no dates or line numbers, which would change all the time."""
    header = _path(language, "names").read_text(encoding="utf-8").partition("\n\n")[0].strip()
    book = Catalog(language)
    book.mime_headers = [("Plural-Forms", locale.catalogue(language).header["Plural-Forms"])]
    for english, translation, file in entries:
        book.add(english, translation, [(file, 0)] if file else ()).flags.clear()
    body = "".join(generate_po(book, omit_header=True, include_lineno=False, width=0))
    _path(language, package).write_text(f"{header}\n\n{body.strip()}\n", encoding="utf-8", newline="\n")
