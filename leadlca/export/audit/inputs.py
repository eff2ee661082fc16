"""The sheets of typed figures and of the ledgers' lines, and the model's amounts as formulas on them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count

from leadlca.export.audit.sheets import Content, Sheet, SheetColumn, SheetRow, Spelled
from leadlca.flowsheet.amounts import amount, description, is_main_figure, title_of, typed_per_unit
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.expressions import ONE, Constant, Derived, Expression, Input, Named, Operation, quotient, total
from leadlca.flowsheet.graph import Elementary, Line, Linked
from leadlca.flowsheet.joining import study_behind
from leadlca.lca.calculation import Calculation
from leadlca.names import fold
from leadlca.present.document import typeset
from leadlca.present.provenance import link_label
from leadlca.present.wording import SCOPES
from leadlca.study.booking import matchings
from leadlca.study.books import Meter
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import UNMEASURED, Flow
from leadlca.study.schema import columns
from leadlca.study.study import Study
from leadlca.text import Text, joined, verbatim

_LEDGER_COLUMNS = {
    "row": SheetColumn(Text("flow"), 40),
    "line": SheetColumn(Text("where it is typed"), 26, "note"),
    "date": SheetColumn(Text("date"), 13),
    "item": SheetColumn(Text("item"), 34),
    "place": SheetColumn(Text("place"), 14),
    "quantity": SheetColumn(Text("as booked"), 15, "figure"),
    "unit": SheetColumn(Text("unit"), 9),
    "counted": SheetColumn(Text("in the row's unit"), 17, "typed"),
}
_LEDGER_ABOUT = Text("The ledgers' lines and the stocks behind each amount, and then the lines that are ignored.")


class LedgerLines:
    """The sheet of the ledgers' lines and the stocks, which add up to the amounts on the sheet of inputs."""

    def __init__(self, lang: str) -> None:
        self.sheet = Sheet(Text("Ledger"), _LEDGER_ABOUT, _LEDGER_COLUMNS, lang)

    def add(self, row: Flow) -> Expression | None:
        """List what a row's amount is made of. Gives their sum, where nothing else is in that amount."""
        label, added = description(row).label, list[SheetRow]()
        for booking in dict.fromkeys(part.booking for part in parts_of(row) if part.booking):
            typed, size = booking.typed, booking.typed.unit.size / row.unit.size
            for posting, counted in booking.postings():
                added.append(self.sheet.add(row=label, counted=counted * size, **posting._asdict()))
            for name, sign in (("amount", 1), ("opening_stock", 1), ("closing_stock", -1)):
                if (figure := getattr(typed, name)) and not math.isnan(figure):
                    line = self.sheet.add(row=label, line=typed.cell().line, item=columns(Flow)[name].header)
                    line.cells |= {"quantity": figure, "unit": str(typed.unit), "counted": sign * figure * size}
                    added.append(line)
        if added and row.unreconciled:
            moved = row.amount - math.fsum(line.value("counted") for line in added)
            added.append(self.sheet.add(row=label, item=Text("Reconciliation"), counted=moved))
        if not added or not math.isclose(math.fsum(line.value("counted") for line in added), row.amount, rel_tol=1e-9):
            return None
        return Spelled(f"SUM({added[0]['counted'].formula()}:{added[-1].address('counted')})", row.amount)

    def add_ignored(self, study: Study) -> None:
        for match in matchings(study.ledgers, study.typed.flows, study.period):
            for posting in match.export.postings(match.ignored):
                self.sheet.add(row=Text("ignored"), counted=None, **posting._asdict())


_KINDS = {
    "parameter": Text("parameter"),
    "amount": Text("amount"),
    "transport": Text("transport"),
    "factor": Text("factor"),
    "fuel": Text("fuel"),
    "price": Text("price"),
}
_CONVERSION = Text("conversion")
# What a spreadsheet would take for a cell, a number or a constant, and the name that the result has.
_NO_NAME = re.compile(r"[a-z]{1,3}[0-9]+|r[0-9]*|c[0-9]*|r[0-9]*c[0-9]*|\d.*|true|false|footprint", re.IGNORECASE)
_LONGEST_NAME = 200
_LONG_FORMULA = 600  # characters; a product of a dozen such terms still fits in a cell
_COLUMNS = {
    "kind": SheetColumn(Text("kind"), 17),
    "item": SheetColumn(Text("item"), 52, "prose"),
    "value": SheetColumn(Text("value"), 15, "typed"),
    "unit": SheetColumn(Text("unit"), 18),
    "formula": SheetColumn(Text("formula, as typed"), 44, "note"),
    "cell": SheetColumn(Text("where it is typed"), 52, "note"),
    "source": SheetColumn(Text("source"), 80, "note"),
}
_EXPLANATION = Text("Every figure that the result rests on. Change one, and the whole workbook follows.")


