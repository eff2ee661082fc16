"""FORWARD to leadlca.flowsheet.combining"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.flowsheet.combining import *
import leadlca.flowsheet.combining as _to


def __getattr__(name):
    return getattr(_to, name)
