"""FORWARD to leadlca.background.contributions"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.background.contributions import *
import leadlca.background.contributions as _to


def __getattr__(name):
    return getattr(_to, name)
