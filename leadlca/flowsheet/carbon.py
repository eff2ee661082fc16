"""FORWARD to leadlca.flowsheet.plant"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.plant import *
import leadlca.flowsheet.plant as _to


def __getattr__(name):
    return getattr(_to, name)
