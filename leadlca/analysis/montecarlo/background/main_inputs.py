"""FORWARD to leadlca.analysis.montecarlo.background.loops"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.montecarlo.background.loops import *
import leadlca.analysis.montecarlo.background.loops as _to


def __getattr__(name):
    return getattr(_to, name)