class Inputs:
    def __init__(self, calculation: Calculation, lang: str) -> None:
        study = calculation.study
        columns = {key: column for key, column in _COLUMNS.items() if key != "formula" or study.parameters}
        self.sheet = Sheet(Text("Inputs"), _EXPLANATION, columns, lang)
        self.names: dict[Input, str] = {}  # of the parameters' cells, in the workbook
        self._calculation, self._lang = calculation, lang
        self.ledgers = LedgerLines(lang)
        self._rows: dict[object, SheetRow] = {}
        self._reconciled = dict(_typed_before_reconciling(calculation))
        self._add_parameters([amount(row) for row in study.parameters])
        typed = [given for given in calculation.sheet.inputs if is_main_figure(given) and not _is_multiplier(given)]
        typed = [operand for operand in typed if not (isinstance(operand.row, Dataset) and study_behind(operand.row))]
        for operand in sorted(typed, key=lambda each: list(_KINDS).index(description(each.row).kind)):
            self.typed(operand)
        own = {term.node for term in calculation.table.totals if term.study is None}
        for index in range(len(calculation.table.activities), len(calculation.table.nodes)):
            if calculation.solution.characterised[index] and index in own:
                self.factor(index)

    def _add_parameters(self, parameters: list[Input]) -> None:
        """Each has its row before any has its formula, so that a chain of them needs no recursion."""
        taken = {"footprint", *(fold(description(parameter.row).label) for parameter in parameters)}
        for parameter in parameters:
            name = unicodedata.normalize("NFKC", description(parameter.row).label)[:_LONGEST_NAME]
            if _NO_NAME.fullmatch(name) or len(name) == _LONGEST_NAME:
                name = next(other for other in (f"{'_' * n}{name}" for n in count(1)) if fold(other) not in taken)
            taken.add(fold(name))
            self.names[parameter] = name
            self._new_row(parameter)
        for parameter in parameters:
            self._fill(parameter)

    def _row(self, key: object, **cells: Content) -> SheetRow:
        if key not in self._rows:
            self._rows[key] = self.sheet.add(**cells)
        return self._rows[key]

    def typed(self, operand: Input) -> SheetRow:
        """The row that holds a cell's figure as it was typed."""
        if operand not in self._rows:
            self._new_row(operand)
            self._fill(operand)
        return self._rows[operand]

    def _fill(self, operand: Input) -> None:
        if isinstance(operand.row, Flow) and is_main_figure(operand) and (booked := self.ledgers.add(operand.row)):
            self._rows[operand]["value"] = booked
        if isinstance(operand, Derived):
            row, typed = self._rows[operand], operand.row.formulas.get(operand.field)
            row["value"] = self.formula(operand.operands[0] * typed_per_unit(operand))
            row["formula"] = typed.formula.text if typed else None

    def _new_row(self, operand: Input) -> None:
        kind, label, _ = description(operand.row)
        item = title_of(operand.row) if isinstance(operand.row, Meter) else label
        place = joined([operand.cell.label, *self._reconciled.get(operand, ())], " · ")
        self._row(
            operand,
            kind=_KINDS[kind] if is_main_figure(operand) else _CONVERSION,
            item=item,
            value=float(f"{operand.value * typed_per_unit(operand):.14g}"),
            unit=_unit(operand) if is_main_figure(operand) else _header(operand),
            cell=place(self._lang),  # as a string, so that its header stays as typed
            source=operand.row.source,
        )

    def factor(self, index: int) -> SheetRow:
        """The characterisation factor of an elementary flow, or the score of a linked activity."""
        node, method = self._calculation.table.nodes[index], self._calculation.method
        value, unit = float(self._calculation.solution.scores[index]), verbatim(f"{method.unit}/{node.unit}")
        if isinstance(node, Linked):
            kind = Text("background")
            return self._row(node, kind=kind, item=link_label(node), value=value, unit=unit, source=node.key[0])
        assert isinstance(node, Elementary)
        kind, source = Text("characterisation"), getattr(method, "title", method.name)
        return self._row(node, kind=kind, item=verbatim(node.substance), value=value, unit=unit, source=source)

    def supplier(self, line: Line, index: int, score: float) -> SheetRow:
        """What a unit of a supplier's product adds to a line. Its own audit workbook works that out."""
        node, method = self._calculation.table.activities[index], self._calculation.method
        item = joined([node.name, SCOPES[line.scope]])
        unit, source = verbatim(f"{method.unit}/{node.unit}"), node.dataset.file if node.dataset else ""
        key = (node, line.scope, score)
        return self._row(key, kind=Text("supplier's study"), item=item, value=score, unit=unit, source=source)

    def formula(self, amount: Expression) -> Expression:
        """Write an amount as a formula on this sheet's cells, with a product's constants gathered into one."""
        return self.product(amount.factors())

    def product(self, factors: Iterable[tuple[Expression, bool]]) -> Expression:
        result: Expression = ONE
        for factor, divides in _gathered(factors):
            result = result / self._factor(factor) if divides else result * self._factor(factor)
        return result

    def _factor(self, factor: Expression) -> Expression:
        if isinstance(factor, Input) and factor in self.names:
            return Spelled(self.names[factor], factor.value)
        if isinstance(factor, Input):
            return self.typed(factor)["value"] / typed_per_unit(factor)
        if isinstance(factor, Named):
            if isinstance(inner := factor.operands[0], Constant):
                return inner
            if factor not in self._rows:
                self._row(factor, kind=_CONVERSION, item=factor.name, value=self.formula(inner))
            return self._rows[factor]["value"]
        if isinstance(factor, Operation):
            return self._operation(factor)
        return factor

    def _operation(self, step: Operation) -> Expression:
        """A formula that grows long is continued in rows of its own, since a cell holds 8,192 characters."""
        if step in self._rows:
            return self._rows[step]["value"]
        operands = list(map(self.formula, step.operands))
        while len(operands) > 2 and _length(total(operands)) > _LONG_FORMULA:
            operands = [self._step(total(run)) for run in _runs(operands)]
        result = total(operands) if step.operator == "+" else Operation(step.operator, tuple(operands), step.value)
        return result if _length(result) <= _LONG_FORMULA else self._step(result, step)

    def _step(self, formula: Expression, key: object = None) -> Expression:
        return self._row(key or formula, kind=_CONVERSION, item=Text("part of a long formula"), value=formula)["value"]

    def spelled_out(self, factors: Iterable[tuple[Expression, bool]]) -> str:
        """What a formula multiplies and divides by, in words."""
        named = (("÷ " if divides else "× ") + self._name(factor) for factor, divides in _gathered(factors))
        return typeset(" ".join(named).removeprefix("× "))

    def _name(self, factor: Expression) -> str:
        if isinstance(factor, Named):
            return factor.name(self._lang)
        if isinstance(factor, Constant):
            return Text("{units:.6g} (units)", units=factor.value)(self._lang)
        spelled = factor.formula(lambda operand: _header(operand)(self._lang))
        return f"({spelled.replace('-', ' − ')})" if factor.operands else spelled


