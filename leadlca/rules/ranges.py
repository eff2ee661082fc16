"""FORWARD to leadlca.rules.metals"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.metals import *
import leadlca.rules.metals as _to


def __getattr__(name):
    return getattr(_to, name)
