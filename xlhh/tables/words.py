"""The words that headers and labels use. All are written as `fold` leaves them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

_PLAIN = str.maketrans({"–": "-", "\u2014": "-", "−": "-", "\u2010": "-", "’": "'", "≥": ">=", "≤": "<="})
_INVISIBLE = re.compile("[\u0300-\u036f\u00ad\u200b-\u200f\ufeff]")
_ASIDES = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def vocabulary(text: str) -> frozenset[str]:
    """The comma-separated words and phrases of a text."""
    return frozenset(" ".join(word.split()) for word in text.split(","))


DIMENSIONS = {
    "territory": vocabulary(
        """territory, territories, territorio, territorios, territori, geo, geography, ref area, area, areas,
        region, regions, regiones, regio, regio s, country, countries, pais, paises, province, provinces,
        provincia, provincias, municipality, municipalities, municipio, municipios, municipi, comarca,
        comunidad, comunidades, comunidad autonoma, comunidades autonomas, ccaa, total nacional,
        comunidades y ciudades autonomas, district, distrito, distritos, seccion, secciones, barrio, canton,
        county, state, location, place, lugar, zona, ambito, ambito territorial, isla, islas, city, ciudad,
        local authority, geopolitical entity, land, bundesland, gemeinde, gemeente, kanton, pays, commune"""
    ),
    "year": vocabulary(
        """year, years, yr, ano, anos, anio, anyo, any, time, time period, period, periods, periodo, periodos,
        perioden, periode, date, fecha, ejercicio, jahr, stichtag, jaar, annee, anno, calendar year"""
    ),
    "period": vocabulary("quarter, quarters, trimestre, trimestres, month, mes, semestre, quartal"),
    "sex": vocabulary("sex, sexes, sexo, sexos, sexe, gender, genero, geschlecht, geslacht, sesso"),
    "age": vocabulary(
        """age, ages, age group, age groups, agegroup, age band, age class, edad, edades, edat, grupo de edad,
        grupos de edad, grupo edad, tramo de edad, grupo quinquenal de edad, alter, altersjahre, altersgruppe,
        leeftijd, eta, idade"""
    ),
    "size": vocabulary(
        """size, sizes, household size, size of household, hh size, hhsize, n person, tamano, tamanos,
        tamano del hogar, tamano de hogar, tamano hogar, numero de miembros, miembros, members,
        persons in household, personas en el hogar, haushaltsgrosse, huishoudensgrootte"""
    ),
    "position": vocabulary(
        "position, positions, household position, posicion, posicion en el hogar, positie"
    ),
    "scenario": vocabulary("scenario, scenarios, escenario, escenarios, variant, variante"),
    "generation": vocabulary("generation, generations, generacion, cohort, cohorte"),
    "origin": vocabulary("origin, origen, procedencia"),
    "destination": vocabulary("destination, destino"),
}
INDICATORS = vocabulary(
    """measure, measures, indicator, indicators, indicador, indicadores, variable, variables, tasas, concepto,
    medida, unit, unidad, units, unit of measure, statistic, onderwerp, tipo de dato, series, serie"""
)
"""Headers of a column that says what each row measures."""

MEASURES = {
    "value": vocabulary("value, values, valor, valores, obs value, dato, datos, estimate, estimacion, wert"),
    "count": vocabulary(
        """count, counts, number, numero, n, recuento, aantal, anzahl, thousands, miles, absolutos,
        valor absoluto, valores absolutos"""
    ),
    "rate": vocabulary("rate, rates, tasa, tasas, mx, asfr"),
    "share": vocabulary(
        """share, shares, proportion, proporcion, %, percent, percentage, percentages, porcentaje,
        porcentajes, porcentual, valores relativos"""
    ),
    "population": vocabulary("population, poblacion, pop, habitantes, inhabitants, bevolkerung"),
    "persons": vocabulary("persons, personas, people"),
    "households": vocabulary("households, hogares, haushalte, huishoudens"),
    "deaths": vocabulary("deaths, defunciones, muertes"),
    "births": vocabulary("births, nacimientos"),
    "exposure": vocabulary("exposure, exposures, exposicion"),
    "active": vocabulary("active, actives, activos, labour force, labor force, poblacion activa"),
    "employed": vocabulary("employed, ocupados"),
    "unemployed": vocabulary("unemployed, parados"),
    "inactive": vocabulary("inactive, inactivos"),
    "net_migration": vocabulary("net migration, saldo migratorio, migracion neta"),
    "mean": vocabulary("mean, media"),
    "median": vocabulary("median, mediana"),
    "observed": vocabulary("observed, observado"),
}
TOTALS = vocabulary(
    """total, totals, totales, all, todos, todas, all ages, todas las edades, all sizes, all households,
    todos los hogares, all persons, suma, sum, insgesamt, zusammen, totaal, ensemble, t, grand total,
    total general, totale, gesamt, gesamtergebnis"""
)
UNKNOWN = vocabulary("unknown, unk, not stated, no consta, desconocido, desconocida, unbekannt, y open")

_QUANTITY_WORDS = {word for names in MEASURES.values() for name in names for word in name.split()} | set(
    vocabulary("de, del, en, of, in, total, all, private, privados")
)

_TOTAL = re.compile(r"(?:total|totaal|subtotal)\b.*|.* total")
_STATISTIC = re.compile(
    r"(?:.* )?(?:cv|ci|standard error|margin of error|error de muestreo|confidence|confianza|average|avg|"
    r"promedio|mean (?:household )?(?:size|age)|tamano medio|edad media|durchschnitt\w*|gemiddelde?|"
    r"sample sizes?|coeficiente de variacion|coefficient of variation|per household|por hogar)(?: .*)?|"
    r"(?:limite )?(?:lower|upper|inferior|superior|error|std|sd)(?: (?:bound|limit|\d+|%))*"
)
_DERIVED = re.compile(
    r"(?:% |tasa de )?(?:variacion|var|change|growth|crecimiento|incremento|diferencia|dif|difference|brecha|"
    r"gap|media|mean|median|mediana|of which|de l[oa]s cuales)(?: .*)?"
)
_OTHER_RATE = re.compile(r"\b(?:paro|desempleo|empleo|ocupacion|inactividad|(?:un)?employment|inactivity)\b")
_TRAIT = re.compile(
    r"\b(?:nacionalidad|extranjeros|nacimiento|tipos?|estado civil|educa\w+|formacion|estudios|tenencia|"
    r"actividad|tamano del? municipio|nationality|citizen\w*|birth|type|status|isced\w*|tenure|wstatus|"
    r"hhcomp|hhtyp|deg urb|urbanisation|quantile?)\b"
)
_REMARK = re.compile(
    r"(?:.* )?(?:flags?|footnotes?|warnings?|avisos?)(?: .*)?|notes?|notas?|comments?|comentarios?|remarks?|"
    r"observaciones|source|fuente|obs status|conf status|dataflow|last update|freq|(?:time )?frequency|"
    r"structure(?: id| name)?|action|unit mult|decimals"
)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text with its case, accents and spaces evened out."""
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKD", text.translate(_PLAIN)))
    return " ".join(text.casefold().split())


