"""FORWARD to leadlca.present.provenance"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.provenance import *
import leadlca.present.provenance as _to


def __getattr__(name):
    return getattr(_to, name)
