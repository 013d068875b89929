"""Tables written in random layouts and locales read back equal; mangled ones end in our own error."""

import contextlib
import csv
import io
import itertools
import json
import random
import zipfile

import pytest
import xlsxwriter

from tests.tables.formats.test_files import EUROSTAT, JSON_STAT, PX
from tests.tables.reading import RATES, SIZES, read
from xlhh.errors import InputError
from xlhh.tables import read_records

HEADERS = {
    "territory": ["territory", "Provincias", "GEO"],
    "year": ["year", "Año", "Periodo", "TIME_PERIOD"],
    "sex": ["sex", "Sexo"],
    "age": ["age", "Grupo de edad"],
    "size": ["size", "Tamaño del hogar"],
}
SPELLINGS = {
    "territory": [{}],
    "year": [
        {},
        *({year: form.format(year) for year in range(2001, 2005)} for form in ("{} (p)", "31/12/{}")),
    ],
    "sex": [
        {},
        {"male": "Hombres", "female": "Mujeres"},
        {"male": "H", "female": "M"},
        {"male": "M", "female": "F"},
    ],
    "age": [
        {},
        {"16-19": "De 16 a 19 años", "20-64": "De 20 a 64 años", "65+": "65 y más"},
        {"16-19": "Y16-19", "20-64": "Y20-64", "65+": "Y_GE65"},
    ],
    "size": [
        {},
        {1: "One person", 2: "Two people", "3+": "Three or more people"},
        {1: "1 persona", 2: "2 personas", "3+": "3 o más personas"},
    ],
}


def random_table(rng):
    """A schema, the labels of each dimension, and a value for each combination."""
    axes = (
        {"territory": rng.sample(["Almería", "001", "NA", "Rioja, La", "Total"], 2)}
        if rng.random() < 0.6
        else {}
    )
    axes["year"] = list(range(2001, rng.randint(2003, 2005)))[:: rng.choice([1, -1])]
    schema = rng.choice([SIZES, RATES])
    axes |= (
        {"size": [1, 2, "3+"]}
        if schema is SIZES
        else {"sex": ["male", "female"], "age": ["16-19", "20-64", "65+"]}
    )
    keys = list(itertools.product(*axes.values()))
    scale = rng.choice([100, 5000, 3e6])
    values = {key: round(rng.uniform(0, scale), 1) for key in keys}
    return schema, axes, values | dict.fromkeys(rng.sample(keys, rng.randint(0, 1)))


def number_style(rng):
    """How a writer of this locale types a number, or a missing one."""
    thousands, decimal = rng.choice([("", "."), ("", ","), (".", ","), (",", "."), ("\u00a0", ",")])
    missing, as_text = rng.choice([None, ":", "..", "-", "[x]"]), rng.random() < 0.7

    def write(value):
        if value is None or not as_text:
            return missing if value is None else value
        return f"{value:,.1f}".translate({44: thousands, 46: decimal}) + rng.choice(["", "", "", " b"])

    return write


def once(labels):
    """Labels written only where they, or one before them, change."""
    previous = ()
    for current in labels:
        same = next((i for i, (a, b) in enumerate(zip(previous, current, strict=False)) if a != b), 0)
        yield (None,) * same + current[same:]
        previous = current


