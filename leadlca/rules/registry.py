"""The registry of rules. A decorated function in any module of this package is found, and serves every command.

@precondition   an error that keeps the flowsheet from being solved
@constraint     the same about numbers, as an expression with bounds, so that it holds for sweeps and draws too
@rule           findings on the solved plant; it may yield constraints as well
@average_rule   the same on an average, which is no plant
@clause         the verdict on a clause, for `check`, where the standard's profile names it
"""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

import leadlca.rules
from leadlca.findings import Cell, Finding, Problems
from leadlca.flowsheet.expressions import Expression, total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.rules import SHARES_TOLERANCE
from leadlca.rules.system import ProductSystem
from leadlca.text import Text

LARGEST, LEAST = float(np.finfo(float).max), 1e-300

Precondition = Callable[[Flowsheet, Problems], None]

ClauseRule = Callable[[ProductSystem], Iterable[Finding]]
P = TypeVar("P", bound=Precondition)

V = TypeVar("V", bound=ClauseRule)


class Constraint(NamedTuple):
    expression: Expression
    low: float
    high: float
    cell: Cell
    breach: Text  # a sentence
    balance: bool = False  # it ties several figures together, which a draw or a step of the tornado moves apart
    counted: bool = True  # whether draws that break it are worth reporting
    in_full: Callable[[], Finding] | None = None  # the breach at the typed figures, with those figures

    @property
    def is_broken(self) -> bool:
        """At the typed figures. NaN rests on a gap, which has an error of its own."""
        return self.expression.value < self.low or self.expression.value > self.high

    @property
    def finding(self) -> Finding:
        return replace(self.in_full() if self.in_full else Finding(self.breach, cell=self.cell), level="error")

    def room(self) -> Iterator[Expression]:
        """How far within each of its ends the figure lies."""
        if self.low > -LARGEST:
            yield self.expression - self.low
        if self.high < LARGEST:
            yield self.high - self.expression


def shares_make_a_whole(shares: Iterable[Expression], cell: Cell, name: str, remedy: Text) -> Constraint:
    """`shares` are in per cent."""
    whole = total(shares)
    breach = Text("The shares of '{name}' do not add up to 100.", name=name)

    def in_full() -> Finding:
        cause = Text("The shares of '{name}' add up to {total:g} %, not 100.", name=name, total=whole.value)
        return Finding(cause, remedy, cell)

    low, high = 100 - SHARES_TOLERANCE, 100 + SHARES_TOLERANCE
    return Constraint(whole, low, high, cell, breach, balance=True, in_full=in_full)


ConstraintRule = Callable[[Flowsheet], Iterable[Constraint]]
PlantRule = Callable[[ProductSystem], Iterable[Finding | Constraint]]
C = TypeVar("C", bound=ConstraintRule)
R = TypeVar("R", bound=PlantRule)


class Phase(IntEnum):
    """The order of the preconditions. A cell's first error is its cause, so only that one is reported."""

    ROWS = 0
    LINKS = 1
    AMOUNTS = 2
    LOOPS = 3  # reached only with no error so far, as it needs the allocated graph


@dataclass
class Rulebook:
    preconditions: dict[Precondition, Phase] = field(default_factory=dict)
    constraints: list[ConstraintRule] = field(default_factory=list)
    rules: list[PlantRule] = field(default_factory=list)
    average_rules: list[PlantRule] = field(default_factory=list)
    clauses: dict[str, ClauseRule] = field(default_factory=dict)


_REGISTRY = Rulebook()


@cache
def registry() -> Rulebook:
    for module in pkgutil.walk_packages(leadlca.rules.__path__, "leadlca.rules."):
        importlib.import_module(module.name)
    # By module, so that the order of the findings does not depend on which was imported first.
    _REGISTRY.preconditions = dict(sorted(_REGISTRY.preconditions.items(), key=lambda item: item[0].__module__))
    _REGISTRY.constraints.sort(key=lambda function: function.__module__)
    _REGISTRY.rules.sort(key=lambda function: function.__module__)
    return _REGISTRY


def precondition(phase: Phase) -> Callable[[P], P]:
    def register(function: P) -> P:
        _REGISTRY.preconditions[function] = phase
        return function

    return register


def constraint(function: C) -> C:
    _REGISTRY.constraints.append(function)
    return function


def rule(function: R) -> R:
    """A finding that names no id takes the function's name as its id."""
    _REGISTRY.rules.append(function)
    return function


def average_rule(function: R) -> R:
    _REGISTRY.average_rules.append(function)
    return function


def clause(key: str) -> Callable[[V], V]:
    """`key` is `check`, or `check/aspect`. To cite a rule's finding under the clause, the function yields it."""

    def register(function: V) -> V:
        _REGISTRY.clauses[key] = function
        return function

    return register
