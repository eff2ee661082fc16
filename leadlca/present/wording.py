"""How the figures of a result are written, and the heading that stands over them."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from leadlca.present.document import NOTHING
from leadlca.standards.profile import BY_SCOPE
from leadlca.text import Number, Text, in_context, joined, percent, significant

if TYPE_CHECKING:  # `leadlca data` should not wait for these
    from leadlca.analysis.averaging import Average
    from leadlca.lca.calculation import Calculation

T = TypeVar("T")
SCOPES = {scope.name: scope.label for scope in BY_SCOPE}
GATE_TO_GATE = Text(
    "The result is gate to gate: it counts no upstream burden, and cannot be compared with a cradle-to-gate "
    "footprint such as one to the ILA guidance."
)


def by_scope_label(values: Mapping[str, T]) -> dict[Text, T]:
    """Credits come last."""
    return {label: values[name] for name, label in SCOPES.items()}


class Figures:
    """Writes results per kg in the unit that the standard prints. A report passes its own `rounding`."""

    def __init__(self, calculation: "Calculation | Average", rounding: Callable[[float], Number] | None = None) -> None:
        self.unit, self.scale = calculation.printed_unit
        largest = significant(max(abs(calculation.without_credits), abs(calculation.footprint)) * self.scale)
        decimals = max(len(largest.partition(".")[2]), 2 if self.scale > 1 else 0)
        self._style, self._rounding = "z.3e" if "e" in largest else f"z,.{decimals}f", rounding

    def __call__(self, value: float) -> Number:
        """Write a result with the footprint's decimals, so that columns line up."""
        if self._rounding:
            return self._rounding(value)
        return Number(value * self.scale, format(value * self.scale, self._style))

    def show(self, scaled: float) -> Number:
        """Write a chart's value, which is in the printed unit already."""
        return self(scaled / self.scale)

    def signed(self, value: float, largest: float) -> Number:
        """A change, with the decimals that give the `largest` beside it three figures."""
        decimals = len(significant(largest * self.scale, 3).partition(".")[2])
        return Number(value * self.scale, format(value * self.scale, f"+z,.{min(decimals, 8)}f"))

    def alone(self, value: float, digits: int = 4) -> Number:
        """Write a value to its own significant digits, whatever the size of the footprint."""
        return significant(value * self.scale, digits)

    def between(self, low: float, high: float) -> Text:
        return from_to(self(low), self(high))


def from_to(low: str, high: str) -> Text:
    return Text("{low} to {high}", low=low, high=high)


def typed(value: float | None) -> str:
    """A figure of the study, with all its digits."""
    return NOTHING if value is None else Number(value, f"{value:,.12g}")


def rounded(value: float | None, digits: int = 4) -> str:
    return NOTHING if value is None else significant(value, digits)


def fixed(value: float, decimals: int) -> Number:
    """To so many decimals (-2: to hundreds). A value that would vanish keeps its first digit."""
    if value and not round(value, decimals) and abs(value) > 10.0 ** (-decimals - 4):
        decimals = -int(f"{value:.0e}".partition("e")[2])
    return Number(value, f"{round(value, decimals):z,.{max(decimals, 0)}f}")


def percentage(fraction: float | None, *, decimals: int = 1) -> str:
    """A fraction in per cent, without the sign, which the column's header carries."""
    return NOTHING if fraction is None else fixed(fraction * 100, decimals)


def about(fraction: float) -> str:
    """A percentage for a sentence: whole from 10 %."""
    return f"{fixed(abs(fraction) * 100, int(abs(fraction) < 0.0995))} %"


def relative(change: float | None) -> str:
    return percent(change, decimals=2 if abs(change or 0) < 0.01 else 1, signed=True)


def with_unit(label: Text | str, unit: Text | str) -> Text:
    return Text("{label} ({unit})", label=label, unit=unit)


def footnotes(notes: Iterable[Any]) -> tuple[dict[Any, str], Text]:
    """The mark of each distinct note, and the lines that stand below its table."""
    marks = {note: f"[{number}]" for number, note in enumerate(dict.fromkeys(notes), 1)}
    return marks, joined((joined((mark, note), " ") for note, mark in marks.items()), "\n")


def title_of(calculation: "Calculation") -> str:
    """The study's name and year."""
    study = calculation.study
    name, year = study.settings.name, study.settings.year
    dated = [year] if year and str(year) not in name else []
    return joined([name or calculation.sheet.product, *dated], in_context("between clauses", ", "))(study.lang)
