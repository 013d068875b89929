"""The subjects fitted (chain.py) and run path by path (run.py), under plans if there are any (plans.py)."""

from xlhh.outlook.study.chain import Chain, read_chain
from xlhh.outlook.study.run import Outlook, simulate

__all__ = ["Chain", "Outlook", "read_chain", "simulate"]
