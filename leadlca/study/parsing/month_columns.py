"""FORWARD to leadlca.study.parsing.period_columns"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.parsing.period_columns import *
import leadlca.study.parsing.period_columns as _to


def __getattr__(name):
    return getattr(_to, name)
