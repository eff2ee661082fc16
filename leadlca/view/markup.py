"""FORWARD to leadlca.view.widgets"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.view.widgets import *
import leadlca.view.widgets as _to


def __getattr__(name):
    return getattr(_to, name)
