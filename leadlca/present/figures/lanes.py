"""FORWARD to leadlca.present.figures.flowsheet"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.figures.flowsheet import *
import leadlca.present.figures.flowsheet as _to


def __getattr__(name):
    return getattr(_to, name)
