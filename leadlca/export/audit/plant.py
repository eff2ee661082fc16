"""Allocation and the passing on of burden, as formulas made from the exchange table.

For each activity the workbook finds its *part*: the fraction of its period's output, and so of its burden, that ends
in the declared product. A supplier's part is the sum, over its users, of

    dry amount used / supplier's dry output x user's allocation share x user's part

and the declared product's own part starts from 1. Only a loop needs a matrix.
"""

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx
import numpy as np

from leadlca.export.audit.inputs import Inputs
from leadlca.export.audit.sheets import Sheet, SheetColumn, SheetRow, Spelled, either, words
from leadlca.flowsheet.exchanges import Total
from leadlca.flowsheet.expressions import ONE, ZERO, Constant, Expression, total
from leadlca.flowsheet.graph import Activity
from leadlca.flowsheet.rules import Allocation, standard_policy, weigh
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation
from leadlca.standards.profile import ROUNDING
from leadlca.study.vocabulary import RULES
from leadlca.text import Text, verbatim

_MIX = Text("all its makers")
_ALLOCATION = {
    "process": SheetColumn(Text("process"), 24, "prose"),
    "product": SheetColumn(Text("product"), 24, "prose"),
    "output": SheetColumn(Text("output, as weighed"), 19, "figure"),
    "dry": SheetColumn(Text("output, dry"), 19, "figure"),
    "unit": SheetColumn(Text("unit"), 8),
    "rule": SheetColumn(Text("rule"), 12),
    "weight": SheetColumn(Text("weight under that rule"), 19, "figure"),
    "share": SheetColumn(Text("allocation share"), 12, "percent"),
    "part": SheetColumn(Text("part that ends in the declared product"), 18, "percent"),
    "value": SheetColumn(Text("value of a dry kg, where it decides the rule"), 18, "figure"),
    "reason": SheetColumn(Text("reason, at the figures as typed"), 80, "explanation"),
}
_STREAMS = {
    "product": SheetColumn(Text("intermediate"), 24, "prose"),
    "maker": SheetColumn(Text("made by"), 24, "prose"),
    "user": SheetColumn(Text("used by"), 24, "prose"),
    "for": SheetColumn(Text("for its product"), 24, "prose"),
    "used": SheetColumn(Text("dry amount used"), 19, "figure"),
    "unit": SheetColumn(Text("unit"), 8),
    "fraction": SheetColumn(Text("fraction of the output"), 13, "percent"),
    "share": SheetColumn(Text("allocation share of that product"), 15, "percent"),
    "part": SheetColumn(Text("part of that product"), 15, "percent"),
    "passed": SheetColumn(Text("part passed on this way"), 15, "percent"),
}
_LOOPS = {
    "loop": SheetColumn(Text("loop"), 8),
    "product": SheetColumn(Text("process: product"), 44, "prose"),
    "outside": SheetColumn(Text("part from outside the loop, d"), 18, "percent"),
    "part": SheetColumn(Text("part, x"), 14, "percent"),
}


