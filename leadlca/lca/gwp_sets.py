"""FORWARD to leadlca.lca.methods"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.lca.methods import *
import leadlca.lca.methods as _to


def __getattr__(name):
    return getattr(_to, name)
