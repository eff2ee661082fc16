"""FORWARD to leadlca.analysis.montecarlo.sampling"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.montecarlo.sampling import *
import leadlca.analysis.montecarlo.sampling as _to


def __getattr__(name):
    return getattr(_to, name)
