"""FORWARD to leadlca.greendesign.indicators"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.greendesign.indicators import *
import leadlca.greendesign.indicators as _to


def __getattr__(name):
    return getattr(_to, name)
