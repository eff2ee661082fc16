"""Solve a plant with bw2calc.

No background draws on the plant, so each link enters with its life-cycle score, from the background's factorisation.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from leadlca.brightway import generation
from leadlca.brightway.biosphere import ProjectFlow
from leadlca.brightway.factorisation import Factorisation, Singular
from leadlca.brightway.generation import Entries, entries, stacked
from leadlca.brightway.matrices import Background, load_background
from leadlca.brightway.methods import ProjectMethod, counts_fossil_co2, is_overlooked, own_factor
from leadlca.brightway.projects import chosen_project, imported, silenced
from leadlca.findings import LeadlcaError, refusal
from leadlca.flowsheet.exchanges import ExchangeTable
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.graph import Elementary, Linked
from leadlca.grouping import summed
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2_BIOGENIC
from leadlca.text import Text

TRACE = 1e-18  # a smaller amount or score is the solver's rounding


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a table's nodes stand in bw2calc's matrices: after the background's, in the table's order.

    Without the background, a link stands among the elementary flows.
    """

    table: ExchangeTable
    background: Background | None

    @cached_property
    def size(self) -> int:
        """The number of the background's activities."""
        return len(self.background.activities) if self.background else 0

    @cached_property
    def is_elementary(self) -> NDArray[np.bool_]:
        return np.array([isinstance(node, Elementary) for node in self.table.nodes])

    @cached_property
    def in_biosphere(self) -> NDArray[np.bool_]:
        return self.is_elementary if self.background else np.arange(len(self.table.nodes)) >= len(self.table.activities)

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """For each node: its row in the biosphere matrix if it stands there, else in the technosphere matrix."""
        rows = self.size + np.arange(len(self.table.nodes))
        first_flow = len(self.background.flows) if self.background else 0
        rows[self.in_biosphere] = first_flow + np.arange(self.in_biosphere.sum())
        for index, node in enumerate(self.table.nodes):
            if isinstance(node, Linked) and self.background:
                if node.key not in self.background.row_of:
                    cause = Text("The linked activity '{node}' makes nothing.", node=node.name)
                    raise refusal(cause, Text("Give it a production exchange."))
                rows[index] = self.background.row_of[node.key]
        return rows

    @cached_property
    def numbers(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """The node number of each product, activity and elementary flow. Nothing emits the last flow, a spare."""
        sides = (self.background.products, self.background.activities, self.background.flows) if self.background else ()
        known = [[node.id for node in side] for side in sides] or [[], [], []]
        first = generation.first_free_id(max((side[-1] for side in known if side), default=0))
        own = list(range(first, first + len(self.table.activities)))
        flows = list(range(own[-1] + 1, own[-1] + 2 + int(self.in_biosphere.sum())))
        return np.array(known[0] + own), np.array(known[1] + own), np.array(known[2] + flows)

    def plant_entries(self, amounts: Floats) -> tuple[Entries, Entries]:
        """The plant's technosphere and biosphere entries, by position."""
        table = self.table
        rows, columns = self.rows[table.supplier], self.size + table.consumer
        emitted = self.in_biosphere[table.supplier]
        own = self.size + np.arange(len(table.activities))
        used = entries(rows, columns, amounts, flip=True)[~emitted]
        released = entries(rows, columns, amounts)[emitted]
        # bw2calc keeps a row only for a flow that has an entry, and refuses a biosphere without rows.
        every_flow = np.append(self.rows[self.in_biosphere], len(self.numbers[2]) - 1)
        return (
            np.concatenate([entries(own, own, 1.0), used]),
            np.concatenate([entries(every_flow, own[0], 0.0), released]),
        )

    def solved(self, demand: int, factors: Floats) -> tuple[Any, Factorisation]:
        """bw2calc's LCA of one unit of an activity, and the factorisation of the plant's part of its matrix."""
        technosphere, biosphere = self.plant_entries(self.table.static)
        if self.background:
            technosphere = stacked([self.background.technosphere, technosphere])
            biosphere = stacked([self.background.biosphere, biosphere])
        (products, activities, flows), size = self.numbers, self.size
        technosphere["row"], technosphere["col"] = products[technosphere["row"]], activities[technosphere["col"]]
        biosphere["row"], biosphere["col"] = flows[biosphere["row"]], activities[biosphere["col"]]
        bc, wanted = imported("bw2calc"), int(products[size + demand])
        with silenced():
            lca = generation.new_lca(bc, wanted, technosphere, biosphere, entries(flows, flows, factors))
            lca.load_lci_data()
            plant = Factorisation(lca.technosphere_matrix[size:, size:], is_plant=True)
            # `solver` is where bw2calc keeps a factorisation of its own.
            lca.solver = partial(self._supply, plant, lca.technosphere_matrix[:size, size:])
            lca.build_demand_array()
            lca.lci_calculation()
            lca.lcia()
        return lca, plant

    def _supply(self, plant: Factorisation, links: sparse.csr_array, demand: Floats) -> Floats:
        """By block LU of [[background, links], [0, plant]]."""
        own = plant.supply(demand[self.size :])
        if self.background is None:
            return own
        return np.concatenate([self.background.factorisation.supply(demand[: self.size] - links @ own), own])

    def factors(self, method: Method | ProjectMethod) -> Floats:
        """The factor of each row of the biosphere matrix."""
        own = [own_factor(node, method) or 0.0 for node in self.table.externals if isinstance(node, Elementary)]
        return np.concatenate([self.background.factors(method) if self.background else [], own, [0.0]])


class Solution:
    """One unit of one activity, solved. The arrays stay as they are whatever is later done to `lca`."""

    def __init__(self, layout: Layout, method: Method | ProjectMethod, demand: int) -> None:
        self.layout, self.method, self.background = layout, method, layout.background
        self._plant = Layout(layout.table, None)
        externals = self._external_scores(layout.factors(method))
        lca, self._lu = self._plant.solved(demand, np.append(externals, 0.0))
        self._externals = lca.biosphere_matrix[:-1]  # what each activity takes of each link and elementary flow
        self.scores = self._node_scores(externals)
        self.characterised = self.characterised_by(method)
        self._set_demand(lca, demand)

    def _set_demand(self, lca: Any, demand: int) -> None:
        self._lca, self._demand = lca, demand
        self.score: float = lca.score
        self.supply: Floats = lca.supply_array.copy()  # over `table.activities`

    @cached_property
    def lca(self) -> Any:
        """bw2calc's own object, with every activity of the background."""
        return self.layout.solved(self._demand, self.layout.factors(self.method))[0] if self.background else self._lca

    @cached_property
    def background_supply(self) -> Floats:
        """Over `background.activities`."""
        if not self.background:
            return np.empty(0)
        is_link = ~self.layout.is_elementary[len(self.supply) :]
        rows, bought = self.layout.rows[len(self.supply) :][is_link], (self._externals @ self.supply)[is_link]
        return self.background.factorisation.supply(np.bincount(rows, bought, self.layout.size).astype(float))

    def _inventory(self, signs: Callable[[Any], Any] = lambda amounts: amounts) -> Floats:
        """Over the rows of the biosphere matrix. `signs` is applied to every amount."""
        own = (signs(self._externals) @ signs(self.supply))[self.layout.is_elementary[len(self.supply) :]]
        upstream = signs(self.background.biosphere_matrix) @ signs(self.background_supply) if self.background else []
        return np.concatenate([upstream, own, [0.0]])

    @cached_property
    def gross_inventory(self) -> Floats:
        """Over the rows of the biosphere matrix: the amount for a unit of product, with credits counted as positive."""
        return self._inventory(abs)

    def biogenic_part(self, method: Method | ProjectMethod) -> float:
        """What biogenic CO2 adds to the score of a method that counts its release but not its uptake; else 0."""
        if not method.counts_biogenic_co2_without_uptake:
            return 0.0
        flows = self.background.flows if self.background else ()
        own = (node.substance for node in self.layout.table.externals if isinstance(node, Elementary))
        substances = np.array([*(flow.match.substance if flow.match else "" for flow in flows), *own, ""])
        return float(self._inventory() @ (self.layout.factors(method) * (substances == CO2_BIOGENIC)))

    def for_demand(self, demand: int) -> "Solution":
        """One unit of another of the table's activities, with no new factorisation."""
        lca, other = copy(self._lca), copy(self)
        lca.demand = {int(self._plant.numbers[0][demand]): 1}
        lca.build_demand_array()
        lca.lci_calculation()
        lca.lcia_calculation()
        for cached in ("lca", "background_supply", "gross_inventory"):
            vars(other).pop(cached, None)
        other._set_demand(lca, demand)
        return other

    def scores_for(self, method: Method | ProjectMethod) -> Floats:
        """Over `table.nodes`: the life-cycle score of a unit of an activity or a link; an elementary flow's factor."""
        return self.scores_of(self.layout.factors(method))

    def scores_of(self, factors: Floats) -> Floats:
        """The same from the factor of each row of the biosphere matrix. Several columns are solved at once."""
        return self._node_scores(self._external_scores(factors))

    def _external_scores(self, factors: Floats) -> Floats:
        first = len(self.layout.table.activities)
        rows, is_elementary = self.layout.rows[first:], self.layout.is_elementary[first:]
        scores = np.empty((len(rows), *factors.shape[1:]))
        scores[is_elementary] = factors[rows[is_elementary]]
        if self.background:
            scores[~is_elementary] = self.background.scores_of(factors)[rows[~is_elementary]]
        return scores

    def _node_scores(self, externals: Floats) -> Floats:
        return np.concatenate([self._lu.scores(self._externals.T @ externals), externals])

    def characterised_by(self, method: Method | ProjectMethod) -> NDArray[np.bool_]:
        """Over `table.nodes`: False for an elementary flow that the method does not know."""
        nodes = self.layout.table.nodes
        return np.array([not isinstance(node, Elementary) or own_factor(node, method) is not None for node in nodes])

    def background_amounts(self, chosen: Callable[[ProjectFlow], bool]) -> list[str]:
        """The chosen flows that the background has for a unit of product, each with its amount, largest first."""
        if not self.background:
            return []
        inventory = zip(self.background.flows, self._inventory(), strict=False)
        amounts = summed(((flow.name, flow.unit), amount) for flow, amount in inventory if chosen(flow))
        ranked = sorted(amounts.items(), key=lambda item: (-abs(item[1]), item[0]))
        return [f"{name} ({amount:.2g} {unit})" for (name, unit), amount in ranked if abs(amount) > TRACE]


def solve(table: ExchangeTable, demand: int, method: Method | ProjectMethod, *, project: str | None) -> Solution:
    """Solve for one unit of `table.activities[demand]`. Without links, no project is needed or touched."""
    background = None
    if links := [node.key for node in table.externals if isinstance(node, Linked)]:
        project = chosen_project(project, Text("Links are solved in a Brightway project."))
        background = load_background({database for database, _ in links}, project, links)
    layout = Layout(table, background)
    _require_a_match(background, method, layout.factors(method))
    try:
        return Solution(layout, method, demand)
    except Singular as error:
        cause = Text("The system is singular: a loop uses all that it makes, or more.")
        raise refusal(cause, Text("Check the amounts of the flows that go round.")) from error


def _require_a_match(background: Background | None, method: Method | ProjectMethod, factors: Floats) -> None:
    """A database may well lack what a category counts. One without a greenhouse gas may not have been understood."""
    if background is None:
        if isinstance(method, ProjectMethod) and not factors.any():
            raise characterises_nothing(method.name)
        return
    lacking = [rows for rows in background.flows_behind.values() if not factors[rows].any()]
    if not counts_fossil_co2(method):
        refused = not factors.any()
    elif isinstance(method, Method):
        refused = any(not len(rows) or any(background.flows[row].match is None for row in rows) for rows in lacking)
    else:
        refused = not factors.any() or any(
            is_overlooked(background.flows[row], method) for rows in lacking for row in rows
        )
    if refused:
        background.matching_factors(method)


def characterises_nothing(name: str) -> LeadlcaError:
    return refusal(
        Text("The method '{method}' matches nothing in this study, which would score 0.", method=name),
        Text(
            "A factor in CO2e says nothing of other impacts: link the data sets to a background database, or add "
            "emission rows."
        ),
    )
