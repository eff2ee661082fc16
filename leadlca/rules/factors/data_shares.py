"""FORWARD to leadlca.rules.factors.suppliers"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.factors.suppliers import *
import leadlca.rules.factors.suppliers as _to


def __getattr__(name):
    return getattr(_to, name)
