"""The worksheet functions of households by position or by headship. Importing a file declares its own."""

from xlhh.positions.functions import headship, persons

__all__ = ["headship", "persons"]
