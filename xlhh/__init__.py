"""Demographic projections inside the spreadsheet."""

from xlhh.errors import FitError, InputError, XlhhError, XlhhWarning

__all__ = ["FitError", "InputError", "XlhhError", "XlhhWarning"]
