"""FORWARD to leadlca.study.factors"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.factors import *
import leadlca.study.factors as _to


def __getattr__(name):
    return getattr(_to, name)
