"""FORWARD to leadlca.rules.books.meters"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.books.meters import *
import leadlca.rules.books.meters as _to


def __getattr__(name):
    return getattr(_to, name)
