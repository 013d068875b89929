"""Writes the worked examples' downloads, in INE's layouts: python -m tests.manual.downloads

The region and its provinces are invented. Only Spain's households are observed.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

from tests.support import ROOT

FOLDER = ROOT / "docs" / "examples" / "data"
REGION = "Región ficticia"
PROVINCES = {  # inhabitants in 1975, net migrants a year for each of them, and activity on the logit scale
    "Capital ficticia": (480_000, 0.004, 0.15),
    "Costa ficticia": (260_000, 0.007, -0.05),
    "Sierra ficticia": (190_000, 0.0005, -0.3),
}
SEXES = ["Hombres", "Mujeres"]
AGES = np.arange(101)
YEARS = range(1975, 2042)
FIVES = list(range(0, 95, 5))
NOTE = "Cifras ilustrativas: generadas, no observadas"


def groups(starts):
    closed = [f"De {first} a {after - 1} años" for first, after in pairwise(starts)]
    return [*closed, f"{starts[-1]} y más años"]


def spanish(number, decimals=0):
    return f"{number:,.{decimals}f}".translate(str.maketrans(",.", ".,"))


def write(name, rows):
    text = "".join(";".join(map(str, row)) + "\n" for row in rows)
    (FOLDER / name).write_text(text, encoding="utf-8-sig", newline="\n")


def bell(centre, width):
    curve = np.exp(-0.5 * ((AGES - centre) / width) ** 2)
    return curve / curve.sum()


def history(inhabitants, migration, random):
    """By year: the population on 1 January and the deaths, by sex and age, and births by mother's age."""
    shape = np.exp(-0.008 * AGES - (AGES / 76) ** 6)
    alive = np.round(np.outer([0.49, 0.51], shape / shape.sum()) * inhabitants).astype(int)
    arrivals = np.outer([0.5, 0.5], 0.75 * bell(29, 9) + 0.15 * bell(6, 6) + 0.1 * bell(60, 8))
    swing, years = 0, {}
    for year in YEARS:
        risk = 0.0002 + 0.003 * (AGES == 0) + np.outer([1.5e-5, 0.85e-5], np.exp(0.103 * AGES))
        deaths = random.binomial(alive, np.minimum(risk * 0.986 ** (year - 2020), 0.6))
        children = np.interp(year, [1975, 1995, 2008, 2024], [2.6, 1.3, 1.5, 1.3])
        births = random.poisson(alive[1] * children * bell(np.interp(year, [1985, 2024], [28, 32]), 5.3))
        years[year] = alive, deaths, births
        left, boys = alive - deaths, random.binomial(births.sum(), 0.513)
        alive = np.column_stack([[boys, births.sum() - boys], left[:, :-2], left[:, -2:].sum(axis=1)])
        swing = 0.6 * swing + random.normal(0, 0.0015) * (year < 2025)
        alive = np.maximum(alive + np.round(arrivals * inhabitants * (migration + swing)).astype(int), 0)
    return years


def by_age(title, years, headers, figures, starts, sexes=SEXES):
    """A table with the years across; `figures` gives a territory's year by sex and single age."""
    rows = [[title], [NOTE], ["Provincias", *["Sexo"] * bool(sexes), "Edad", *headers]]
    for territory, of_year in figures.items():
        table = np.array([np.add.reduceat(np.atleast_2d(of_year(year)), starts, axis=1) for year in years])
        for row, sex in enumerate([[sex] for sex in sexes] or [[]]):
            for column, age in enumerate(groups(starts)):
                rows.append([territory, *sex, age, *map(spanish, table[:, row, column])])
    return rows


def write_counts(provinces):
    def figures(kind):
        return {name: lambda year, past=past: past[year][kind] for name, past in provinces.items()}

    dates, years = range(2025, 2009, -1), range(2024, 2009, -1)
    headers = [f"1 de enero de {year}" for year in dates]
    write("padron.csv", by_age("Población residente", dates, headers, figures(0), FIVES))
    write("defunciones.csv", by_age("Defunciones", years, years, figures(1), FIVES))
    births = by_age("Nacimientos por edad de la madre", years, years, figures(2), FIVES[3:10], sexes=[])
    write("nacimientos.csv", births)


