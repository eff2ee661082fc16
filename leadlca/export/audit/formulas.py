"""Spreadsheet formulas that carry their value, for the viewers that show a workbook without calculating it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

_SUM, _PRODUCT, _ATOM = range(3)


@dataclass(frozen=True)
class Formula:
    text: str
    value: Any
    binding: int = _ATOM

    def _within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def __add__(self, other: "Formula") -> "Formula":
        return Formula(f"{self.text}+{other.text}", self.value + other.value, _SUM)

    def __sub__(self, other: "Formula") -> "Formula":
        return Formula(f"{self.text}-{other._within(_PRODUCT)}", self.value - other.value, _SUM)

    def __neg__(self) -> "Formula":
        return Formula(f"-{self._within(_PRODUCT)}", -self.value, _PRODUCT)

    def __mul__(self, other: "Formula") -> "Formula":
        if ONE in (self, other):
            return other if self == ONE else self
        return Formula(f"{self._within(_PRODUCT)}*{other._within(_PRODUCT)}", self.value * other.value, _PRODUCT)

    def __truediv__(self, other: "Formula") -> "Formula":
        value = self.value / other.value if other.value else math.nan
        return Formula(f"{self._within(_PRODUCT)}/{other._within(_ATOM)}", value, _PRODUCT)


ONE, ZERO = Formula("1", 1.0), Formula("0", 0.0)


def number(value: float) -> Formula:
    """A constant, in the 15 digits that a spreadsheet keeps."""
    text = f"{value:.15G}" if math.isfinite(value) else "NA()"
    return Formula(text, float(text) if math.isfinite(value) else math.nan)


def total(parts: Iterable[Formula]) -> Formula:
    return reduce(Formula.__add__, listed) if (listed := list(parts)) else ZERO


def either(condition: Formula, then: Formula, otherwise: Formula) -> Formula:
    return Formula(f"IF({condition.text},{then.text},{otherwise.text})", (then if condition.value else otherwise).value)


def words(text: str) -> Formula:
    """One of our own labels. A study's text never goes into a formula."""
    return Formula(f'"{text}"', text)
