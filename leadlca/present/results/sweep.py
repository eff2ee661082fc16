"""FORWARD to leadlca.present.results.what_if"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.what_if import *
import leadlca.present.results.what_if as _to


def __getattr__(name):
    return getattr(_to, name)
