"""FORWARD to leadlca.study.parsing.periods"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.parsing.periods import *
import leadlca.study.parsing.periods as _to


def __getattr__(name):
    return getattr(_to, name)