def random_layout(rng, axes, values):
    names = rng.sample(list(axes), len(axes))
    across = [name for name in names if name != "territory"][: rng.randint(0, min(2, len(axes) - 1))]
    down = [name for name in names if name not in across]
    spelt = {name: rng.choice(SPELLINGS[name]) for name in names}
    case, write = rng.choice([str, str.upper, str.lower]), number_style(rng)

    def written(dimensions):
        keys = list(itertools.product(*(axes[name] for name in dimensions)))
        labels = [tuple(spelt[n].get(x, x) for n, x in zip(dimensions, key, strict=True)) for key in keys]
        return keys, list(once(labels)) if rng.random() < 0.5 else labels

    (columns, tops), (lines, sides) = written(across), written(down)
    rows = [[None] * len(down) + list(level) for level in zip(*tops, strict=True)]
    rows = rows or [[None] * len(down) + [rng.choice(["value", "Total", "Valor"])]]
    rows[rng.choice([0, -1])][: len(down)] = [case(rng.choice(HEADERS[name])) for name in down]
    for line, side in zip(lines, sides, strict=True):
        labels = [dict(zip(down + across, line + column, strict=True)) for column in columns]
        rows.append([*side, *(write(values[tuple(label[name] for name in axes)]) for label in labels)])
        rows += [[]] * (rng.random() < 0.05)
    rows = rng.choice([[], [["Table 3. Survey, 2001-2004"]], [["Encuesta"], ["Unidades: miles"], []]]) + rows
    rows += rng.choice([[], [["Source: office"]], [[], ["Notas:"], ["1) Datos de 2004, provisionales"]]])
    margin = [None] * rng.randint(0, 1)
    return [margin + row for row in rows]


def as_csv(rng, rows):
    stream = io.StringIO()
    csv.writer(
        stream, delimiter=rng.choice(",;\t"), quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ).writerows(rows)
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def as_xlsx(_, rows):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return stream.getvalue()


def check_round_trip(seed, path):
    rng = random.Random(seed)
    schema, axes, values = random_table(rng)
    source = random_layout(rng, axes, values)
    if save := rng.choice([None, as_csv, as_csv, as_xlsx]):
        path.write_bytes(save(rng, source))
    expected = {" ".join(map(str, key)): value for key, value in values.items() if value is not None}
    assert read(path if save else source, schema) == expected, f"seed {seed}"


@pytest.mark.parametrize("first", range(0, 500, 100))
def test_a_table_in_any_layout_and_locale_reads_back_equal(tmp_path, first):
    for seed in range(first, first + 100):
        check_round_trip(seed, tmp_path / "table")


def mangle(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at, length = rng.randrange(len(content) + 1), rng.choice([0, 1, 1, 5, 40, 10**6])
        content[at : at + length] = rng.choice(
            [b"", b'"', b"\n", b";", b",", b"99999", b"-", rng.randbytes(2)]
        )
    return bytes(content)


def mangle_inside(rng, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, mangle(rng, old.read(name)) if "sheet1" in name else old.read(name))
    return stream.getvalue()


def check_mangled(seed, path):
    rng = random.Random(seed)
    schema, axes, values = random_table(rng)
    source = random_layout(rng, axes, values)
    kind = rng.choice(["cells", "cells", "csv", "csv", "xlsx", "inside", "office"])
    if kind == "cells":
        odd = [
            None,
            "",
            "Total",
            "year",
            "age",
            "5-Sep",
            2001,
            1,
            -1,
            1e300,
            True,
            "#N/A",
            "Men",
            "2001T1",
            "٣",
            "²",
        ]
        for row in filter(None, rng.choices(source, k=rng.randint(1, 8))):
            row[rng.randrange(len(row))] = rng.choice(odd)
        source = source[rng.randint(0, 2) : rng.randint(3, 40)]
    elif kind == "office":
        path.write_bytes(mangle(rng, rng.choice([PX, json.dumps(JSON_STAT), EUROSTAT]).encode()))
    else:
        content = (as_csv if kind == "csv" else as_xlsx)(rng, source)
        path.write_bytes((mangle_inside if kind == "inside" else mangle)(rng, content))
    source = source if kind == "cells" else path
    for expected in (schema, None):
        with contextlib.suppress(InputError):
            assert read(source, expected), f"seed {seed} gave an empty table"
    with contextlib.suppress(InputError):
        records = read_records(source, "data")
        for column in records.columns:
            assert len(records.labels(column, blank_ok=True)) == len(records)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_a_mangled_file_is_read_or_ends_in_our_own_error(tmp_path, first):
    for seed in range(first, first + 100):
        check_mangled(seed, tmp_path / "table")
