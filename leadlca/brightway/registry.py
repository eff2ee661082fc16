"""FORWARD to leadlca.brightway.projects"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.projects import *
import leadlca.brightway.projects as _to


def __getattr__(name):
    return getattr(_to, name)
