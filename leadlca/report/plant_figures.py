"""FORWARD to leadlca.report.charts"""

# ruff: noqa
# mypy: ignore-errors
# fmt: off
from leadlca.report.charts import *
import leadlca.report.charts as _to


def __getattr__(name):
    return getattr(_to, name)
