"""FORWARD to leadlca.rules.green.plausibility"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.green.plausibility import *
import leadlca.rules.green.plausibility as _to


def __getattr__(name):
    return getattr(_to, name)
