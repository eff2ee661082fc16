"""FORWARD to leadlca.analysis.impacts"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.impacts import *
import leadlca.analysis.impacts as _to


def __getattr__(name):
    return getattr(_to, name)
