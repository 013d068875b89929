"""What the source asks to have translated, and the sentences in it that cannot be."""

import ast
import re
from functools import cache
from typing import NamedTuple

from tests.support import ROOT
from xlhh import catalog
from xlhh.helptext import CLICK_TEXTS
from xlhh.sheets.dialect import Dialect

CORE = "core"
SAID = {
    **dict.fromkeys(("InputError", "FitError", "XlhhError"), (0, 1)),
    **dict.fromkeys(("warn", "note", "Notice", "Check", "task", "progress"), (0,)),
    **dict.fromkeys(("error", "refuse", "sentences"), range(9)),
}
"""The calls whose arguments users read, and the places of those arguments."""
_SHEETS = ("ResultTable", "Gallery", "Publication")
_FRAMES = ("long_frame", "long_columns", "DataFrame", "assign")


class Text(NamedTuple):
    forms: tuple
    file: str
    fixed: bool = False
    """Whether it has no values, so that braces and percent signs mean nothing."""


@cache
def trees():
    """By package, each file's path and syntax."""
    found = {}
    for path in sorted([*(ROOT / "xlhh").rglob("*.py"), *(ROOT / "udfs").rglob("*.py")]):
        parts = path.relative_to(ROOT).parts
        package = "udfs" if parts[0] == "udfs" else parts[1] if len(parts) > 2 else CORE
        found.setdefault(package, []).append(("/".join(parts), ast.parse(path.read_bytes())))
    return found


def called(node):
    function = node.func if isinstance(node, ast.Call) else node
    return getattr(function, "id", None) or getattr(function, "attr", "")


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def calls(tree):
    return sorted(
        (n for n in ast.walk(tree) if isinstance(n, ast.Call)), key=lambda n: (n.lineno, n.col_offset)
    )


@cache
def texts(package):
    """By English template: messages, the docstrings of functions and commands, and options' help."""
    found = []
    for file, tree in trees()[package]:
        for call in calls(tree):
            forms = call.args[: {"msg": 1, "plural": 2, "translated": 1}.get(called(call), 0)]
            if forms and all(map(is_text, forms)):
                found.append(Text(tuple(form.value for form in forms), file, called(call) == "translated"))
            elif called(call) == "option":
                found += [
                    Text((k.value.value,), file, True)
                    for k in call.keywords
                    if k.arg == "help" and is_text(k.value)
                ]
        for node in tree.body:
            if {"command", "group"} & set(map(called, getattr(node, "decorator_list", ()))):
                found.append(Text((ast.get_docstring(node),), file, True))
    for function in catalog.functions().values():
        if (module := function.compute.__module__).split(".")[1] == package:
            file = f"{module.replace('.', '/')}.py"
            found += [Text((text,), file, True) for text in (function.category, function.description)]
    if package == CORE:
        found += [Text((text,), "xlhh/helptext.py") for text in CLICK_TEXTS]
    worded = [text for text in found if re.search("[A-Za-z]|{.*%}", re.sub("{[^}%]*}", "", text.forms[0]))]
    return {text.forms[0]: text for text in sorted(worded, key=lambda text: (text.file, len(text.forms)))}


def names(package):
    """The identifiers that the package declares, or that its report gives to sheets and columns."""
    found = []
    if kind := catalog.kinds().get(package):
        dialect = Dialect(kind)
        found += [
            kind.name,
            *dialect.identifiers,
            *(t for ts in dialect.columns.values() for t in sorted(ts)),
        ]
    for function in catalog.functions().values():
        if function.compute.__module__.split(".")[1] == package:
            found += [setting.name for setting in function.settings]
            rules = [*function.settings, *(a.rule for a in function.arguments if a.rule)]
            found += [choice for rule in rules for choice in rule.choices]
    for file, tree in trees()[package]:
        if kind and ("/report/" in file or file.endswith("workbook.py")):
            found += [name for call in calls(tree) for name in _names_in(call)]
    return [name for name in dict.fromkeys(found) if re.search("[A-Za-z]", name)]


def _names_in(call):
    if called(call) in _SHEETS and call.args and is_text(call.args[0]):
        yield call.args[0].value
    if called(call) in _FRAMES:
        if called(call) != "DataFrame":
            yield from (keyword.arg for keyword in call.keywords if keyword.arg)
        for node in (*call.args[:1], *(k.value for k in call.keywords if k.arg in ("columns", None))):
            yield from (one.value for one in getattr(node, "keys", getattr(node, "elts", ())) if is_text(one))


def unmarked(package):
    """Where a sentence is not marked, or is glued together, so that no catalogue can hold it."""
    for file, tree in trees()[package]:
        for call in calls(tree):
            name = called(call)
            if name in ("msg", "plural"):
                if not all(map(is_text, call.args[: 1 + (name == "plural")])):
                    yield f"{file}:{call.lineno}: give {name}() a literal template"
                said = [keyword.value for keyword in call.keywords]
            else:
                said = [node for at, node in enumerate(call.args) if at in SAID.get(name, ())]
                said += [k.value for k in call.keywords if k.arg in ("cause", "remedy")]
            for node in filter(_is_english, said):
                yield f"{file}:{node.lineno}: make this one msg() for each variant: {ast.unparse(node)[:70]}"


def _is_english(node):
    """Whether an expression is words in the source, or a message with something stuck to it."""
    if is_text(node):
        return bool(re.search(r"[a-z]{2} [a-z]|[a-z]{2}\.$", node.value))
    if isinstance(node, ast.JoinedStr):
        return any(is_text(part) and re.search("[a-z]{2} | [a-z]{2}", part.value) for part in node.values)
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.IfExp):
        glued = isinstance(node, ast.BinOp)
        parts = (
            [node.left, node.right] if glued else getattr(node, "values", None) or [node.body, node.orelse]
        )
        return any(_is_english(part) or (glued and called(part) in ("msg", "plural")) for part in parts)
    return False
