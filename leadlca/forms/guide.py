"""FORWARD to leadlca.forms.sheet"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.forms.sheet import *
import leadlca.forms.sheet as _to


def __getattr__(name):
    return getattr(_to, name)
