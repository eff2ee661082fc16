"""Formulas in cells: their grammar, and their value on any type of number. Nothing else in a cell is ever run.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} atom ["^" signed]
    atom    = number | name | "(" sum ")" | ("min" | "max") "(" sum "," sum {"," sum} ")"

The parser also reads SimaPro's and openLCA's formulas, each with a `Grammar` of its own.
"""

import math
import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar

from leadlca.findings import Unreadable
from leadlca.names import fold
from leadlca.text import Text

NEGATE = "-x"


class Call(NamedTuple):
    """An operator or a function with its operands."""

    sign: str  # folded
    operands: tuple["Node", ...]
    separators: tuple[int, ...] = ()  # where a function's commas stand in the text


Node = float | str | Call  # a string is a name, as typed


@dataclass(frozen=True)
class Grammar:
    levels: Sequence[Collection[str]]  # the operators, from the loosest binding to the tightest, which is the power
    functions: Collection[str]
    numeral: str  # a regular expression, as is `name`
    name: str
    reserved: Collection[str] = ()  # the functions whose names no parameter may take
    left_to_right: bool = False  # -2^2 is (-2)^2, and 2^3^2 is (2^3)^2
    most_operations: float = math.inf
    most_nested: float = math.inf


@dataclass
class Malformed(Exception):
    kind: Literal["token", "function", "length", "operations", "nesting"]
    token: str = ""  # empty at the end of the text
    place: int = 0  # of its first character, from 1


def parse(text: str, grammar: Grammar) -> Node:
    """Raises `Malformed`."""
    return _Parser(text, grammar).tree()


class _Parser:
    def __init__(self, text: str, grammar: Grammar) -> None:
        pattern = rf"{grammar.numeral}|{grammar.name}|<>|[<>=!]=|&&|\|\||\*\*|\S"
        tokens = [(match[0], match.start()) for match in re.finditer(pattern, text)]
        self._tokens = [("", len(text)), *reversed(tokens)]
        self._grammar = grammar
        self._levels = {sign: level for level, signs in enumerate(grammar.levels) for sign in signs}
        self._power = len(grammar.levels) - 1
        self._operations = self._nested = 0

    @property
    def _next(self) -> str:
        return self._tokens[-1][0]

    def tree(self) -> Node:
        tree = self._expression(0)
        self._require("")
        return tree

    def _unexpected(self) -> Malformed:
        return Malformed("token", self._next, self._tokens[-1][1] + 1)

    def _require(self, token: str) -> None:
        if self._next != token:
            raise self._unexpected()
        self._tokens.pop()

    def _count(self) -> None:
        self._operations += 1
        if self._operations > self._grammar.most_operations:
            raise Malformed("operations")

    def _expression(self, lowest: int) -> Node:
        left = self._signed()
        while (level := self._levels.get(sign := self._next.lower(), -1)) >= lowest:
            self._tokens.pop()
            self._count()
            from_right = level == self._power and not self._grammar.left_to_right
            left = Call(sign, (left, self._expression(level if from_right else level + 1)))
        return left

    def _signed(self) -> Node:
        signs = []
        while self._next in ("+", "-"):
            signs.append(self._tokens.pop()[0])
        operand = self._expression(self._power) if signs and not self._grammar.left_to_right else self._atom()
        if signs.count("-") % 2 == 0:
            return operand
        self._count()
        return Call(NEGATE, (operand,))

    def _atom(self) -> Node:
        token = self._next
        if token == "(":
            return self._bracket("").operands[0]
        is_numeral = re.fullmatch(self._grammar.numeral, token)
        if is_numeral and math.isfinite(number := float(token.replace(",", "."))):
            self._tokens.pop()
            return number
        if is_numeral or token.isdigit() or not re.fullmatch(self._grammar.name, token):
            raise self._unexpected()
        self._tokens.pop()
        if self._next != "(" and fold(token) not in self._grammar.reserved:
            return token
        if fold(token) not in self._grammar.functions:
            raise Malformed("function", token)
        return self._bracket(fold(token))

    def _bracket(self, function: str) -> Call:
        self._require("(")
        self._nested += 1
        if self._nested > self._grammar.most_nested:
            raise Malformed("nesting")
        operands, separators = [] if function and self._next == ")" else [self._expression(0)], []
        while function and self._next in (",", ";"):
            separators.append(self._tokens.pop()[1])
            self._count()
            operands.append(self._expression(0))
        self._require(")")
        self._nested -= 1
        return Call(function, tuple(operands), tuple(separators))


T = TypeVar("T")
MOST_CHARACTERS, MOST_OPERATIONS, MOST_NESTED = 1000, 120, 30
FUNCTION_NAMES = ("min", "max")
ARITHMETIC: Mapping[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}

