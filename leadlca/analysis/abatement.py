"""FORWARD to leadlca.analysis.scenarios"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.scenarios import *
import leadlca.analysis.scenarios as _to


def __getattr__(name):
    return getattr(_to, name)