def write_projection(provinces):
    def mean(*pasts):
        return lambda year: sum((past[year][0] + past[year + 1][0]) // 2 for past in pasts)

    years = range(2024, 2041)
    figures = {REGION: mean(*provinces.values())} | {name: mean(past) for name, past in provinces.items()}
    headers = [f"1 de julio de {year}" for year in years]
    write("proyeccion.csv", by_age("Población proyectada", years, headers, figures, [0, 16, *FIVES[4:16]]))


def write_heads(provinces):
    starts, rates = [15, 25, 35, 45, 55, 65, 75, 85], [0.04, 0.31, 0.49, 0.54, 0.56, 0.59, 0.64, 0.62]
    rows = [["Provincias", "Edad de la persona de referencia", "Periodo", "Hogares"]]
    for name, past in provinces.items():
        for year, level in [(2021, 1), (2011, 0.985)]:
            heads = np.add.reduceat(past[year][0].sum(axis=0), starts) * rates * level
            rows += [[name, age, year, spanish(n)] for age, n in zip(groups(starts), heads, strict=True)]
    write("censo.csv", rows)


def write_activity(random):
    starts = [16, *FIVES[4:14]]
    first = [[27, 66, 89, 94, 94, 93, 91, 87, 75, 46, 2.6], [18, 58, 82, 80, 74, 69, 63, 53, 38, 20, 1.1]]
    last = [[16, 57, 87, 93, 94, 94, 92, 89, 82, 58, 4.2], [13, 52, 84, 86, 86, 85, 82, 77, 68, 46, 2.9]]
    first, last = (np.log(np.divide(rates, 100 - np.array(rates))) for rates in (first, last))

    def rows(territory, year, shift):
        logit = first + (last - first) * (year - 2006) / 18 + shift + random.normal(0, 0.03, first.shape)
        return [
            [sex, territory, age, year, spanish(rate, 2)]
            for sex, rates in zip(SEXES, 100 / (1 + np.exp(-logit)), strict=True)
            for age, rate in zip(groups(starts), rates, strict=True)
        ]

    region = [row for year in range(2024, 2005, -1) for row in rows(REGION, year, 0)]
    write("tasas.csv", [["Sexo", "Comunidades y Ciudades Autónomas", "Edad", "Periodo", "Total"], *region])
    provinces = [row for name, (*_, shift) in PROVINCES.items() for row in rows(name, 2024, shift)]
    write("tasas-provincias.csv", [["Sexo", "Provincias", "Edad", "Periodo", "Total"], *provinces])


def write_households(provinces, random):
    """Spain's are those of the sizes template. The region's households are larger, and a fortieth as many."""
    template = ROOT / "workbooks" / "sizes.xlsx"
    spain = pd.read_excel(template, "households", index_col=[0, 1], engine="openpyxl").loc["Spain"]
    region = spain * [0.72, 0.9, 1.05, 1.25, 1.45] * 0.0253 * random.normal(1, 0.008, spain.shape)
    sizes = ["Total", "1 persona", "2 personas", "3 personas", "4 personas", "5 o más personas"]
    rows = [["Comunidades y Ciudades Autónomas", "Tamaño del hogar", "Periodo", "Total"]]
    for territory, table in [("Total Nacional", spain), (REGION, region)]:
        for size, series in zip(sizes, [table.sum(axis=1), *(table[size] for size in table)], strict=True):
            rows += [[territory, size, year, spanish(n, 1)] for year, n in series[::-1].items()]
    write("hogares.csv", rows)
    people = {year: sum(past[year][0].sum() for past in provinces.values()) for year in range(2021, 2041)}
    rows = [[REGION, year, spanish(0.99 * persons)] for year, persons in people.items()]
    write("residentes.csv", [["Comunidades y Ciudades Autónomas", "Periodo", "Población"], *rows])


def main():
    random = np.random.RandomState(1)
    provinces = {name: history(size, rate, random) for name, (size, rate, _) in PROVINCES.items()}
    write_counts(provinces)
    write_projection(provinces)
    write_heads(provinces)
    write_activity(random)
    write_households(provinces, random)


if __name__ == "__main__":
    main()
