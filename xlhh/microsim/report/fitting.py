"""What the results say of estimation and calibration."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Band
from xlhh.messages import listing, msg
from xlhh.microsim.inputs.stocks import TOTAL
from xlhh.microsim.model.codes import WOMEN_DRIVEN
from xlhh.microsim.model.counts import SIZES
from xlhh.microsim.model.fitting.estimation import ORDERS, Estimate
from xlhh.microsim.model.fitting.stocks import Stock
from xlhh.microsim.report import labels
from xlhh.microsim.report.observed import at_start_level
from xlhh.microsim.report.results import Results
from xlhh.microsim.study import Study
from xlhh.notices import warn
from xlhh.sheets.charts import Chart, Series
from xlhh.sheets.figures import band, fan
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import COUNT, PERCENT, Gallery, ResultTable

_WIDE_MISS = 0.02
"""Of all households."""
_WILD = 4
_AT_LEVEL = msg("The observed series are brought to the level of the start population in its year.")


def comparison(results: Results, study: Study) -> pd.DataFrame:
    """A row for each published figure from the start on, beside the simulation's."""
    return pd.concat([_compared(results, study, stock) for stock in study.stocks], ignore_index=True)


def _compared(results: Results, study: Study, stock: Stock) -> pd.DataFrame:
    first, scale = int(results.years[0]), results.scale
    simulated = pd.Series(stock.simulated(results.counts, scale), results.years)
    before = stock.simulated(study.calibration.before, scale) if study.calibration else np.zeros(0)
    frame = pd.DataFrame(
        {
            "stock": stock.name,
            "year": stock.years,
            "unit": "share" if stock.is_share else "households",
            "observed": stock.values,
            "target": stock.targets(first, simulated[first]),
            "simulated": simulated.reindex(stock.years).to_numpy(),
            "uncalibrated": pd.Series(before, first + np.arange(before.size)).reindex(stock.years).to_numpy(),
        }
    )
    frame["miss"] = (frame.simulated - frame.target) / stock.whole(results.counts, scale)
    frame["used"] = np.where(
        (frame.year > first) & (frame.year <= (study.last_fit_year or first)), "yes", "no"
    )
    return frame[frame.year >= first]


def assumptions(study: Study) -> list[str]:
    """Which tables were estimated, and which were scaled."""
    found: list[str] = []
    if study.estimates:
        found.append(msg("Estimated from the waves: {events}.", events=listing(study.estimates, 20)))
    factors = listing(
        (msg("{event} by {factor:.2f}", event=e, factor=f) for e, f in study.factors.items()), 20
    )
    if study.calibration:
        found.append(
            msg(
                "Calibration to the households observed up to {year} multiplies {factors}.",
                year=study.last_fit_year,
                factors=factors,
            )
        )
    elif study.factors:
        found.append(msg("The sheet factors multiplies {factors}.", factors=factors))
    return found


def accuracy(results: Results, study: Study) -> list[str]:
    """How near the simulation comes to the published households that it was not calibrated to."""
    found: list[str] = []
    if study.stocks:
        found.append(_AT_LEVEL)
        rows = comparison(results, study).dropna(subset="miss")
        rows = rows[(rows.used == "no") & (rows.year > results.years[0])]
        if len(rows):
            found.append(
                msg(
                    "In the observed years that were not calibrated to, up to {year}, the largest miss is "
                    "{miss:.1%} of all households.",
                    year=int(rows.year.max()),
                    miss=float(rows.miss.abs().max()),
                )
            )
    return found


def warn_of_misfit(results: Results, study: Study) -> None:
    """Factors that miss the stocks, or that meet them only by force, should not be published unread."""
    if not study.calibration:
        return
    rows = comparison(results, study).query("used == 'yes'").dropna(subset="miss")
    if len(rows) and abs((worst := rows.iloc[int(rows.miss.abs().argmax())]).miss) > _WIDE_MISS:
        warn(
            msg(
                "Even calibrated, '{stock}' in {year} is missed by {miss:.1%} of all households. Check "
                "births, deaths and migration, and whether the observed series has a break.",
                stock=_name(next(stock for stock in study.stocks if stock.name == worst.stock)),
                year=int(worst.year),
                miss=abs(worst.miss),
            )
        )
    if wild := [
        event for event, factor in study.calibration.factors.items() if not 1 / _WILD <= factor <= _WILD
    ]:
        warn(
            msg(
                "Calibration changes {events} more than {times} times over. Check those tables, and births, "
                "deaths and migration.",
                events=listing(wild),
                times=_WILD,
            )
        )


