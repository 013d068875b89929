"""`python -m xlhh_udfs` is `xlhh-addin`, for computers where programs may not be started by name."""

from .cli import main

if __name__ == "__main__":
    main()
