"""FORWARD to leadlca.rules.registry"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.registry import *
import leadlca.rules.registry as _to


def __getattr__(name):
    return getattr(_to, name)
