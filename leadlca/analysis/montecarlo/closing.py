"""FORWARD to leadlca.analysis.montecarlo.inputs"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.montecarlo.inputs import *
import leadlca.analysis.montecarlo.inputs as _to


def __getattr__(name):
    return getattr(_to, name)
