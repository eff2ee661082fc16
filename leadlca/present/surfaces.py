"""FORWARD to leadlca.present.describing"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.describing import *
import leadlca.present.describing as _to


def __getattr__(name):
    return getattr(_to, name)
