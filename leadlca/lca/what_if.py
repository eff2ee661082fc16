"""FORWARD to leadlca.lca.loading"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.lca.loading import *
import leadlca.lca.loading as _to


def __getattr__(name):
    return getattr(_to, name)
