"""FORWARD to leadlca.background.importing"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.background.importing import *
import leadlca.background.importing as _to


def __getattr__(name):
    return getattr(_to, name)
