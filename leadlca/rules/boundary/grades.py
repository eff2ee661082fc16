"""FORWARD to leadlca.rules.boundary.scope"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.boundary.scope import *
import leadlca.rules.boundary.scope as _to


def __getattr__(name):
    return getattr(_to, name)
