"""FORWARD to leadlca.present.figures.style"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.figures.style import *
import leadlca.present.figures.style as _to


def __getattr__(name):
    return getattr(_to, name)
