"""Households by number of members.

The models HOR, I-HOR and I-HOR-C are those of Silvia Bermúdez Parrado (Instituto de Estadística y Cartografía
de Andalucía), "Incorporating demographic knowledge in parametric models for forecasting households size".
HOR comes from H. Haupt, W. Oberhofer and T. Reichsthaler (2003), "A varying coefficient approach to
estimation and extrapolation of household size", Mathematical Population Studies 10, 249-273. The recommended
forecast, the solver, targets, bounds and level breaks are xlhh's own.

The way through the folder; each line imports only those below it:

    functions.py, workbook.py   the formulas, and the template with its run
    report/                     result tables, checks, charts and the summary's sentences
    study.py                    every model for one workbook
    fits.py                     one model at a time, with what it found put into words
    inputs/                     tables to checked arrays, and the models' faults back to cells
    options.py                  the settings
    model/                      the numerics. Start at curves.py, then hor.py and convergence.py, or at
                                recommended/forecast.py
"""
