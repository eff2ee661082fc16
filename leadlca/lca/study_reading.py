"""FORWARD to leadlca.lca.suppliers"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.lca.suppliers import *
import leadlca.lca.suppliers as _to


def __getattr__(name):
    return getattr(_to, name)
