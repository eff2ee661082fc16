"""FORWARD to leadlca.present.results.uncertainty"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.uncertainty import *
import leadlca.present.results.uncertainty as _to


def __getattr__(name):
    return getattr(_to, name)
