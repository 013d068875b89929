"""What a table says that its figures are: deaths, persons, probabilities, activity rates.

A text names a form (rate, probability, share) and a subject (deaths, the labour force). Together they make
one of the names in `NAMES`, which a `Schema` asks for and a `Table` states.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from xlhh.messages import msg
from xlhh.tables.scale import says_per_many
from xlhh.tables.text import phrase, spaced
from xlhh.tables.vocabulary import either, lists, words
from xlhh.tables.words import MEASURES, measures_named

NAMES = {
    "persons": msg("numbers of persons"),
    "households": msg("numbers of households"),
    "heads": msg("numbers of household heads"),
    "exposure": msg("person-years of exposure"),
    "active": msg("numbers of active persons"),
    "employed": msg("numbers of employed persons"),
    "unemployed": msg("numbers of unemployed persons"),
    "inactive": msg("numbers of inactive persons"),
    "immigrants": msg("numbers of immigrants"),
    "deaths": msg("numbers of deaths"),
    "births": msg("numbers of births"),
    "immigration": msg("numbers of arrivals"),
    "emigration": msg("numbers of departures"),
    "net_migration": msg("net numbers of migrants"),
    "natural_change": msg("births less deaths"),
    "rate": msg("rates"),
    "share": msg("shares"),
    "share_of_persons": msg("shares of persons"),
    "probability": msg("probabilities"),
    "death_rate": msg("death rates"),
    "fertility_rate": msg("fertility rates"),
    "activity_rate": msg("activity rates"),
    "headship_rate": msg("headship rates"),
    "emigration_rate": msg("emigration rates"),
    "migration_rate": msg("rates of immigration or net migration"),
    "other_rate": msg("rates of employment, unemployment or inactivity"),
    "life_expectancy": msg("life expectancies"),
    "life_table": msg("figures of a life table other than its rates"),
}
FLOWS = frozenset({"deaths", "births", "immigration", "emigration", "net_migration", "natural_change"})
STOCKS = frozenset({"persons", "households", "heads", "active", "employed", "unemployed", "inactive"})
COUNTS = FLOWS | STOCKS | {"exposure", "immigrants"}
RATES = frozenset(name for name in NAMES if name.endswith("rate")) | {"share", "probability"}
RATIOS = {
    "activity_rate": ("active", "persons"),
    "headship_rate": ("heads", "persons"),
    "death_rate": ("deaths", "exposure"),
    "fertility_rate": ("births", "exposure"),
}
"""The rates that are exactly one count over another."""

_FORMS = ("probability", "rate", "share")
_RATE_OF = {
    "deaths": "death_rate",
    "births": "fertility_rate",
    "active": "activity_rate",
    "heads": "headship_rate",
    "emigration": "emigration_rate",
    **dict.fromkeys(("immigration", "net_migration"), "migration_rate"),
    **dict.fromkeys(("employed", "unemployed", "inactive"), "other_rate"),
}
_SUBJECTS = {
    **{word: topic for topic, known in lists("topics").items() for word in known},
    **{word: name for name, known in MEASURES.items() if name in NAMES.keys() - _FORMS for word in known},
    **dict.fromkeys(MEASURES["population"], "persons"),
}
_WHOLE_RATES = {word: rate for rate, known in lists("rates").items() for word in known}
_FORM_OF = {word: form for form in _FORMS for word in MEASURES[form]}
_FORM_OF |= dict.fromkeys(MEASURES["life_table"], "")  # a probability of surviving is not one of dying
_NET = words("migration", "net")
_MIGRATION = re.compile(rf"\b{either('migration', 'any', 'abroad', 'internal')}\b")
_NO_QUANTITY = re.compile(rf"\b{either('headers', 'no_quantity')}\b")
_BY = re.compile(rf"(?<=\w) {either('headers', 'by')} ")
_UNSAID = re.compile(r"(?<=[a-z])-\s*\n\s*|(?:\.\.\.|…) ?\w+")
"""The break in a word, and the unit of the numbers under a header such as 'with ... persons'."""
_LONGEST = 5


class Said(NamedTuple):
    """What one text says of the figures. A subject may be a topic, such as mortality, named by its rate."""

    form: str | None = None
    subject: str | None = None


def _found(tokens: list[str], known: dict[str, str]) -> list[str]:
    """The meanings of the known phrases among the tokens, in order. A longer phrase hides those in it."""
    found, at = [], 0
    while at < len(tokens):
        runs = (tokens[at : at + n] for n in range(_LONGEST, 0, -1))
        run = next((run for run in runs if " ".join(run) in known), None)
        # Two letters, as in 'ex' or 'MX', mean something only in a very short text.
        if run and (len(run) > 1 or len(run[0]) != 2 or len(tokens) < 4):
            found.append(known[" ".join(run)])
        at += len(run or "1")
    return found


@lru_cache(maxsize=4096)
def said(text: str) -> Said:
    """The form and the subject that a text names. What follows 'by' classifies, and is no subject."""
    whole = _NO_QUANTITY.sub(" ", spaced(_UNSAID.sub("", text[:400])))
    tokens, head = whole.split(), _BY.split(whole)[0].split()
    forms = [*_found(tokens, _FORM_OF), "rate" if says_per_many([text]) else None]
    form = next((form for form in _FORMS if form in forms), None)
    if form != "probability" and (rates := _found(tokens, _WHOLE_RATES)):
        return Said("rate", rates[0])
    subjects = _found(head, _SUBJECTS)
    if _NET.intersection(head) and (_MIGRATION.search(" ".join(head)) or "immigration" in subjects):
        return Said(form, "net_migration")
    if form == "share" and subjects == ["active"] and tokens[0] in _FORM_OF:  # 'Percent of labour force'
        return Said(form)
    if not form:
        subjects = [subject for subject in subjects if subject not in RATES] or subjects
    # 'Persons in the labour force' are actives, but 'persons in households' are persons.
    if subjects[:1] == ["persons"]:
        subjects = [subject for subject in subjects if subject not in ("persons", "households")] or subjects
    return Said(form, subjects[0] if subjects else None)


def stated(texts: Iterable[str], counted: bool = False) -> str | None:
    """The quantity that texts state together. Those nearest to the figures come first, and count most.

    Figures that are known to be `counted` are no rates, whatever else a title speaks of.
    """
    texts = [text for text in texts if phrase(text)]
    sayings = [said(text) for text in texts]
    if any(saying.form == "probability" for saying in sayings):  # whose unit may be 'per 1,000' too
        pairs = zip(texts, sayings, strict=True)
        sayings = [own for text, own in pairs if own != ("rate", None) or "rate" in measures_named(text)]
    subjects = [saying.subject for saying in sayings if saying.subject]
    if subjects[:1] == ["persons"]:  # which is also the unit of deaths, actives and migrants
        subjects = [s for s in subjects if s not in ("persons", "households")] or subjects
    subject = subjects[0] if subjects else None
    form = None
    for saying in [] if counted else sayings:
        form = saying.form if form in (None, "share") and saying.form else form
        if form != "share" and (form or saying.subject in NAMES.keys() - RATES - {"persons"}):
            break
    if subject in ("life_expectancy", "life_table") and form != "probability":
        return subject
    if form is None or form == "probability":
        return form or (None if subject in RATES else subject)
    if form == "share" and subject == "persons":
        return "share_of_persons"
    return subject if subject in RATES else _RATE_OF.get(subject or "", form)


def serves(quantity: str | None, wanted: Sequence[str]) -> bool:
    """Whether figures of this quantity may be those wanted. 'Rates' and 'persons' may be of any kind."""
    if quantity is None or not wanted or quantity in wanted:
        return True
    if quantity in ("rate", "share", "share_of_persons"):
        return not RATES.isdisjoint(wanted)
    if quantity == "persons":
        return not (COUNTS - {"households"}).isdisjoint(wanted)
    return (quantity == "immigrants" and "immigration" in wanted) or (quantity in RATES and "rate" in wanted)