NAME = re.compile(r"[^\W²³¹⁰-⁹]+")  # a superscript would fold into a digit of the name
NUMERAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.])")
_GRAMMAR = Grammar(
    (("+", "-"), ("*", "/"), ("^",)),
    FUNCTION_NAMES,
    NUMERAL.pattern,
    NAME.pattern,
    reserved=FUNCTION_NAMES,
    most_operations=MOST_OPERATIONS,
    most_nested=MOST_NESTED,
)
_LIMITS = {
    "length": Text("{count:,} characters", count=MOST_CHARACTERS),
    "operations": Text("{count} operations", count=MOST_OPERATIONS),
    "nesting": Text("{count} brackets inside each other", count=MOST_NESTED),
}
_ALLOWED = Text(
    "Enter one number, or a formula of parameters, numbers with a decimal point, + - * / ^, brackets, min(a, b) "
    "and max(a, b)."
)


@dataclass(frozen=True)
class Formula:
    text: str
    steps: tuple[float | str, ...]  # in postfix order: numbers, folded names, operators and functions
    names: Mapping[str, str]  # each parameter's folded name, and its spelling here

    def evaluate(
        self, values: Mapping[str, T], number: Callable[[float], T], operations: Mapping[str, Callable[[T, T], T]]
    ) -> T:
        """`values` are by folded name; `operations` has the five operators, `min` and `max`."""
        stack: list[T] = []
        for step in self.steps:
            if not isinstance(step, str):
                stack.append(number(step))
            elif step in operations:
                second = stack.pop()
                stack.append(operations[step](stack.pop(), second))
            else:
                stack.append(values[step])
        return stack[0]

    def times(self, factor: float) -> "Formula":
        return Formula(f"({self.text}) * {factor!r}", (*self.steps, factor, "*"), self.names)

    def value(self, values: Mapping[str, float]) -> float:
        """Raises `ZeroDivisionError`, `OverflowError`, or `ValueError` for a root of a negative number."""
        return self.evaluate(values, float, _ON_FLOATS)


def rounded_value(value: float) -> str:
    """A parameter's value or a formula's result, to six figures, as it could be typed."""
    return repr(float(f"{value:.6g}")).removesuffix(".0")


def _on_floats(operation: Callable[[float, float], float], first: float, second: float) -> float:
    if operation is math.pow and first == 0 and second < 0:
        raise ZeroDivisionError
    if not math.isfinite(result := operation(first, second)):
        raise OverflowError
    return result


_OPERATIONS: Mapping[str, Callable[[float, float], float]] = {**ARITHMETIC, "^": math.pow, "min": min, "max": max}
_ON_FLOATS = {sign: partial(_on_floats, operation) for sign, operation in _OPERATIONS.items()}


def parse_formula(text: str) -> Formula:
    """Raises `Unreadable` for whatever the grammar or its limits exclude."""
    if len(text) > MOST_CHARACTERS:
        raise _explained(Malformed("length"), text)
    try:
        tree = parse(text, _GRAMMAR)
    except Malformed as error:
        raise _explained(error, text) from None
    names: dict[str, str] = {}
    return Formula(text, tuple(_postfix(tree, text, names)), names)


def _postfix(node: Node, text: str, names: dict[str, str]) -> Iterator[float | str]:
    """The steps of a tree. Its parameters are added to `names`."""
    if isinstance(node, str):
        names.setdefault(fold(node), node)
        yield fold(node)
    elif not isinstance(node, Call):
        yield node
    elif node.sign == NEGATE:
        yield from _postfix(Call("*", (*node.operands, -1.0)), text, names)
    elif len(node.operands) < 2:
        raise _refused(text, Text("{function} needs two values or more", function=node.sign))
    elif len(node.separators) > 1 and any(re.fullmatch("[0-9],[0-9]", text[at - 1 : at + 2]) for at in node.separators):
        raise _refused(text, Text("a comma between two digits needs a space after it"))  # min(a, 1,000)
    else:
        yield from _postfix(node.operands[0], text, names)
        for operand in node.operands[1:]:
            yield from _postfix(operand, text, names)
            yield node.sign


def _explained(error: Malformed, text: str) -> Unreadable:
    if limit := _LIMITS.get(error.kind):
        cause = Text("The formula has more than {limit}.", limit=limit)
        return Unreadable(cause, Text("Give its parts names of their own in the parameters table."))
    if error.kind == "function":
        return _refused(text, Text("there is no function '{name}'", name=error.token))
    if not error.token:
        return _refused(text, Text("it ends too early"))
    return _refused(text, Text("'{token}' cannot stand at character {place}", token=error.token, place=error.place))


def _refused(text: str, why: Text) -> Unreadable:
    return Unreadable(Text("'{text}' is not a number, nor a formula: {why}.", text=text, why=why), _ALLOWED)
