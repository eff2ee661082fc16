"""Numbers that remember which typed figures they are the product of, so that an audit can trace a conversion."""

from typing import Literal, NamedTuple

from leadlca.study.rows import Flow
from leadlca.study.schema import Row
from leadlca.text import Text

Form = Literal["plain", "percent", "remainder"]  # the factor is x, x / 100, or 1 - x / 100


class Step(NamedTuple):
    row: Row | None  # None for a constant, which `field` then names
    field: str | Text  # or the symbol of an assay
    typed: float
    form: Form = "plain"
    divides: bool = False

    @property
    def factor(self) -> float:
        value = {"plain": self.typed, "percent": self.typed / 100, "remainder": 1 - self.typed / 100}[self.form]
        return 1 / value if self.divides else value


class Traced(float):
    """Keeps its steps through multiplication and division. What they do not explain is a conversion of units."""

    steps: tuple[Step, ...] = ()

    def __mul__(self, other: float) -> float:
        if not isinstance(other, int | float):
            return NotImplemented
        return _traced(float(self) * float(other), self.steps + steps_of(other))

    def __truediv__(self, other: float) -> float:
        if not isinstance(other, int | float):
            return NotImplemented
        return _traced(float(self) / float(other), self.steps + _inverted(steps_of(other)))

    def __rtruediv__(self, other: float) -> float:
        return _traced(other / float(self), _inverted(self.steps))

    __rmul__ = __mul__


def _traced(value: float, steps: tuple[Step, ...]) -> float:
    traced = Traced(value)
    traced.steps = steps
    return traced


def _inverted(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    return tuple(step._replace(divides=not step.divides) for step in steps)


def steps_of(number: float) -> tuple[Step, ...]:
    return number.steps if isinstance(number, Traced) else ()


def figure(row: Row, field: str, form: Form = "plain") -> float:
    """A row's figure as a factor."""
    step = Step(row, field, getattr(row, field), form)
    return _traced(step.factor, (step,))


def constant(name: Text, value: float) -> float:
    return _traced(value, (Step(None, name, value),))


def dry_fraction(row: Flow) -> float:
    return figure(row, "moisture", "remainder") if row.moisture else 1.0


def assay(row: Flow, symbol: str) -> float:
    """In kg per kg of dry material."""
    return _traced(row.assays[symbol], (Step(row, symbol, row.assays[symbol] * 100, "percent"),))
