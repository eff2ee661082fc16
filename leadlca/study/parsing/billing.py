"""FORWARD to leadlca.study.parsing.rows"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.parsing.rows import *
import leadlca.study.parsing.rows as _to


def __getattr__(name):
    return getattr(_to, name)
