"""FORWARD to leadlca.analysis.sensitivity"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.sensitivity import *
import leadlca.analysis.sensitivity as _to


def __getattr__(name):
    return getattr(_to, name)
