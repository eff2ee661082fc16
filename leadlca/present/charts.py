"""FORWARD to leadlca.present.document"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.document import *
import leadlca.present.document as _to


def __getattr__(name):
    return getattr(_to, name)
