"""`python -m xlhh`, for PCs on which the xlhh command is not on the path or may not run."""

from xlhh.cli import main

if __name__ == "__main__":
    main()
