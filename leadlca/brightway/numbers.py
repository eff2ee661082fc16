"""FORWARD to leadlca.brightway.matrices"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.matrices import *
import leadlca.brightway.matrices as _to


def __getattr__(name):
    return getattr(_to, name)