@lru_cache(maxsize=4096)
def phrase(text: str) -> str:
    """The folded words of a text, without punctuation."""
    return " ".join(re.findall(r"[^\W_]+|%", fold(re.sub(r"\b[Nn]\.?[º°]", "numero ", text))))


@lru_cache(maxsize=4096)
def unbracketed(text: str) -> str:
    """A text without its remarks in brackets, unless it is nothing else."""
    return _ASIDES.sub(" ", text).strip() or text


@lru_cache(maxsize=4096)
def without_footnote(text: str) -> str:
    """A year or class without the mark of a footnote: 2020*, 65+¹, 2020 1)."""
    return re.sub(r"[¹²³⁴⁵⁶⁷⁸⁹⁽⁾*†]|^([^(\[]*\S) \w\)$", r"\1", text)


@lru_cache(maxsize=4096)
def without_code(text: str) -> str:
    """A label without the code that SDMX files put before it, as in 'F:Females'."""
    return re.sub(r"^[A-Z][A-Z0-9_-]*: ?(?=\w)", "", text)


def column_name(text: str) -> str:
    """A header as an identifier: lower case, no accents, underscores."""
    return phrase(text).replace(" ", "_")


def dimension_named(header: str, aliases: Mapping[str, tuple[str, ...]] | None = None) -> str | None:
    """The dimension that a header names, if any. `aliases` come before the built-in words."""
    words = phrase(unbracketed(without_code(header.split("\\")[0])))
    for dimension, names in (aliases or {}).items():
        if words in map(phrase, (dimension, *names)):
            return dimension
    return next((dimension for dimension, names in DIMENSIONS.items() if words in names), None)


@lru_cache(maxsize=4096)
def dimension_mentioned(header: str) -> str | None:
    """The dimension that a longer header starts or ends with, as in 'Age of mother' or 'Código provincia'."""
    words = phrase(unbracketed(header)).split()
    ends = [" ".join(part) for n in (3, 2, 1) for part in (words[:n], words[-n:])]
    return next((name for end in ends for name, known in DIMENSIONS.items() if end in known), None)


@lru_cache(maxsize=4096)
def measures_named(header: str) -> frozenset[str]:
    """The measures that a header mentions."""
    words = f" {phrase(header)} "
    return frozenset(name for name, known in MEASURES.items() if any(f" {w} " in words for w in known))


def is_quantity(text: str) -> bool:
    """Whether a text names what is counted and no class of it: 'Número de hogares', not 'Hogares grandes'."""
    words = phrase(unbracketed(text))
    return bool(measures_named(words)) and set(words.split()) <= _QUANTITY_WORDS


@lru_cache(maxsize=4096)
def is_total(text: str) -> bool:
    """Whether a label stands for the sum of the others."""
    words = phrase(unbracketed(without_code(text.rsplit("|", 1)[-1])))
    return words in TOTALS or bool(_TOTAL.fullmatch(words))


def is_plain_total(text: str) -> bool:
    """Whether a label says 'total' and no more, unlike 'Total couples'."""
    return phrase(unbracketed(text)) in TOTALS


@lru_cache(maxsize=4096)
def is_statistic(text: str) -> bool:
    """Whether a label is a figure about the data, such as a mean size or a margin of error."""
    return bool(_STATISTIC.fullmatch(phrase(text)))


@lru_cache(maxsize=4096)
def is_derived(text: str) -> bool:
    """Whether a label among years, sexes or classes is worked out from them: 'Variación 2018-2021'."""
    return bool(_DERIVED.fullmatch(phrase(text)))


@lru_cache(maxsize=4096)
def is_other_rate(text: str) -> bool:
    """Whether a label is a rate that offices publish beside the activity rate, and that no function takes."""
    return "rate" in measures_named(text) and bool(_OTHER_RATE.search(phrase(text)))


def is_trait(header: str) -> bool:
    """Whether a header classifies people by something other than where they live: 'País de nacimiento'."""
    return bool(_TRAIT.search(phrase(header)))


@lru_cache(maxsize=4096)
def is_remark(text: str) -> bool:
    """Whether a header is that of flags, notes or a file's own bookkeeping."""
    return bool(_REMARK.fullmatch(phrase(unbracketed(text))))
