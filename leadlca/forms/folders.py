"""FORWARD to leadlca.forms.saving"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.forms.saving import *
import leadlca.forms.saving as _to


def __getattr__(name):
    return getattr(_to, name)
