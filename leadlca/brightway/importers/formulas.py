"""Evaluate the formulas and parameters of a file, for their values and for a sample of their distributions."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from leadlca.brightway.distributions import Fields, is_uncertain, sample_of, settle_uncertainty, spread_of
from leadlca.brightway.projects import imported
from leadlca.flowsheet.expressions import Floats
from leadlca.study.formulas import NEGATE, Call, Grammar, Malformed, Node, parse
from leadlca.text import Text

Operation = Callable[..., Any]  # of numbers or of samples


def _rounded(value: Any) -> Any:
    return np.floor(value + 0.5)


def _reduced(operation: Operation, *values: Any) -> Any:
    return reduce(operation, values)


def _of(arity: int, operation: Operation) -> Operation:
    """NumPy would take a further operand for the place of its result."""

    def checked(*values: Any) -> Any:
        if len(values) != arity:
            raise Malformed("token")
        return operation(*values)

    return checked


def _by_name(operations: Mapping[str, Operation]) -> dict[str, Operation]:
    return {name: operation for names, operation in operations.items() for name in names.split()}


_CONSTANTS = {"pi": math.pi, "e": math.e, "true": 1.0, "false": 0.0}
# Each function under all its names in SimaPro and openLCA. `log` is to base 10 and `sqr` is the square.
_OF_ONE: dict[str, Operation] = {
    **{name: getattr(np, name) for name in ("abs", "sqrt", "exp", "floor", "ceil")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{name} arc{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    "sqr": np.square,
    "ln": np.log,
    "log lg log10": np.log10,
    "cot cotan": lambda x: 1 / np.tan(x),
    "int trunc": np.trunc,
    "frac": lambda x: x - np.trunc(x),
    "round": _rounded,
    "not": np.logical_not,
}
_OF_MANY = {"min": np.minimum, "max": np.maximum, "sum": np.add, "and": np.logical_and, "or": np.logical_or}
_FUNCTIONS = _by_name(
    {
        **{name: _of(0, value.__float__) for name, value in _CONSTANTS.items()},
        **{names: _of(1, function) for names, function in _OF_ONE.items()},
        **{name: partial(_reduced, function) for name, function in _OF_MANY.items()},
        "pow power": _of(2, np.power),
        "ipower intpower": _of(2, lambda base, exponent: np.power(base, np.trunc(exponent))),
        "avg mean": lambda *values: sum(values) / len(values),
    }
)
# From the loosest binding to the tightest.
_LEVELS = [
    _by_name({"| || or": np.logical_or}),
    _by_name({"xor": np.logical_xor}),
    _by_name({"& && and": np.logical_and}),
    _by_name(
        {"= ==": np.equal, "<> !=": np.not_equal, "<": np.less, "<=": np.less_equal, ">": np.greater}
        | {">=": np.greater_equal}
    ),
    _by_name({"+": np.add, "-": np.subtract}),
    _by_name({"*": np.multiply, "/": np.divide, "div": lambda a, b: np.trunc(np.divide(a, b)), "mod": np.fmod}),
    _by_name({"^ **": np.power}),
]
_OPERATIONS = reduce(dict.__or__, _LEVELS) | _FUNCTIONS | {NEGATE: np.negative}
_IN_OPENLCA = _OPERATIONS | {"div": lambda a, b: np.trunc(_rounded(a) / _rounded(b))}
_CONDITIONS = ("if", "iff", "iif")
_NAME = r"[^\W\d]\w*"


@dataclass
class FormulaError(Exception):
    cause: Text


class GivenParameter(NamedTuple):
    value: float | str  # a number or a formula
    spread: Fields  # with Brightway's fields for a distribution, if it has one


class ParameterScope:
    """Parameters on top of an outer scope. One is evaluated when it is first used."""

    def __init__(
        self,
        syntax: "PythonSyntax | InfixSyntax",
        given: Mapping[str, GivenParameter],
        outer: "ParameterScope | None" = None,
        *,
        is_sampled: bool = False,
    ) -> None:
        self._syntax, self._outer, self._is_sampled = syntax, outer, is_sampled
        self._given = {syntax.key(name): parameter for name, parameter in given.items()}
        self._values: dict[str, Any] = {}
        self._evaluating: set[str] = set()
        # The same scope with a sample in place of each uncertain parameter; None if none is uncertain.
        self._sampled: ParameterScope | None = None
        self._depth: int = outer._depth + 1 if outer else 0
        if not is_sampled and ((outer and outer._sampled) or any(is_uncertain(each.spread) for each in given.values())):
            self._sampled = ParameterScope(syntax, given, outer and (outer._sampled or outer), is_sampled=True)

    def inner(self, given: Mapping[str, GivenParameter]) -> "ParameterScope":
        return ParameterScope(self._syntax, given, self)

    def __contains__(self, name: str) -> bool:
        return self._syntax.key(name) in self._given or (self._outer is not None and name in self._outer)

    def __getitem__(self, name: str) -> Any:
        key = self._syntax.key(name)
        if key not in self._given:
            if self._outer is None:
                raise FormulaError(Text("the parameter '{name}' has no value", name=name))
            return self._outer[name]
        if key in self._evaluating:
            raise FormulaError(Text("the parameter '{name}' depends on itself", name=name))
        if key not in self._values:
            self._evaluating.add(key)
            try:
                self._values[key] = self._value_of(key)
            finally:
                self._evaluating.remove(key)
        return self._values[key]

    def _value_of(self, key: str) -> Any:
        value, spread = self._given[key]
        if isinstance(value, str):
            value = self._syntax.evaluate(value, self) if self._is_sampled else self.evaluate(value)
        if not self._is_sampled or np.ndim(value) or not is_uncertain(spread):
            return value
        fields = spread_of(spread) | {"amount": float(value)}
        if settle_uncertainty(fields):
            return sample_of(fields, f"{self._depth} {key}")
        raise FormulaError(Text("the parameter '{name}' has an invalid distribution", name=key))

    def evaluate(self, formula: str) -> float:
        with suppress(ArithmeticError, ValueError, TypeError, RecursionError), np.errstate(all="raise", under="ignore"):
            if math.isfinite(value := float(self._syntax.evaluate(formula, self))):
                return value
        raise FormulaError(Text("'{formula}' gives no number", formula=formula))

    def sample(self, formula: str) -> Floats | None:
        """The formula's value for each sample of its parameters; None if it rests on no uncertain one."""
        if self._sampled is None:
            return None
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(self._syntax.evaluate(formula, self._sampled), dtype=float)
        except (ArithmeticError, ValueError, TypeError, NotImplementedError) as error:
            raise FormulaError(Text("'{formula}' gives no number", formula=formula)) from error
        return values if values.ndim else None


