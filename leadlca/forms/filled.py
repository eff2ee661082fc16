"""FORWARD to leadlca.forms.blank"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.forms.blank import *
import leadlca.forms.blank as _to


def __getattr__(name):
    return getattr(_to, name)
