"""FORWARD to leadlca.brightway.factorisation"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.factorisation import *
import leadlca.brightway.factorisation as _to


def __getattr__(name):
    return getattr(_to, name)
