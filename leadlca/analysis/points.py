"""FORWARD to leadlca.analysis.sweeping"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.analysis.sweeping import *
import leadlca.analysis.sweeping as _to


def __getattr__(name):
    return getattr(_to, name)
