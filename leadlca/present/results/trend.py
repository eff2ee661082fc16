"""FORWARD to leadlca.present.results.comparison"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.comparison import *
import leadlca.present.results.comparison as _to


def __getattr__(name):
    return getattr(_to, name)
