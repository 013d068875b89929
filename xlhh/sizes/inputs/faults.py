"""The models' faults as errors with a cause, a remedy and, where the user typed it, a cell."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from xlhh.errors import FitError, InputError, XlhhError
from xlhh.messages import listing, msg, sentences
from xlhh.sizes.inputs.bounds import TypedBound
from xlhh.sizes.model import faults
from xlhh.sizes.model.curves import Bound
from xlhh.sizes.options import MODEL_NAMES

Place = Callable[[tuple[int, ...]], str]


@contextmanager
def explained(cell: str = "", place: Place | None = None) -> Iterator[None]:
    """Put the block's faults into words. `place` gives a sentence on where an index of the totals lies."""
    try:
        yield
    except faults.ModelError as fault:
        error = _worded(fault, place)
        error.cell = error.cell or cell
        raise error from None


def _worded(fault: faults.ModelError, place: Place | None) -> XlhhError:
    match fault:
        case faults.NotConvergedError(territories, None):
            return FitError(
                msg("The fit did not converge for {territories}.", territories=listing(territories)),
                msg("Try a larger epsilon or another convergence year, or merge sizes with few households."),
            )
        case faults.NotConvergedError(territories, str(model)):
            return FitError(
                msg(
                    "The {model} fit did not converge for {territories}.",
                    model=MODEL_NAMES[model],
                    territories=listing(territories),
                ),
                msg("Check those figures, or merge sizes that have very few households."),
            )
        case faults.TooFewYearsError(territories, needed):
            return InputError(
                msg(
                    "The curve needs {needed} observed years with a weight above 0, and there are fewer for "
                    "{territories}.",
                    needed=needed,
                    territories=listing(territories),
                ),
                msg("Add years, or give more of them a weight."),
            )
        case faults.NoStepsError():
            cause = msg("break_years leaves no two years of a series to compare.")
            return InputError(cause, msg("Name fewer years."), setting="break_years")
        case faults.EarlyBoundError(bound, territory, first):
            cause = msg(
                "There is a bound for {year}, but {territory} starts in {first}.",
                year=bound.year,
                territory=territory,
                first=first,
            )
            return InputError(cause, msg("Give a later year."), _cell(bound))
        case faults.ContradictoryBoundsError():
            return InputError(_contradiction(fault), msg("Widen or remove one."), _cell(fault.bound))
        case faults.UnmetBoundsError():
            return _unmet(fault)
        case faults.MovingTargetError(territory):
            return InputError(
                msg(
                    "Others converge to {territory}, which therefore keeps its own curve, but it is also "
                    "asked to converge to something else.",
                    territory=territory,
                ),
                msg("Put it in a group by itself, or in the group that converges to it."),
            )
        case faults.CannotHouseError(index, persons, households, least, most):
            cause = msg(
                "{persons:,.0f} persons cannot live in {households:,.0f} households: these size classes "
                "hold from {least:g} to {most:g} persons a household.",
                persons=persons,
                households=households,
                least=least,
                most=most,
            )
            return InputError(
                sentences(cause, place(index) if place else None),
                msg(
                    "Check that both totals are in the same unit and of private households, or raise "
                    "open_size."
                ),
            )
        case faults.CannotAddUpError():
            return FitError(
                msg(
                    "The parts cannot be made to add up to the whole, size by size, and keep their own "
                    "totals."
                ),
                msg("Check that the whole is made of these parts, and that their totals agree."),
            )
    raise fault


def _cell(bound: Bound) -> str:
    return bound.cell if isinstance(bound, TypedBound) else ""


def _contradiction(fault: faults.ContradictoryBoundsError) -> str:
    where = {"territory": fault.territory, "year": fault.bound.year}
    if fault.of == "share":
        return msg(
            "The bounds of {territory} in {year} ask for one share to be at least {least:.2%} and at most "
            "{most:.2%}.",
            least=fault.least,
            most=fault.most,
            **where,
        )
    if fault.least > 1:
        return msg(
            "The bounds of {territory} in {year} ask for shares that add up to at least {least:.2%}, "
            "which is over 100%.",
            least=fault.least,
            **where,
        )
    return msg(
        "The bounds of {territory} in {year} ask for shares that add up to at most {most:.2%}, which is "
        "under 100%.",
        most=fault.most,
        **where,
    )


def _unmet(fault: faults.UnmetBoundsError) -> InputError:
    names = listing(fault.territories)
    cause = msg("No curve was found that meets all the bounds of {territories}.", territories=names)
    remedy = msg("The curves cannot zigzag, nor hold a share still for years: widen or remove some bounds.")
    if fault.converging:
        cause = msg(
            "No curve was found that meets all the bounds of {territories} and also converges.",
            territories=names,
        )
        remedy = sentences(
            remedy,
            msg(
                "Bounds near the convergence year must leave the territories a common limit, within epsilon."
            ),
        )
    first, *others = list(dict.fromkeys(filter(None, map(_cell, fault.bounds)))) or [""]
    return InputError(cause, remedy, first, [InputError(cause, cell=cell) for cell in others])
