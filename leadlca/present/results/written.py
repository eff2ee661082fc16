"""FORWARD to leadlca.present.results.footprint"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.footprint import *
import leadlca.present.results.footprint as _to


def __getattr__(name):
    return getattr(_to, name)