class LivePlant:
    def __init__(self, calculation: Calculation, inputs: Inputs, lang: str) -> None:
        self._calculation, self._inputs, self._table, self._lang = calculation, inputs, calculation.table, lang
        about = Text("How each process shares its burden, and how much of each product ends in the declared one.")
        self.allocation = Sheet(Text("Allocation"), about, _ALLOCATION, lang)
        about = Text("Part passed on = fraction of the output × allocation share × part of that product.")
        self.streams = Sheet(Text("Streams"), about, _STREAMS, lang)
        about = Text(
            "Products that feed each other are solved together: (I − A) x = d. The numbered columns hold I − A."
        )
        self.loops = Sheet(Text("Loops"), about, dict(_LOOPS), lang)
        own = self._table.own_activities
        self._rows = {index: self._add(activity) for index, activity in own.items() if activity.kind != "dataset"}
        self._siblings = grouped_by(self._rows, lambda index: own[index].process)
        for split in calculation.sheet.allocations.values():
            self._allocate(split)
        self._pass_on([term for term in self._table.totals if term.node in self._rows])

    @property
    def output(self) -> Expression:
        """The output of the declared product, in kg."""
        return self._rows[self._calculation.sheet.demand]["output"]

    def part(self, users: Sequence[int]) -> Expression:
        """The fraction of a row's burden that ends in the declared product."""
        return total(self._share(user, users) * self._rows[user]["part"] for user in users)

    def _share(self, index: int, users: Sequence[int]) -> Expression:
        if len(users) == 1:
            return ONE
        if len(users) == len(self._siblings[self._table.activities[index].process]):
            return self._rows[index]["share"]
        return self._rows[index]["weight"] / total(self._rows[user]["weight"] for user in users)  # a `for` cell

    def _add(self, activity: Activity) -> SheetRow:
        output, dry = self._inputs.formula(activity.output), self._inputs.formula(activity.dry_output)
        return self.allocation.add(
            process=_maker(activity), product=activity.product, output=output, dry=dry, unit=str(activity.unit)
        )

    def _allocate(self, split: Allocation) -> None:
        indices = self._siblings[split.process]
        rows = [self._rows[index] for index in indices]
        for index, row in zip(indices, rows, strict=True):
            row["rule"] = RULES.label(split.rule)
            row["weight"] = self._inputs.formula(self._table.activities[index].weight)
        if split.ratio_decides and split.ratio is not None and not split.overridden:
            self._let_prices_decide(split, rows)
        for row in rows:
            row["share"] = row["weight"] / total(other["weight"] for other in rows)
        rows[0]["reason"] = split.reason

    def _let_prices_decide(self, split: Allocation, rows: list[SheetRow]) -> None:
        """A changed price can change the standard's rule, so the weights under both are given."""
        plant = self._calculation.sheet.plant
        otherwise = standard_policy(plant, split.process).otherwise
        weights = [weigh(plant, rule, split.products) for rule in ("economic", "mass", otherwise)]
        formulas = [[self._inputs.formula(weight[node]) for weight in weights] for node in split.products]
        for row, (value, mass, _) in zip(rows, formulas, strict=True):
            row["value"] = value / mass
        cells, values = ",".join(row["value"].formula() for row in rows), [row["value"].value for row in rows]
        limit = Constant(plant.profile.price_ratio_limit * (1 + ROUNDING))
        is_above = Spelled(f"MAX({cells})>{limit.formula()}*MIN({cells})", max(values) > limit.value * min(values))
        for row, (value, _, other) in zip(rows, formulas, strict=True):
            row["rule"] = either(is_above, *(words(RULES.label(rule)(self._lang)) for rule in ("economic", otherwise)))
            row["weight"] = either(is_above, value, other)

    def _pass_on(self, terms: list[Total]) -> None:
        uses: dict[int, list[tuple[Total, int]]] = defaultdict(list)
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(self._rows)
        for term in terms:
            uses[term.node] += [(term, user) for user in term.users]
            graph.add_edges_from((user, term.node) for user in term.users)
        groups = nx.condensation(graph)
        for group in nx.topological_sort(groups):  # users before their suppliers
            members = sorted(groups.nodes[group]["members"])
            outside, inside = {}, {}
            for index in members:
                rows = [self._stream(term, user) for term, user in uses[index] if user not in members]
                start = [ONE] if index == self._calculation.sheet.demand else []
                outside[index] = total([*start, self.streams.summed(rows, "passed")] if rows else start)
                inside[index] = [(user, self._stream(term, user)) for term, user in uses[index] if user in members]
            if any(inside.values()):
                self._solve_loop(outside, inside)
            else:
                self._rows[members[0]]["part"] = outside[members[0]]

    def _stream(self, term: Total, user: int) -> SheetRow:
        made, using = self._table.activities[term.node], self._table.activities[user]
        row = self.streams.add(product=made.product, maker=_maker(made), user=_maker(using), unit=str(made.unit))
        row["for"], row["used"] = using.product, self._inputs.formula(term.amount)
        row["fraction"], row["share"] = row["used"] / self._rows[term.node]["dry"], self._share(user, term.users)
        if "part" in self._rows[user].cells:
            self._complete(row, user)
        return row

    def _complete(self, stream: SheetRow, user: int) -> None:
        stream["part"] = self._rows[user]["part"]
        stream["passed"] = stream["fraction"] * stream["share"] * stream["part"]

    def _solve_loop(self, outside: dict[int, Expression], inside: dict[int, list[tuple[int, SheetRow]]]) -> None:
        keys = [str(position) for position in range(1, len(outside) + 1)]
        self.loops.columns |= {key: SheetColumn(verbatim(key), 12, "figure") for key in keys}
        rows, loop = [], len(self.loops.arrays) + 1
        for index, streams in inside.items():
            activity, maker = self._table.activities[index], _maker(self._table.activities[index])
            name = Text("{maker}: {product}", maker=maker, product=activity.product)
            rows.append(row := self.loops.add(loop=loop, product=name, outside=outside[index]))
            for key, member in zip(keys, outside, strict=True):
                taken = [stream["fraction"] * stream["share"] for user, stream in streams if user == member]
                diagonal = ONE if member == index else ZERO
                row[key] = diagonal - total(taken) if taken else diagonal.value
        matrix = [[row.value(key) for key in keys] for row in rows]
        parts = np.linalg.solve(matrix, [row["outside"].value for row in rows]).tolist()
        solved = f"MMULT(MINVERSE({self.loops.span(rows, keys[0], keys[-1])}),{self.loops.span(rows, 'outside')})"
        self.loops.arrays.append((rows, "part", solved))
        for index, row, part in zip(outside, rows, parts, strict=True):
            row["part"] = part
            self._rows[index]["part"] = row["part"]
        for user, stream in (use for streams in inside.values() for use in streams):
            self._complete(stream, user)


def _maker(activity: Activity) -> Text:
    return _MIX if activity.kind == "mix" else verbatim(activity.name)
