"""FORWARD to leadlca.results"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.results import *
import leadlca.results as _to


def __getattr__(name):
    return getattr(_to, name)
