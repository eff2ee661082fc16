"""FORWARD to leadlca.study.countries"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.study.countries import *
import leadlca.study.countries as _to


def __getattr__(name):
    return getattr(_to, name)
