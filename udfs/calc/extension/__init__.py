"""What runs inside Calc, as the package `xlhh_calc`. That is LibreOffice's own Python, as old as 3.8 and
without xlhh or numpy, so this only carries cells to the worker and back."""
