"""FORWARD to leadlca.brightway.importers.ecospold2"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.brightway.importers.ecospold2 import *
import leadlca.brightway.importers.ecospold2 as _to


def __getattr__(name):
    return getattr(_to, name)
