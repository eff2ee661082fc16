"""FORWARD to leadlca.background.methods"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.background.methods import *
import leadlca.background.methods as _to


def __getattr__(name):
    return getattr(_to, name)
