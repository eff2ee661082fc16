"""FORWARD to leadlca.rules.structure.processes"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.structure.processes import *
import leadlca.rules.structure.processes as _to


def __getattr__(name):
    return getattr(_to, name)
