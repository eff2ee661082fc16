"""FORWARD to leadlca.lca.modelling"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.lca.modelling import *
import leadlca.lca.modelling as _to


def __getattr__(name):
    return getattr(_to, name)
