"""What the recommended forecast says, in sentences with numbers."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import ALL, Band
from xlhh.messages import listing, msg, sentences
from xlhh.sheets.figures import rounded
from xlhh.sizes.report.charts import size_name
from xlhh.sizes.report.counts import Counts
from xlhh.sizes.report.overview import Overview
from xlhh.sizes.study import Study

_TOLD, _GROUPS, _COMPARED = 3, 3, 50
"""The most territories that get a paragraph, groups whose limit is given, and territories that are ranked."""


def findings(study: Study, view: Overview, counts: Counts | None) -> list[str]:
    """The leading territory in full, the next ones in short, how all compare, and where they converge."""
    first, *others = view.leading[:_TOLD]
    told = [_about(view, first, _smallest(view, first), _fall(view, first), _mean_size(view, first))]
    told += [_about(view, at, _smallest(view, at), _mean_size(view, at)) for at in others]
    return [text for text in (*told, _number(view, counts), _spread(view), *_limits(study)) if text]


def _about(view: Overview, at: int, *said: str | None) -> str:
    text = sentences(*said)
    return text if view.names[at] == ALL else msg("{territory}. {text}", territory=view.names[at], text=text)


def _smallest(view: Overview, at: int) -> str:
    now, then = view.now[at, 0], view.then[at, 0]
    values = {"size": size_name(view.sizes[0]), "now": now, "then": then, **_years(view, at)}
    if view.sizes[0] == Band(1, 1):
        changes = (
            msg(
                "One-person households fall from {now:.1%} of all households in {last} "
                "to {then:.1%} in {year}.",
                **values,
            ),
            msg(
                "One-person households stay at {then:.1%} of all households from {last} to {year}.", **values
            ),
            msg(
                "One-person households rise from {now:.1%} of all households in {last} "
                "to {then:.1%} in {year}.",
                **values,
            ),
        )
    else:
        changes = (
            msg(
                "Households of {size} fall from {now:.1%} of all households in {last} "
                "to {then:.1%} in {year}.",
                **values,
            ),
            msg("Households of {size} stay at {then:.1%} of all households from {last} to {year}.", **values),
            msg(
                "Households of {size} rise from {now:.1%} of all households in {last} "
                "to {then:.1%} in {year}.",
                **values,
            ),
        )
    change = changes[1 + int(np.sign(round(then, 3) - round(now, 3)))]
    lower, upper = view.lower[at, -1, 0], view.upper[at, -1, 0]
    interval = msg(
        "The {level:.0%} interval is {lower:.1%} to {upper:.1%}.", level=view.level, lower=lower, upper=upper
    )
    return sentences(change, interval if upper > lower else None)


def _fall(view: Overview, at: int) -> str | None:
    now, then = view.now[at], view.then[at]
    size = int(np.argmin(then - now))
    if size == 0 or now[size] - then[size] < 0.001:
        return None
    return msg(
        "Those of {size} lose most, from {now:.1%} to {then:.1%}.",
        size=size_name(view.sizes[size]),
        now=now[size],
        then=then[size],
    )


def _mean_size(view: Overview, at: int) -> str:
    now, then = (round(float(shares[at] @ view.members), 2) for shares in (view.now, view.then))
    if then < now:
        return msg("The mean household shrinks from {now:.2f} to {then:.2f} persons.", now=now, then=then)
    if then > now:
        return msg("The mean household grows from {now:.2f} to {then:.2f} persons.", now=now, then=then)
    return msg("The mean household stays at {now:.2f} persons.", now=now)


def _number(view: Overview, counts: Counts | None) -> str | None:
    """Of the largest territory that has totals, in its last year with them."""
    if counts is None:
        return None
    totals = np.nan_to_num(counts.households.sum(axis=2))
    at = int(totals.max(axis=1).argmax())
    year = int(np.flatnonzero(totals[at])[-1])
    text = msg(
        "With your totals, {smallest:,} of the {total:,} households of {year} are of {size}.",
        smallest=rounded(counts.households[at, year, 0], totals[at, year]),
        total=rounded(totals[at, year]),
        year=int(view.years[year]),
        size=size_name(view.sizes[0]),
    )
    name = counts.territories[at]
    return text if name == ALL else msg("{territory}. {text}", territory=name, text=text)


def _spread(view: Overview) -> str | None:
    if len(view.own) <= _TOLD:
        return None
    rising = msg(
        "The share of households of {size} rises in {rising:,} of the {count:,} territories.",
        size=size_name(view.sizes[0]),
        rising=int((view.then > view.now)[view.own, 0].sum()),
        count=len(view.own),
    )
    compared = view.own[:_COMPARED] if view.by_size else view.own
    ranked = sorted(compared, key=lambda at: view.then[at, 0])
    ends = {
        "year": int(view.years[-1]),
        "highest": view.names[ranked[-1]],
        "high": view.then[ranked[-1], 0],
        "lowest": view.names[ranked[0]],
        "low": view.then[ranked[0], 0],
    }
    extremes = msg(
        "In {year} it is highest in {highest} ({high:.1%}) and lowest in {lowest} ({low:.1%}).", **ends
    )
    if len(compared) < len(view.own):
        extremes = msg(
            "Among the {count} largest, in {year} it is highest in {highest} ({high:.1%}) and lowest in "
            "{lowest} ({low:.1%}).",
            count=_COMPARED,
            **ends,
        )
    return sentences(rising, extremes)


def _limits(study: Study) -> list[str]:
    """Where I-HOR-C has each group meet."""
    if (result := study.convergence) is None or len(study.history.territories) == 1:
        return []
    told: list[str] = []
    for name, limit in zip(result.group_names[:_GROUPS], result.fit.limit, strict=False):
        shares = (_share_of(size, share) for size, share in zip(study.sizes, limit, strict=True))
        text = msg(
            "If the territories converge by {year} (the model I-HOR-C), they meet at {mean:.2f} persons a "
            "household. Their common limit is {shares}.",
            year=result.year,
            mean=limit @ study.members,
            shares=listing(shares, 12),
        )
        told.append(
            msg("{territory}. {text}", territory=name, text=text) if len(result.group_names) > 1 else text
        )
    return told


def _share_of(size: Band, share: float) -> str:
    return msg("{share:.0%} with {size}", share=share, size=size_name(size))


def _years(view: Overview, at: int) -> dict[str, int]:
    return {"last": int(view.last_year[at]), "year": int(view.years[-1])}