def tables(results: Results, study: Study) -> list[ResultTable]:
    """Factors and each estimated table are laid out as the template's sheets, which can read them."""
    found = [_factors(study)] if study.factors else []
    if study.stocks:
        frame = comparison(results, study)
        style = COUNT if (frame.unit == "households").all() else "#,##0.000"
        note = msg(
            "target: the observed series at the level of the persons in their own year. miss: simulated less "
            "target, as a share of all households."
        )
        formats = dict.fromkeys(("observed", "target", "simulated", "uncalibrated"), style) | {
            "miss": PERCENT
        }
        found.append(
            ResultTable("Calibration", msg("Observed and simulated households"), frame, note, formats)
        )
    if study.estimates:
        found += [_evidence(study), *map(_estimated, study.estimates.values())]
    return found


def _factors(study: Study) -> ResultTable:
    calibrated = study.calibration.factors if study.calibration else {}
    rows = [
        (event, factor, "calibrated" if event in calibrated else "given")
        for event, factor in study.factors.items()
    ]
    return ResultTable(
        "Factors",
        msg("Factors on the events' tables"),
        pd.DataFrame(rows, columns=["event", "factor", "source"]),
        msg("To use them again, copy this table to the template's sheet factors."),
        {"factor": "0.000"},
    )


def _by_group(one: Estimate, **columns: np.ndarray) -> pd.DataFrame:
    classes = (
        {"order": ORDERS}
        if one.event == "birth"
        else {"sex": SEXES[:1] if one.event in WOMEN_DRIVEN else SEXES}
    )
    return long_frame({**classes, "age": one.ages}, **columns)


def _estimated(one: Estimate) -> ResultTable:
    return ResultTable(
        f"Estimated {one.event}",
        msg("Yearly probabilities of {event}, from the waves", event=one.event),
        _by_group(one, probability=one.probability),
        formats={"probability": "0.00000"},
    )


def _evidence(study: Study) -> ResultTable:
    frames = [
        _by_group(
            one,
            at_risk=one.at_risk,
            cases=one.seen,
            observed=one.observed,
            simulated=one.simulated,
            probability=one.probability,
        ).assign(event=event)
        for event, one in study.estimates.items()
    ]
    columns = ["event", "sex", "order", "age", "at_risk", "cases", "observed", "simulated", "probability"]
    note = msg(
        "at_risk and cases count rows of waves. observed and simulated are the shares that show the event; "
        "age groups with few cases share theirs."
    )
    frame = pd.concat(frames, ignore_index=True).reindex(columns=columns)
    return ResultTable(
        "Estimation",
        msg("What the estimated tables rest on"),
        frame,
        note,
        dict.fromkeys(columns[-3:], "0.0000"),
    )


def galleries(results: Results, study: Study) -> list[Gallery]:
    """Each published series over the simulated one."""
    if not study.stocks:
        return []
    return [
        Gallery(
            "Charts calibration",
            msg("Observed and simulated households"),
            [_chart(results, stock) for stock in study.stocks],
            _AT_LEVEL,
        )
    ]


def _chart(results: Results, stock: Stock) -> Chart:
    paths = [
        stock.simulated({name: results.counts[name][[at]] for name in ("sizes", "heads")}, results.scale)
        for at in range(results.replicates)
    ]
    found = results.summary(np.array(paths))
    observed, title = at_start_level(results, stock), _name(stock)
    unit, style = (msg("Share of households"), PERCENT) if stock.is_share else (msg("Households"), COUNT)
    lines, bands = [Series(msg("Simulated"), found.mean, 0)], [band(results.level, found.lower, found.upper)]
    return fan(title, unit, results.years, lines, bands, observed, style)


def _name(stock: Stock) -> str:
    if stock.name == TOTAL:
        return msg("Private households")
    if stock.count != "sizes":
        return msg("Households: {kind}", kind=labels.OBSERVED_TYPES[stock.name])
    first, last = (SIZES[place] for place in np.flatnonzero(stock.classes)[[0, -1]])
    return msg("Households: {kind}", kind=labels.size_name(Band(first.low, last.high)))
