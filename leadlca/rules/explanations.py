"""FORWARD to leadlca.rules.gate"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.gate import *
import leadlca.rules.gate as _to


def __getattr__(name):
    return getattr(_to, name)
