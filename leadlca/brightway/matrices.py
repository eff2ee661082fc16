"""The matrices of some background databases, and all that they draw on, detached from their project."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from leadlca.brightway.biosphere import ProjectFlow
from leadlca.brightway.factorisation import Factorisation, Singular
from leadlca.brightway.generation import Entries, as_matrix
from leadlca.brightway.methods import ProjectMethod, factor_of
from leadlca.brightway.queries import Key, NodeRow
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.flowsheet.expressions import Floats
from leadlca.standards.methods import Method
from leadlca.text import Text, quoted


@dataclass(frozen=True, eq=False)
class Background:
    """All the activities that can be solved, in the order of their node numbers, as in bw2calc's matrices."""

    products: tuple[NodeRow, ...]  # the rows of the technosphere
    activities: tuple[NodeRow, ...]  # the columns of both matrices
    flows: tuple[ProjectFlow, ...]  # the rows of the biosphere
    technosphere: Entries  # `row` and `col` are positions
    biosphere: Entries
    flows_behind: Mapping[str, NDArray[np.intp]]  # for each database asked for: the flows that it can reach
    unsolvable: Mapping[Key, Finding] = field(default_factory=dict)  # the others, by the key of a link to them
    dropped: Mapping[Key, Sequence[str]] = field(default_factory=dict)  # the exchanges that an activity lost on import

    @cached_property
    def row_of(self) -> dict[Key, int]:
        """The row of a product, by the key of a link to it."""
        return {product.key: row for row, product in enumerate(self.products)}

    @cached_property
    def technosphere_matrix(self) -> sparse.csr_array:
        return as_matrix(self.technosphere, (len(self.products), len(self.activities)))

    @cached_property
    def biosphere_matrix(self) -> sparse.csr_array:
        return as_matrix(self.biosphere, (len(self.flows), len(self.activities)))

    @cached_property
    def maker(self) -> NDArray[np.intp]:
        """For each product's row: the column of the activity that makes it. Usually the same position."""
        if self.products == self.activities:
            return np.arange(len(self.products))
        from scipy.sparse.csgraph import maximum_bipartite_matching

        made = self.technosphere[~self.technosphere["flip"]]
        made["amount"] = 1
        return maximum_bipartite_matching(as_matrix(made, self.technosphere_matrix.shape), "column").astype(np.intp)

    @cached_property
    def _uses(self) -> sparse.csr_array:
        """From each product to those that its maker takes or displaces."""
        return sparse.csr_array(self.technosphere_matrix[:, self.maker].T != 0)

    def behind(self, row: int) -> list[NodeRow]:
        """The activities that a product rests on, at any depth, the nearest first."""
        from scipy.sparse.csgraph import breadth_first_order

        reached = breadth_first_order(self._uses, row, return_predecessors=False)
        return [self.activities[column] for column in self.maker[reached]]

    @cached_property
    def factorisation(self) -> Factorisation:
        try:
            return Factorisation(self.technosphere_matrix, makers=self.maker)
        except Singular as error:
            raise LeadlcaError(singular(quoted(self.flows_behind), [])) from error

    def factors(self, method: Method | ProjectMethod) -> Floats:
        """The factor of each flow; zero where the method does not know it."""
        return np.array([factor_of(flow, method) or 0.0 for flow in self.flows], dtype=float)

    def matching_factors(self, method: Method | ProjectMethod) -> Floats:
        """The factor of each flow. A method that matches nothing in one of the databases is an error."""
        factors = self.factors(method)
        for database, flows in self.flows_behind.items():
            if not factors[flows].any():
                raise _matches_nothing(method, database, [self.flows[row] for row in flows])
        return factors

    def scores_of(self, factors: Floats) -> Floats:
        """The life-cycle score of one unit of each product, from the flows' factors. A plant's may follow those."""
        return self.factorisation.scores(self.biosphere_matrix.T @ factors[: len(self.flows)])

    def scores(self, method: Method | ProjectMethod) -> Floats:
        return self.scores_of(self.matching_factors(method))


def singular(names: Text, idle: list[str]) -> Finding:
    return Finding(
        Text("The matrix of {names} is singular.", names=names),
        Text("These make nothing, or use all that they make: {idle}.", idle=quoted(idle))
        if idle
        else Text("Look for a loop that uses all that it makes."),
    )


def _matches_nothing(method: Method | ProjectMethod, database: str, flows: list[ProjectFlow]) -> LeadlcaError:
    some = quoted(dict.fromkeys(flow.name for flow in flows), limit=5)
    return refusal(
        Text(
            "The method '{method}' matches no elementary flow behind '{database}', which would score 0.",
            method=method.name,
            database=database,
        ),
        (Text("Its flows are {some}.", some=some) if some else Text("It has no flows."))
        + (
            Text("Greenhouse gases are recognised by names such as 'Carbon dioxide, fossil'.")
            if isinstance(method, Method)
            else Text("Choose a method made for that biosphere, or write the method again if the biosphere was.")
        ),
    )
