"""FORWARD to leadlca.study.parsing.unread"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.parsing.unread import *
import leadlca.study.parsing.unread as _to


def __getattr__(name):
    return getattr(_to, name)
