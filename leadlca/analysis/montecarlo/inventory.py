"""FORWARD to leadlca.analysis.montecarlo.result"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.montecarlo.result import *
import leadlca.analysis.montecarlo.result as _to


def __getattr__(name):
    return getattr(_to, name)
