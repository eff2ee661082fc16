"""FORWARD to leadlca.brightway.links"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.links import *
import leadlca.brightway.links as _to


def __getattr__(name):
    return getattr(_to, name)
