"""The allocated plant as activities and exchanges: the one table that bw2calc, `build` and Monte Carlo all read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from leadlca.flowsheet.parameters import Parameter, Quantity, Sums
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow, Process, Transport
from leadlca.study.units import Unit

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Activity:
    """Makes one `unit` (as weighed) of one product. Its production exchange is 1 and is not listed."""

    kind: Literal["process", "mix", "dataset"]  # a mix pools the processes that make one product
    name: str  # of the process, the product of a mix, or the data set
    product: str
    unit: Unit
    output: tuple[Quantity, ...]  # the period's output in `unit`, as weighed; 1 for a data set
    dry_output: tuple[Quantity, ...]
    weight: tuple[Quantity, ...]  # what its allocation share is proportional to
    treats: bool = False  # its product is the treatment of a waste, with a positive sign
    process: Process | None = None
    dataset: Dataset | None = None


@dataclass(frozen=True)
class Linked:
    """An activity of a background database."""

    key: tuple[str, str]
    name: str
    product: str
    location: str
    unit: Unit  # the size of one of the activity's own units
    sign: float = 1.0  # of its reference amount: ecoinvent's treatments have -1


@dataclass(frozen=True)
class Elementary:
    """A flow to or from nature. Substances are in kg; `CO2e` stands for a factor with no split by gas."""

    substance: str
    compartment: str  # air, water, soil or resource
    unit: Unit


Node = Activity | Linked | Elementary
LineKind = Literal["direct", "supply", "transport", "waste", "credit"]


@dataclass(frozen=True, eq=False)
class Line:
    """One place where burden arises: a row's own gases, or its use of one data set."""

    process: Process  # where the row stands, which for a serving process is not who bears it
    flow: Flow
    kind: LineKind
    scope: Literal["scope1", "scope2", "scope3", "credits"]
    dataset: Dataset | None = None
    fuel: Fuel | None = None
    transport: Transport | None = None


@dataclass(frozen=True, eq=False)
class Term:
    """The period's total use of one node, before allocation, in that node's unit (dry, for an activity)."""

    node: int
    quantity: Quantity
    bearers: tuple[int, ...]  # the activities that share it, in proportion to their weights
    line: Line | None = None  # None where burden is only passed on: intermediates, and a data set's own factor
    flow: Flow | None = None  # the row behind it, also for intermediates
    credit: bool = False


@dataclass(frozen=True, eq=False)
class ExchangeTable:
    """Each term gives one exchange for each of its bearers.

    amount = term x (bearer's weight / weight of all its bearers) / bearer's output x (node's output / its dry output)
    """

    parameters: tuple[Parameter, ...]
    activities: tuple[Activity, ...]
    externals: tuple[Linked | Elementary, ...]
    terms: tuple[Term, ...]

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return self.activities + self.externals

    @cached_property
    def factor_terms(self) -> dict[int, int]:
        """For the activity of each typed factor: the index of its one term, which is what it emits."""
        sole = ((term.bearers[0], index) for index, term in enumerate(self.terms))
        return {activity: index for activity, index in sole if self.activities[activity].kind == "dataset"}

    @cached_property
    def term(self) -> NDArray[np.intp]:
        """For each exchange: the index of its term."""
        return np.repeat(np.arange(len(self.terms)), [len(term.bearers) for term in self.terms])

    @cached_property
    def consumer(self) -> NDArray[np.intp]:
        """For each exchange: the activity that has it."""
        return np.array([bearer for term in self.terms for bearer in term.bearers], dtype=np.intp)

    @cached_property
    def supplier(self) -> NDArray[np.intp]:
        """For each exchange: the node that it takes from, displaces, or emits."""
        return np.array([term.node for term in self.terms], dtype=np.intp)[self.term]

    @cached_property
    def credit(self) -> NDArray[np.bool_]:
        """For each exchange: whether it is a substitution, whose amount counts against the burden."""
        return np.array([term.credit for term in self.terms], dtype=bool)[self.term]

    @cached_property
    def values(self) -> Floats:
        """The typed value of every parameter, as a single draw: (1, parameters)."""
        return np.array([[parameter.value for parameter in self.parameters]], dtype=float)

    @cached_property
    def static(self) -> Floats:
        """The amount of each exchange at the typed values."""
        return self.amounts(self.values)[0]

    def totals(self, values: Floats) -> Floats:
        """(draws, parameters) -> (draws, terms): the period's totals before allocation."""
        return self._totals(values)

    def outputs(self, values: Floats) -> Floats:
        """(draws, parameters) -> (draws, activities): the period's output as weighed."""
        return self._outputs(values)

    def weights(self, values: Floats) -> Floats:
        """(draws, parameters) -> (draws, activities): what each one's share of its process is proportional to."""
        return Sums([activity.weight for activity in self.activities])(values)

    def as_weighed(self, values: Floats) -> Floats:
        """(draws, parameters) -> (draws, nodes): the amount as weighed that holds one dry unit."""
        ratio = np.ones((len(self.nodes), len(values))).T
        ratio[:, : len(self.activities)] = self._outputs(values) / self._dry_outputs(values)
        return ratio

    def portions(self, values: Floats) -> Floats:
        """(draws, parameters) -> (draws, exchanges): the part of its term that each exchange takes."""
        return self._shares(values)[:, self._splits[2]]

    def amounts(self, values: Floats) -> Floats:
        """(draws, parameters) -> (draws, exchanges): per unit of the consumer, allocated afresh in each draw."""
        _, members, split = self._splits
        per_unit = self._shares(values) / self._outputs(values)[:, members]
        amounts = self._totals(values)[:, self.term]
        amounts *= per_unit[:, split]
        amounts[:, self._moist] *= self.as_weighed(values)[:, self.supplier[self._moist]]
        return amounts

    def _shares(self, values: Floats) -> Floats:
        own, of_all = self._splits[0]
        return own(values) / of_all(values)

    @cached_property
    def _splits(self) -> tuple[tuple[Sums, Sums], NDArray[np.intp], NDArray[np.intp]]:
        """Each distinct (bearers, bearer) once: its two weights, its activity, and which one each exchange uses."""
        index: dict[tuple[tuple[int, ...], int], int] = {}
        split = [index.setdefault((term.bearers, one), len(index)) for term in self.terms for one in term.bearers]

        def weight(activities: tuple[int, ...], bearers: tuple[int, ...]) -> list[Quantity]:
            if len(bearers) == 1:  # a sole bearer takes all, even with no weight
                return [Quantity(1.0)]
            return [part for activity in activities for part in self.activities[activity].weight]

        own = Sums([weight((one,), bearers) for bearers, one in index])
        of_all = Sums([weight(bearers, bearers) for bearers, _ in index])
        return (own, of_all), np.array([one for _, one in index], dtype=np.intp), np.array(split, dtype=np.intp)

    @cached_property
    def _moist(self) -> NDArray[np.intp]:
        moist = [index for index, activity in enumerate(self.activities) if activity.output != activity.dry_output]
        return np.flatnonzero(np.isin(self.supplier, moist))

    @cached_property
    def _totals(self) -> Sums:
        return Sums([[term.quantity] for term in self.terms])

    @cached_property
    def _outputs(self) -> Sums:
        return Sums([activity.output for activity in self.activities])

    @cached_property
    def _dry_outputs(self) -> Sums:
        return Sums([activity.dry_output for activity in self.activities])
