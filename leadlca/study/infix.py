"""FORWARD to leadlca.study.formulas"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.formulas import *
import leadlca.study.formulas as _to


def __getattr__(name):
    return getattr(_to, name)
