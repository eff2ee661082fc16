"""FORWARD to leadlca.study.main_figure"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.main_figure import *
import leadlca.study.main_figure as _to


def __getattr__(name):
    return getattr(_to, name)
