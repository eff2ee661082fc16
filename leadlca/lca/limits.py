"""FORWARD to leadlca.lca.model"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.lca.model import *
import leadlca.lca.model as _to


def __getattr__(name):
    return getattr(_to, name)
