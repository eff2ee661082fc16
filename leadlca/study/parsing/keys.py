"""FORWARD to leadlca.study.parsing.tables"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.parsing.tables import *
import leadlca.study.parsing.tables as _to


def __getattr__(name):
    return getattr(_to, name)
