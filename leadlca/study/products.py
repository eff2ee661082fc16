"""FORWARD to leadlca.study.settings"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.settings import *
import leadlca.study.settings as _to


def __getattr__(name):
    return getattr(_to, name)
