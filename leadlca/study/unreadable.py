"""FORWARD to leadlca.findings"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.findings import *
import leadlca.findings as _to


def __getattr__(name):
    return getattr(_to, name)
