"""The sheet that adds up to the footprint: a row for each gas that a row releases and each data set that it uses."""

from collections.abc import Sequence

from leadlca.brightway.methods import own_factor
from leadlca.export.audit.inputs import Inputs, link_label
from leadlca.export.audit.plant import LivePlant
from leadlca.export.audit.sheets import Sheet, SheetColumn
from leadlca.flowsheet.contributions import KIND_LABELS, line_terms, sorter
from leadlca.flowsheet.exchanges import Total
from leadlca.flowsheet.expressions import Expression, Input, total
from leadlca.flowsheet.graph import Elementary, Linked
from leadlca.flowsheet.inventory import emitted_by
from leadlca.lca.calculation import Calculation
from leadlca.standards.profile import BY_SCOPE
from leadlca.study.substances import CO2E
from leadlca.study.units import KG
from leadlca.text import Text, verbatim


def _columns(unit: str) -> dict[str, SheetColumn]:
    return {
        "process": SheetColumn(Text("process"), 20, "prose"),
        "flow": SheetColumn(Text("flow"), 22, "prose"),
        "kind": SheetColumn(Text("kind"), 11),
        "what": SheetColumn(Text("gas or data set"), 22, "prose"),
        "value": SheetColumn(Text("contribution, {unit}/kg", unit=unit), 13, "result"),
        "amount": SheetColumn(Text("amount, as typed"), 15, "figure"),
        "typed unit": SheetColumn(Text("unit"), 8),
        "conversion": SheetColumn(Text("× conversion"), 14, "figure"),
        "quantity": SheetColumn(Text("= quantity"), 19, "figure"),
        "unit": SheetColumn(Text("unit"), 7),
        "factor": SheetColumn(Text("× factor, {unit} per unit", unit=unit), 13, "figure"),
        "total": SheetColumn(Text("= {unit} in the period", unit=unit), 18, "figure"),
        "part": SheetColumn(Text("× part after allocation"), 12, "percent"),
        "output": SheetColumn(Text("÷ kg of the declared product"), 18, "figure"),
        "scope": SheetColumn(Text("scope"), 10),
        "stage": SheetColumn(Text("stage"), 16, "prose"),
        "how": SheetColumn(Text("the conversion is"), 56, "note"),
        "cells": SheetColumn(Text("rows"), 64, "note"),
        "source": SheetColumn(Text("source of the factor"), 70, "note"),
    }


def live_contributions(calculation: Calculation, inputs: Inputs, live: LivePlant, lang: str) -> Sheet:
    explanation = Text(
        "Contribution = amount × conversion × factor × part after allocation ÷ output of the declared product."
    )
    sheet = Sheet(Text("Contributions"), explanation, _columns(calculation.method.unit), lang)
    table = calculation.table
    scope_of, stage_of = (sorter(calculation.sheet, cut) for cut in (BY_SCOPE, calculation.stage_breakdown))
    ranked = sorted(calculation.lines, key=lambda part: -abs(part.value))  # with those that a parameter may turn on
    parts = {part.line: (rank, part) for rank, part in enumerate(ranked)}
    terms = line_terms(table, calculation.solution.scores)
    counted = [(line, term, score) for line, term, score in terms if calculation.solution.characterised[term.node]]
    for line, term, score in sorted(counted, key=lambda each: parts[each[0]][0]):
        node, factor = table.nodes[term.node], line.dataset or line.fuel
        row = sheet.add(
            process=line.process.name,
            flow=f"{line.flow.name} ({line.flow.id})" if line.flow.id else line.flow.name,
            kind=KIND_LABELS[line.kind],
            what=line.dataset.name if line.dataset else None,
            scope=scope_of(line).label,
            stage="" if calculation.members else stage_of(line).label,
            source=factor.source if factor else None,
        )
        row["cells"], row["unit"] = ", ".join(parts[line][1].cells), verbatim(str(node.unit))
        if isinstance(node, Elementary):
            row["what"] = verbatim(node.substance)
        elif isinstance(node, Linked):
            typed = line.dataset.source if line.dataset and line.dataset.source != node.key[0] else ""
            row["source"] = f"{node.key[0]}: {link_label(node)}" + (f" ({typed})" if typed else "")
        (first, _), *conversions = term.amount.factors()  # from the typed amount to the unit of its factor
        assert isinstance(first, Input)
        row["amount"], row["typed unit"] = inputs.typed(first)["value"], inputs.typed(first).cells["unit"]
        row["conversion"], row["how"] = inputs.product(conversions), inputs.spelled_out(conversions)
        row["quantity"] = row["amount"] * row["conversion"]
        if gases := table.factor_totals.get(term.node):
            row["factor"] = _typed_factor(calculation, term.node, gases, inputs)
        elif term.node in table.joined:
            row["factor"] = inputs.supplier(line, term.node, score)["value"]
        else:
            row["factor"] = inputs.factor(term.node)["value"]
        row["total"], row["part"] = row["quantity"] * row["factor"], live.part(term.users)
        row["output"] = live.output
        row["value"] = row["total"] * row["part"] / row["output"]
    return sheet


def _typed_factor(calculation: Calculation, index: int, gases: Sequence[Total], inputs: Inputs) -> Expression:
    if len(gases) > 1 and own_factor(Elementary(CO2E, "air", KG), calculation.method) == 1:  # it is taken as given
        return inputs.formula(emitted_by(calculation.table.activities[index]))
    return total(inputs.formula(gas.amount) * inputs.factor(gas.node)["value"] for gas in gases)
