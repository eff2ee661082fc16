"""FORWARD to leadlca.present.results.background"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.present.results.background import *
import leadlca.present.results.background as _to


def __getattr__(name):
    return getattr(_to, name)
