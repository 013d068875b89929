"""Keeps a template's example, or a mix of it and one's own data, from being published unawares.

`fingerprints` remembers every example that was shipped, `matching` finds its rows and columns on a sheet,
and `guard` leaves out what a paste left behind and reports what stays in use.
"""
