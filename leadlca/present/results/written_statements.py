"""FORWARD to leadlca.present.results.written"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.written import *
import leadlca.present.results.written as _to


def __getattr__(name):
    return getattr(_to, name)
