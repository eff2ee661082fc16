"""FORWARD to leadlca.rules.conformity"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.conformity import *
import leadlca.rules.conformity as _to


def __getattr__(name):
    return getattr(_to, name)
