"""FORWARD to leadlca.brightway.queries"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.queries import *
import leadlca.brightway.queries as _to


def __getattr__(name):
    return getattr(_to, name)
