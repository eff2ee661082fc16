"""FORWARD to leadlca.rules.contents"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.rules.contents import *
import leadlca.rules.contents as _to


def __getattr__(name):
    return getattr(_to, name)
