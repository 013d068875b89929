"""The catalogues against the source."""

import ast

import pytest
from babel.messages.pofile import read_po

from tests.translation import files, source
from xlhh import catalog, locale
from xlhh.tables import READ_SETTINGS

languages = pytest.mark.parametrize("language", locale.languages()[1:])
packages = pytest.mark.parametrize("package", source.trees())


def require_none(lines, remedy):
    if lines:
        pytest.fail("\n".join([remedy, *lines[:15], f"({len(lines)} in all)"]), pytrace=False)


@languages
@packages
def test_everything_is_translated(language, package):
    command = f"python -m tests.translation {package} --language {language}"
    remedy = f"`{command}` lists these. Give them back translated, with --fill FILE."
    require_none(files.missing(language, package), remedy)


@languages
@packages
def test_translations_have_their_values(language, package):
    names, messages = files.known(language)
    texts = [
        (text, messages[english]) for english, text in source.texts(package).items() if english in messages
    ]
    lines = [
        f"{files.code(t.forms[0])} {forms[0]}: {f}"
        for t, forms in texts
        for f in files.faults(t, forms, names)
    ]
    require_none(lines, f"Correct these with `python -m tests.translation {package} --fill FILE`.")


@packages
def test_every_sentence_is_marked_and_whole(package):
    require_none(list(source.unmarked(package)), "These cannot be translated: see xlhh/messages.py.")


@pytest.mark.parametrize(
    "line",
    [
        'warn("No data.")',
        'InputError(f"{x} is bad", msg("a"))',
        'note(msg("A.") + x)',
        "msg(x)",
        'msg("{a}", a="too low")',
    ],
)
def test_the_check_finds_such_sentences(line, monkeypatch):
    monkeypatch.setattr(source, "trees", lambda: {"p": [("p.py", ast.parse(line))]})
    assert len(list(source.unmarked("p"))) == 1


@pytest.mark.parametrize(
    "bad", ["Crece.", "{share}", "{share:.1%} {x}", "{share:.1%} {@nothing}", "{share:.1%"]
)
def test_a_wrong_placeholder_is_found(bad):
    assert files.faults(source.Text(("Up {share:.1%}.",), ""), (bad,), {})


@languages
def test_the_files_read_as_babel_reads_them(language):
    for path in (locale.FOLDER / language).glob("*.po"):
        with path.open("rb") as stream:
            entries = [
                (m.id, m.string) if m.pluralizable else ((m.id,), (m.string,)) for m in read_po(stream)
            ]
        expected = {ids[0]: tuple(forms) for ids, forms in entries if ids[0] and all(forms)}
        assert {english: forms for english, forms in locale.read_po(path) if english} == expected


@languages
@pytest.mark.parametrize("kind", catalog.kinds().values(), ids=lambda kind: kind.name)
def test_no_two_sheets_settings_choices_or_columns_share_a_name(language, kind):
    names, settings = locale.catalogue(language).names, [*kind.settings, *READ_SETTINGS]
    groups = [
        [s.name for s in settings],
        [sheet.name for sheet in kind.inputs],
        *(s.choices for s in settings),
    ]
    for group in [*groups, *(list(map(str, sheet.example().columns)) for sheet in kind.inputs)]:
        spelt = [one for name in group for one in {locale.loose(name), locale.loose(names.get(name, name))}]
        assert sorted(spelt) == sorted(set(spelt))
