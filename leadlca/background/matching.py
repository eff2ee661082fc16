"""FORWARD to leadlca.background.relinking"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.background.relinking import *
import leadlca.background.relinking as _to


def __getattr__(name):
    return getattr(_to, name)
