"""FORWARD to leadlca.report.wording"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.report.wording import *
import leadlca.report.wording as _to


def __getattr__(name):
    return getattr(_to, name)
