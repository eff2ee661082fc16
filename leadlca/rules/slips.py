"""The likeliest slip behind a figure that is far out: one flow in a unit that is a power of ten from the right one."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from leadlca.findings import Cell
from leadlca.rules.verdicts import cells_of
from leadlca.study.rows import Flow
from leadlca.study.units import DRY_TONNE, UNITS, WET_TONNE, Unit
from leadlca.text import Text

_POWERS = (1e3, 1e4, 1e6, 10.0, 2e3)  # the last is pounds for short tons
_EXACT = 1.5  # high over low, for a balance and not a range
_MJ_PER_KWH = 3.6
CHECK_UNIT = Text("Check the amount and its unit.")


class Slip(NamedTuple):
    remedy: Text
    cells: tuple[Cell, ...]


def _unit_meant(unit: Unit, times: float) -> Unit | None:
    alike = [
        other
        for other in UNITS
        if other.dimension == unit.dimension
        and other not in (DRY_TONNE, WET_TONNE)
        and math.isclose(other.size, unit.size * times)
    ]
    return max(alike, key=lambda other: other.name[-2:] == unit.name[-2:], default=None)


def too_low_or_high(times: float) -> Text:
    """Of a figure that should be `times` as large."""
    return Text("too low") if times > 1 else Text("too high")


def unit_slip(row: Flow, times: float) -> Text:
    """Asks whether a row's amount should be `times` as large."""
    names = {"name": row.name, "process": row.process, "times": f"{max(times, 1 / times):,.7g}"}
    found = Text("'{name}' in '{process}' looks {times} times {way}:", way=too_low_or_high(times), **names)
    if formula := row.formulas.get("amount"):
        return found + Text("check the parameters of its formula, {formula}.", formula=formula.formula.text)
    if meant := _unit_meant(row.unit, times):
        return found + Text("is this {meant}, not {unit}?", meant=meant, unit=row.unit)
    return found + Text("is its amount in {unit}?", unit=row.unit)


def likeliest_slip(
    parts: Mapping[Flow, float], low: float, high: float, suspects: Iterable[Flow] | None = None
) -> Slip | None:
    """The slip of unit that brings Σ `parts` between `low` and `high`. None unless exactly one row has such a slip."""
    whole, found, is_exact = sum(parts.values()), [], high < _EXACT * low
    for row in parts if suspects is None else suspects:
        in_joules = row.role == "electricity" and row.unit.name.endswith("J")
        for power in (*_POWERS, _MJ_PER_KWH) if in_joules else _POWERS:
            times = power if whole < low else 1 / power
            mended = whole + parts[row] * (times - 1)
            may_slip = _unit_meant(row.unit, times) or (power in (1e3, 1e4) and (is_exact or "amount" in row.formulas))
            # A row that must all but vanish might be out by any factor.
            if may_slip and low <= mended <= high and parts[row] * times > mended / (2000 if is_exact else 100):
                found.append((row, times))
    if len({row for row, _ in found}) != 1:
        return None
    row, times = found[0]
    return Slip(unit_slip(row, times), (row.cell("amount"), row.cell("unit")))


def nearest_power(ratio: float) -> float | None:
    """The factor of a slipped unit that a ratio lies within a factor of two of."""
    powers = (times for power in _POWERS[:3] for times in (power, 1 / power))
    return next((times for times in powers if 0.5 < ratio / times < 2), None)


def amounts(rows: Iterable[Flow]) -> tuple[Cell, ...]:
    return cells_of(rows, "amount")
