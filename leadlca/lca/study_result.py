"""FORWARD to leadlca.lca.result"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.lca.result import *
import leadlca.lca.result as _to


def __getattr__(name):
    return getattr(_to, name)
