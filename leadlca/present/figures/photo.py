"""FORWARD to leadlca.present.figures.drawing"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.figures.drawing import *
import leadlca.present.figures.drawing as _to


def __getattr__(name):
    return getattr(_to, name)
