"""FORWARD to leadlca.study.parsing.remarks"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.parsing.remarks import *
import leadlca.study.parsing.remarks as _to


def __getattr__(name):
    return getattr(_to, name)
