"""FORWARD to leadlca.view.layout"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.view.layout import *
import leadlca.view.layout as _to


def __getattr__(name):
    return getattr(_to, name)
