"""FORWARD to leadlca.present.results.tables"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.tables import *
import leadlca.present.results.tables as _to


def __getattr__(name):
    return getattr(_to, name)