class PythonSyntax:
    """Brightway's formulas, which bw2parameters evaluates."""

    def key(self, name: str) -> str:
        return name

    def evaluate(self, formula: str, scope: ParameterScope) -> Any:
        values = {name: scope[name] for name in re.findall(rf"(?<![\w.]){_NAME}", formula) if name in scope}
        expression, interpreter = formula.lstrip("= ").replace("^", "**"), imported("bw2parameters").Interpreter()

        def at(*numbers: Any) -> Any:
            interpreter.symtable.update(zip(values, numbers, strict=True))
            return interpreter.eval(expression, show_errors=False, raise_errors=True)

        try:
            # Arithmetic takes whole samples; a condition or a function may take only one number at a time.
            is_arithmetic = not re.search(r"\w\s*\(|\b(if|and|or|not)\b|[<>=]", expression)
            if is_arithmetic or not any(map(np.ndim, values.values())):
                return at(*values.values())
            return np.vectorize(at, otypes=[float])(*values.values())
        except Exception as error:  # its interpreter passes on whatever Python raises
            cause = Text("'{formula}' is malformed, or names a parameter that has no value", formula=formula)
            raise FormulaError(cause) from error


@dataclass(frozen=True)
class InfixSyntax:
    """SimaPro's and openLCA's formulas, such as `Iff(route = 2; 3 ^ 2; 4)`. Names ignore letter case.

    openLCA reads -2^2 as (-2)^2 and 2^3^2 as (2^3)^2, and rounds both sides of `div` first.
    """

    decimal_comma: bool = False
    as_openlca: bool = False

    def key(self, name: str) -> str:
        return name.strip().casefold()

    def evaluate(self, formula: str, scope: ParameterScope) -> Any:
        try:
            return self._value(parse(formula, _grammar(self)), scope)
        except Malformed as error:
            if error.kind == "function":
                raise FormulaError(Text("the function '{name}' is not known", name=error.token)) from None
            raise FormulaError(Text("'{formula}' is malformed", formula=formula)) from None

    def _value(self, node: Node, scope: ParameterScope) -> Any:
        if isinstance(node, str):
            return _CONSTANTS[node.lower()] if node not in scope and node.lower() in _CONSTANTS else scope[node]
        if not isinstance(node, Call):
            return node
        if node.sign not in _CONDITIONS:
            operation = (_IN_OPENLCA if self.as_openlca else _OPERATIONS)[node.sign]
            return 1.0 * operation(*(self._value(operand, scope) for operand in node.operands))
        if len(node.operands) != 3:
            raise Malformed("token")
        if np.ndim(condition := self._value(node.operands[0], scope)):
            return np.where(condition, *(self._value(branch, scope) for branch in node.operands[1:]))
        return self._value(node.operands[1 if condition else 2], scope)  # the other branch may have no value


@cache
def _grammar(syntax: InfixSyntax) -> Grammar:
    point = "[.,]" if syntax.decimal_comma else r"\."
    numeral = rf"(?:\d+{point}?\d*|{point}\d+)(?:[eE][-+]?\d+)?"
    return Grammar(_LEVELS, (*_FUNCTIONS, *_CONDITIONS), numeral, _NAME, left_to_right=syntax.as_openlca)
