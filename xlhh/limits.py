"""Sizes beyond which xlhh refuses at once. docs/input.md states them."""

from xlhh.errors import InputError

FIRST_YEAR = 1
LAST_YEAR = 2500
HORIZON = 300
PATHS = 100_000
CELLS = 50_000_000


def check_horizon(last_year: int, to_year: int, name: str = "to_year") -> None:
    """Refuse a target year before the data's last year, or absurdly far beyond it."""
    if to_year < last_year:
        raise InputError(
            f"{name} is {to_year}, but the data run to {last_year}.", f"Give {last_year} or a later year."
        )
    if to_year - last_year > HORIZON:
        raise InputError(
            f"{name} is {to_year}, more than {HORIZON} years after the data end in {last_year}.",
            "Give an earlier year, or check the years of the data.",
        )
