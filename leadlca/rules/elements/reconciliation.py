"""What the reconciliation of a plant's balances finds: a failed test, its suspect, and amounts that stay unknown."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.adjustment import Figure, Reconciled, Tie, is_tied
from leadlca.flowsheet.amounts import typed_per_unit
from leadlca.flowsheet.expressions import inputs_of
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.reconciliation import reconciled
from leadlca.rules.registry import Phase, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt
from leadlca.study.rows import Process
from leadlca.study.study import Study
from leadlca.text import NO_TEXT, Text, joined, significant

_MOST_NAMED = 3


def unit_of(figure: Figure) -> str:
    return {1: str(figure.row.unit), 100: "%"}.get(int(typed_per_unit(figure.cells[0])), "g/t")


def _named(figure: Figure) -> Text:
    first, name = figure.cells[0], figure.row.name
    if figure.is_assay:
        return Text("the {symbol} assay of '{name}' ({cell})", symbol=first.field, name=name, cell=first.cell.line)
    return Text("the amount of '{name}' ({cell})", name=name, cell=first.cell.line)


def likeliest(ranked: Sequence[Figure]) -> Text:
    """Names the first, and those that the balances cannot tell from it."""
    first, *others = ranked
    said = Text("The likeliest gross error is {figure}.", figure=_named(first))
    if rivals := [figure for figure in others if is_tied(first, figure) and figure.could_fit]:
        listed = [*map(_named, rivals[:_MOST_NAMED]), *["…"][: len(rivals) > _MOST_NAMED]]
        return said + Text("The balances cannot tell it from {others}.", others=joined(listed))
    return said


def failed_test(found: Reconciled) -> Iterator[Finding]:
    if found.passes or found.unclosed:
        return
    chi2, degrees = found.adjustment.chi2, found.adjustment.degrees
    cause = Text(
        "To close the balances, the figures move further than their uncertainty allows: χ² is {chi2}, and at 95 % it "
        "may be {limit}.",
        chi2=significant(chi2, 3),
        limit=significant(found.limit, 3),
    )
    remedy = Text("Check that figure, and that no stream is missing; or state a wider 'uncertainty'.")
    cells = [typed.cell for figure in (found.suspects or found.ranked)[:_MOST_NAMED] for typed in figure.cells]
    values = {"chi2": chi2, "degrees": degrees}
    yield doubt("reconciliation", cause + likeliest(found.ranked), remedy, cells, values, figure=chi2)


def unusable_figures(found: Reconciled) -> Iterator[Finding]:
    """Find the faults that keep a result from taking the reconciled figures."""
    suspect = likeliest(found.ranked) if found.ranked and not found.passes else NO_TEXT
    for tie in found.unclosed:
        cause = Text("The {of} balance of {where} cannot be closed.", of=tie.of, where=tie.where)
        remedy = Text("Check its figures, and give those that are not exact an 'uncertainty' above zero.")
        yield Finding(cause + suspect, remedy, tie.cell, id="balance-unclosed", level="error")
    for figure in () if found.unclosed else (figure for figure in found.figures if figure.reconciled < 0):
        cause = Text("The balances make {figure} negative.", figure=_named(figure))
        remedy = Text("Check the amounts, units, moisture and assays.")
        yield Finding(cause + suspect, remedy, figure.cells[0].cell, id="reconciled-negative", level="error")


def unknown_amounts(study: Study) -> Iterator[Finding]:
    """Each `?` that is left."""
    for row in (row for row in study.flows if math.isnan(row.amount)):
        if not (unmeasured := [part for part in row.parts or (row,) if part.is_unmeasured]):
            continue
        cause = Text("The amount of '{name}' is unmeasured, and the balances do not fix it.", name=row.name)
        remedy = Text("Enter it, or complete a balance that holds it; leadlca reconcile lists those left open.")
        if row.parts:
            cause = Text("The balances are of the whole period, so they cannot give a part of '{name}'.", name=row.name)
            remedy = Text("Enter it, or give the flow one row for the period, with ? as its amount.")
        yield Finding(cause, remedy, unmeasured[0].cell("amount"), id="unmeasured", level="error")


@precondition(Phase.LINKS)
def check_unmeasured(sheet: Flowsheet, problems: Problems) -> None:
    study = sheet.plant.study
    if study.settings.reconcile != "yes":
        cause = Text("An amount of ? is unmeasured, and only a reconciliation can work it out.")
        remedy = Text("Enter the amount, or set the key 'reconcile' to yes.")
        problems.extend(replace(error, cause=cause, remedy=remedy) for error in unknown_amounts(study))


@rule
def reconciliation_test(system: ProductSystem) -> Iterator[Finding]:
    if found := system.sheet.reconciliation:
        yield from failed_test(found)
        if not found.closed:
            cause = Text("The key 'reconcile' is yes, but no balance is complete, so no figure has moved.")
            remedy = Text("leadlca reconcile says what each one lacks.")
            yield Finding(cause, remedy, system.settings.cell("reconcile"), id="nothing-reconciled")


def _trial(system: ProductSystem) -> tuple[Reconciled, dict[tuple[Process | None, str], list[Figure]]]:
    """With the tested figures of each process's balances, the likeliest gross error first."""
    found = reconciled(system.sheet)
    ranks = {typed: rank for rank, figure in enumerate(found.ranked) for typed in figure.cells}

    def ranked(tie: Tie) -> list[Figure]:
        own = {ranks[typed] for typed in inputs_of((*tie.entering, *tie.leaving)) if typed in ranks}
        return [found.ranked[rank] for rank in sorted(own)]

    return found, {(tie.process, tie.of.en): ranked(tie) for tie in found.closed}


def with_suspect(system: ProductSystem, missed: Finding, process: Process, symbol: str) -> Finding:
    """The finding on a balance that misses, with the figure that the plant's other balances point to."""
    found, by_balance = system.once(_trial)
    if not (ranked := by_balance.get((process, symbol))):
        return missed
    if found.passes and missed.level == "note":
        way_out = Text("The gaps lie within the figures' uncertainty: the key 'reconcile' set to yes closes them.")
        return replace(missed, remedy=missed.remedy + way_out)
    suspects = (*missed.other_cells, *(typed.cell for typed in ranked[0].cells))
    remedy = missed.remedy + likeliest(ranked) + Text("See leadlca reconcile.")
    return replace(missed, remedy=remedy, other_cells=tuple(dict.fromkeys(c for c in suspects if c != missed.cell)))
