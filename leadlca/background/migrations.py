"""FORWARD to leadlca.brightway.ecoinvent"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.ecoinvent import *
import leadlca.brightway.ecoinvent as _to


def __getattr__(name):
    return getattr(_to, name)
