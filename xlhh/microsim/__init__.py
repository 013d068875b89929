"""A closed, yearly microsimulation of persons in households.

It follows Lorenzo Turci, Arnaud Bringé, Elisabeth Morand, Sophie Pennec, Laurent Toulemon, Rodolfo Baggio and
Francesco Billari (2010), Provisional demographic outline, SustainCity (FP7-244557) deliverable 4.1, Paris:
INED. Docstrings here cite it as Turci and others (2010). Closed means that partners and hosts are found among
the simulated persons. docs/microsimulation.md lists where xlhh departs from the paper.

The way through the folder:

    workbook.py     the template, and its run
    options.py      the settings
    inputs/         sheets to checked arrays: the persons and their links, the events' tables, relative risks
    study.py        estimates, builds, calibrates and runs the model
    model/          start/ expands and imputes the persons; engine.py takes them through the years, by the
                    rules in events/ and the choices of who in selection/; counts.py counts them;
                    fitting/ estimates tables from linked waves, and calibrates them to published households
    report/         the counts in real persons: tables, charts, sentences, checks and census files
    example/        the illustrative tables and persons
"""
