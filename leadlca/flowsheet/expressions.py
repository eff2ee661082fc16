"""One type for an amount: arithmetic on the cells of a study.

An expression knows its value at the typed figures, names the cells that it rests on, and prints as a spreadsheet
formula. `Evaluator` gives its value in many draws at once.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from leadlca.findings import Cell
from leadlca.study.schema import Row
from leadlca.text import Text

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Address = Callable[["Input"], str]


def _cell_name(operand: "Input") -> str:
    return f"[{operand.cell.line} {operand.cell.column}]"


class Expression:
    """Combines with others and with numbers by + - * / and **. A division by zero gives infinity or NaN."""

    __slots__ = ("operands", "value")
    operands: tuple["Expression", ...]
    value: float

    def __add__(self, other: "Expression | float") -> "Expression":
        return total((self, other))

    def __sub__(self, other: "Expression | float") -> "Expression":
        other = as_expression(other)
        return Operation("-", (self, other), self.value - other.value)

    def __mul__(self, other: "Expression | float") -> "Expression":
        other = as_expression(other)
        if self is ONE or other is ONE:
            return other if self is ONE else self
        return Operation("*", (self, other), self.value * other.value)

    def __truediv__(self, other: "Expression | float") -> "Expression":
        other = as_expression(other)
        return self if other is ONE else Operation("/", (self, other), quotient(self.value, other.value))

    def __pow__(self, other: "Expression | float") -> "Expression":
        return _applied("^", self, other)

    def __neg__(self) -> "Expression":
        return Constant(-1.0) * self

    def __radd__(self, other: float) -> "Expression":
        return as_expression(other) + self

    def __rsub__(self, other: float) -> "Expression":
        return as_expression(other) - self

    def __rmul__(self, other: float) -> "Expression":
        return as_expression(other) * self

    def __rtruediv__(self, other: float) -> "Expression":
        return as_expression(other) / self

    def __rpow__(self, other: float) -> "Expression":
        return as_expression(other) ** self

    @property
    def inputs(self) -> list["Input"]:
        """The cells that it rests on, in the order in which it names them."""
        return inputs_of([self])

    def factors(self, *, divides: bool = False) -> Iterator[tuple["Expression", bool]]:
        """What it is the product of, each with whether it divides."""
        yield self, divides

    def formula(self, address: Address = _cell_name) -> str:
        """As a spreadsheet formula without its `=`, with each cell at its `address`."""
        raise NotImplementedError


class Constant(Expression):
    __slots__ = ()

    def __init__(self, value: float) -> None:
        self.operands, self.value = (), value

    def formula(self, address: Address = _cell_name) -> str:
        text = f"{self.value:.15G}" if math.isfinite(self.value) else "NA()"  # a spreadsheet keeps 15 digits
        return f"({text})" if self.value < 0 else text


ZERO, ONE = Constant(0.0), Constant(1.0)


class Input(Expression):
    """A numeric cell: a field of a row, or the symbol of an assay. Two that name the same cell are equal."""

    __slots__ = ("field", "row")

    def __init__(self, row: Row, field: str, value: float) -> None:
        self.operands, self.value, self.row, self.field = (), value, row, field

    @property
    def cell(self) -> Cell:
        return self.row.cell(self.field)

    def formula(self, address: Address = _cell_name) -> str:
        return address(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Input) and self.row is other.row and self.field == other.field

    def __hash__(self) -> int:
        return hash((self.row, self.field))


class Derived(Input):
    """A cell whose figure is worked out from others, by its formula or by a balance.

    A value that is given to it in a draw counts on top of that: as a factor on the typed result, or added to a zero.
    """

    __slots__ = ()

    def __init__(self, row: Row, field: str, value: float, result: Expression) -> None:
        self.operands, self.value, self.row, self.field = (result,), value, row, field

    def __reduce__(self) -> tuple[type, tuple[Row, str, float]]:
        """A worker gets its arithmetic compiled, and a long chain of parameters is too deep for pickle."""
        return Input, (self.row, self.field, self.value)


class Named(Expression):
    """A step of a calculation that a reader should see under its own name, such as 44/12."""

    __slots__ = ("name",)

    def __init__(self, name: Text, expression: Expression) -> None:
        self.operands, self.value, self.name = (expression,), expression.value, name

    def formula(self, address: Address = _cell_name) -> str:
        return _bracketed(self.operands[0], _ATOM, address)


class Operation(Expression):
    __slots__ = ("operator",)

    def __init__(self, operator: str, operands: tuple[Expression, ...], value: float) -> None:
        self.operands, self.value, self.operator = operands, value, operator

    def on(self, *operands: Expression) -> Expression:
        """The same operation on other operands."""
        if self.operator == "+":
            return total(operands)
        return _ARITHMETIC[self.operator](*operands) if self.operator in "-*/" else _applied(self.operator, *operands)

    def factors(self, *, divides: bool = False) -> Iterator[tuple[Expression, bool]]:
        if self.operator in "*/":
            yield from self.operands[0].factors(divides=divides)
            yield from self.operands[1].factors(divides=divides != (self.operator == "/"))
        else:
            yield self, divides

    def formula(self, address: Address = _cell_name) -> str:
        if self.operator not in _BINDING:
            return f"{self.operator}({','.join(operand.formula(address) for operand in self.operands)})"
        own = _BINDING[self.operator]
        first = _bracketed(self.operands[0], own + (self.operator == "^"), address)
        others = (_bracketed(operand, own + (self.operator in "-/^"), address) for operand in self.operands[1:])
        return self.operator.join((first, *others))


_BINDING, _ATOM = {"+": 0, "-": 0, "*": 1, "/": 1, "^": 2}, 3
_ARITHMETIC: dict[str, Callable[..., Expression]] = {"-": operator.sub, "*": operator.mul, "/": operator.truediv}
FUNCTIONS: dict[str, Any] = {"*": np.multiply, "/": np.divide, "^": np.power, "MIN": np.minimum, "MAX": np.maximum}


def _bracketed(expression: Expression, binding: int, address: Address) -> str:
    loose = isinstance(expression, Operation) and _BINDING.get(expression.operator, _ATOM) < binding
    return f"({expression.formula(address)})" if loose else expression.formula(address)


def quotient(above: float, below: float) -> float:
    return above / below if below else above * math.inf


@np.errstate(all="ignore")
def _applied(name: str, *operands: Expression | float) -> Expression:
    first, second = map(as_expression, operands)
    return Operation(name, (first, second), float(FUNCTIONS[name](float(first.value), float(second.value))))


def as_expression(amount: Expression | float) -> Expression:
    return amount if isinstance(amount, Expression) else ONE if amount == 1 else Constant(amount)


def total(parts: Iterable[Expression | float]) -> Expression:
    operands = tuple(map(as_expression, parts))
    if len(operands) < 2:
        return operands[0] if operands else ZERO
    return Operation("+", operands, sum(map(operator.attrgetter("value"), operands)))


def minimum(first: Expression | float, *others: Expression | float) -> Expression:
    return _applied("MIN", first, minimum(*others)) if others else as_expression(first)


def maximum(first: Expression | float, *others: Expression | float) -> Expression:
    return _applied("MAX", first, maximum(*others)) if others else as_expression(first)


def folded(expression: Expression) -> Expression:
    """As one constant, if it rests on no cell."""
    return expression if expression.inputs else as_expression(expression.value)


def values_of(expressions: Iterable[Expression]) -> Floats:
    return np.array([expression.value for expression in expressions], dtype=float)


def leaves(expressions: Iterable[Expression]) -> Iterator[Expression]:
    """The cells and constants of some expressions, from left to right, each derived cell before what it rests on."""
    seen, stack = set(), list(expressions)[::-1]
    while stack:
        if not (expression := stack.pop()).operands:
            yield expression
        elif id(expression) not in seen:
            seen.add(id(expression))
            if isinstance(expression, Derived):
                yield expression
            stack += expression.operands[::-1]


def inputs_of(expressions: Iterable[Expression]) -> list[Input]:
    return list(dict.fromkeys(leaf for leaf in leaves(expressions) if isinstance(leaf, Input)))
