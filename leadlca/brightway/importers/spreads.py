"""FORWARD to leadlca.brightway.distributions"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.distributions import *
import leadlca.brightway.distributions as _to


def __getattr__(name):
    return getattr(_to, name)
