"""FORWARD to leadlca.study.substances"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.substances import *
import leadlca.study.substances as _to


def __getattr__(name):
    return getattr(_to, name)