def _typed_before_reconciling(calculation: Calculation) -> Iterator[tuple[Input, list[Text]]]:
    found = calculation.sheet.reconciliation
    for typed, own in found.cells_in(calculation.sheet.plant).items() if found else ():
        if own.value != typed.value:
            figure = UNMEASURED if math.isnan(typed.value) else f"{typed.value * typed_per_unit(typed):,.12g}"
            yield own, [Text("reconciled; typed as {figure}", figure=figure)]


def _length(formula: Expression) -> int:
    return len(formula.formula())


def _runs(terms: list[Expression]) -> Iterator[list[Expression]]:
    """Neighbouring terms of a sum that fit in one cell."""
    run, length = [], 0
    for term in terms:
        run.append(term)
        if (length := length + _length(term) + 1) > _LONG_FORMULA:
            yield run
            run, length = [], 0
    yield from [run] if run else ()


def _gathered(factors: Iterable[tuple[Expression, bool]]) -> list[tuple[Expression, bool]]:
    """Gather the constants, which convert units, into one last factor. A link's multiplier of 1 is left out."""
    kept, units = [], 1.0
    for factor, divides in factors:
        if isinstance(factor, Constant):
            units = quotient(units, factor.value) if divides else units * factor.value
        elif not (isinstance(factor, Input) and _is_multiplier(factor)):
            kept.append((factor, divides))
    return kept if math.isclose(units, 1) else [*kept, (Constant(float(f"{units:.13g}")), False)]


def _header(operand: Input) -> Text:
    row_type: type = type(operand.row)
    if operand.field in columns(row_type):
        return columns(row_type)[operand.field].header
    return verbatim(f"{operand.field} {'%' if typed_per_unit(operand) == 100 else 'g/t'}")


def _is_multiplier(operand: Input) -> bool:
    """Whether it is a mere multiplier of 1, which is there to be drawn."""
    return operand.field in ("activity", "uncertainty")


def _unit(operand: Input) -> Content:
    row = operand.row
    if isinstance(row, Fuel):
        return verbatim({"carbon": "t C/GJ", "co2_per_gj": "kg CO2/GJ"}.get(operand.field, f"t CO2/{row.unit}"))
    return "km" if operand.field == "distance" else verbatim(str(getattr(row, "unit", "")))
