"""FORWARD to leadlca.brightway.draws"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.draws import *
import leadlca.brightway.draws as _to


def __getattr__(name):
    return getattr(_to, name)
