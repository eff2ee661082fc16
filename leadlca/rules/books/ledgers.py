"""Lines of a ledger that no row takes or that two do, rows that find no lines, and stocks that cannot be."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.expressions import quotient
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.names import did_you_mean, fold
from leadlca.rules.registry import Phase, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import cells_of, doubt, doubt_if_at_stake, finding, finding_id
from leadlca.study.booking import Matching, bookings_of, fit_of, has_stock, matchings, typed_row
from leadlca.study.books import Ledger
from leadlca.study.periods import Period
from leadlca.study.postings import Export
from leadlca.study.rows import Flow
from leadlca.study.study import Study
from leadlca.study.units import UNKNOWN, known_unit
from leadlca.study.vocabulary import INPUT_ROLES
from leadlca.text import NO_TEXT, Text, joined, quoted, significant, verbatim

_MOST_LISTED = 30  # items that no row takes
_MOST_FAULTS = 10
_ROUNDING = 1e-9
_CHANCE = 1e-3  # that so many days of booking leave the ends of the period empty
_NAME_THE_LEDGER = Text("Name its ledger, or add that to the ledgers table.")


def _typed_rows(study: Study) -> list[Flow]:
    """The rows of the study's period that name a ledger, as they were typed."""
    rows = map(typed_row, study.typed.flows) if study.ledgers else study.flows
    return [row for row in rows if row.ledger and row.is_during(study.period)]


@precondition(Phase.ROWS)
def check_ledgers(sheet: Flowsheet, problems: Problems) -> None:
    study = sheet.plant.study
    first: dict[str, Ledger] = {}
    for ledger in study.ledgers:
        if (earlier := first.setdefault(fold(ledger.name), ledger)) is not ledger:
            cause = Text("The ledger '{name}' is also in {row}.", name=ledger.name, row=earlier.cell().line)
            problems.error(ledger.cell("name"), cause, Text("Give each file a name of its own."))
    rows = _typed_rows(study)
    for row in (row for row in rows if fold(row.ledger) not in first):
        if study.ledgers or math.isnan(row.amount):  # otherwise the column is the user's own
            names = [ledger.name for ledger in study.ledgers]
            cause = Text("There is no ledger '{name}'.", name=row.ledger)
            problems.error(row.cell("ledger"), cause, did_you_mean(row.ledger, names) or _NAME_THE_LEDGER)
    for match in matchings(first.values(), rows, study.period):
        if errors := list(_period_errors(match, study)) or [e for row in match.rows for e in _cell_errors(match, row)]:
            problems.extend(errors)
        else:
            problems.extend(error for row in match.rows for error in _unit_errors(match, row))
            problems.extend(_line_errors(match))


def _period_errors(match: Matching, study: Study) -> Iterator[Finding]:
    export, ledger, has_undated_rows = match.export, match.ledger, any(row.period is None for row in match.rows)
    span = Period.spanning(dated) if (dated := [period for period in export.periods if period]) else None
    held = Text("Its lines are of {span}.", span=span) if span else NO_TEXT
    if span and match.period is None and span.first.year != span.last.year:
        cause = Text("The study does not say which year of '{file}' it is of.", file=ledger.file)
        yield Finding(cause + held, Text("Give the key 'year'."), study.settings.cell("year"))
    elif has_undated_rows or not export.is_dated:
        if not match.shares(match.period).any():
            cause = Text("'{file}' has no line in the study's period.", file=ledger.file)
            yield Finding(cause + held, Text("Export the period again, or correct the year."), ledger.cell("file"))
        elif not export.is_dated and not study.is_own_year and has_undated_rows:
            cause = Text("The lines of '{file}' have no date, so they are of the study's own year.", file=ledger.file)
            yield Finding(cause, Text("Name its column of dates, or give its rows a period."), ledger.cell("date"))


def _cell_errors(match: Matching, row: Flow) -> Iterator[Finding]:
    if not row.item:
        cause = Text("The row takes its amount from a ledger, and names no item.")
        yield Finding(cause, Text("Give its codes, joined by +; * is any text."), row.cell("item"))
    if row.place and not match.ledger.place:
        cause = Text("The ledger '{name}' names no column of places.", name=match.ledger.name)
        yield Finding(cause, Text("Name it under 'place' in the ledgers table, or clear this cell."), row.cell("place"))
    if not math.isnan(row.amount) and row.ledger_factor:
        cause = Text("The row has an amount, and also takes one from '{name}'.", name=match.ledger.name)
        remedy = Text("Clear the amount or, to use it in place of the lines, give 0 as 'ledger factor'.")
        yield Finding(cause, remedy, row.cell("amount"))


def _unit_errors(match: Matching, row: Flow) -> Iterator[Finding]:
    if not match.articles[row] and math.isnan(row.amount) and not has_stock(row):
        items = [article.item for article in match.export.articles]
        cause = Text("No line of '{file}' is left for this row's item and place.", file=match.ledger.file)
        remedy = Text("Correct the codes or, if none was bought, give 0 as the amount and as 'ledger factor'.")
        is_known = any(fit >= 0 for fit in map(fit_of(row.item), items))
        hint = NO_TEXT if is_known else did_you_mean(row.item[0], items)
        yield Finding(cause, hint + remedy, row.cell("place" if is_known and row.place else "item"))
    units, converted = match.units(row), match.converted(row)
    if row.unit is UNKNOWN or not units:
        return
    unknown, lines = [unit for unit, size in units.items() if size is None], match.lines[row]
    if "" in unknown:
        line = next(line for line in lines if not match.export.articles[match.export.article[line]].unit)
        yield Finding(Text("The line has no unit."), Text("Fill it in."), match.export.cell(line, "unit"))
    elif len({known_unit(unit) or fold(unit) for unit in converted}) > 1 and (unknown or row.conversion is not None):
        cause = Text("The row's lines are in {units}, and one conversion cannot serve them.", units=quoted(converted))
        yield Finding(cause, Text("Give each unit's items a row of their own."), row.cell("conversion"))
    elif unknown and row.conversion is None:
        cause = Text("The row is in {unit}, and its lines in '{other}'.", unit=row.unit, other=unknown[0])
        remedy = Text("Under 'conversion', give the {unit} in one '{other}'.", unit=row.unit, other=unknown[0])
        yield Finding(cause, remedy, row.cell("conversion"))
    elif not converted and row.conversion not in (None, 1):
        cause = Text("The row's lines are in {unit} already, so the conversion may not be for them.", unit=row.unit)
        remedy = Text("Clear it or, to count a part of each line, give that as 'ledger factor'.")
        yield Finding(cause, remedy, row.cell("conversion"))


def _line_errors(match: Matching) -> Iterator[Finding]:
    export, due = match.export, match.shares(match.period)
    taken, taker = np.zeros(len(due)), np.zeros(len(due), int)
    for at, (row, lines) in enumerate(match.lines.items()):
        taken[lines] += np.minimum(match.shares(row.period or match.period)[lines], due[lines])
        if len(both := lines[taken[lines] > due[lines] + _ROUNDING]):
            other = match.rows[taker[both[0]]].cell().line
            cause = Text("This row and {row} both take {sizes}.", row=other, sizes=_sizes(export, both, most=3))
            remedy = Text("Give each row codes, a place or a period of its own.")
            yield finding(cause, remedy, [row.cell("item"), export.cell(both[0], "item")], id="line-twice")
        taker[lines] = at
    is_ignored = np.array([match.ignores(article.item) >= 0 for article in export.articles], bool)[export.article]
    counts = (taken > 0) | ((due > 0) & ~is_ignored)
    faults = [(line, *fault) for line, fault in sorted(export.faults.items()) if counts[line]]
    for at, (line, name, fault) in enumerate(faults[:_MOST_FAULTS], 1):
        rest = len(faults) - at if at == _MOST_FAULTS else 0
        more = Text("{count:,} later lines cannot be read either.", count=rest) if rest else NO_TEXT
        yield Finding(fault.cause + more, fault.remedy, export.cell(line, name))
    is_left = (taken < due - _ROUNDING) & ~is_ignored & (export.amounts != 0)
    is_left[list(export.faults)] = False
    if len(left := np.flatnonzero(is_left)):
        cause = Text("No row takes {count:,} {count:line|lines} of '{name}': {sizes}.")
        cause = cause.with_arguments(count=len(left), name=match.ledger.name, sizes=_sizes(export, left, _MOST_LISTED))
        remedy = Text("Name each item in a row of the flows, or under 'ignore' in the ledgers table, joined by +.")
        yield finding(cause, remedy, [export.cell(left[0], "item"), match.ledger.cell("ignore")], id="line-unmatched")


def _sizes(export: Export, lines: NDArray[np.intp], most: int) -> Text:
    """Some lines by item and place, the largest first."""
    articles = export.article[lines]
    sums, counts = np.bincount(articles, export.amounts[lines]), np.bincount(articles)
    order = sorted(np.flatnonzero(counts).tolist(), key=lambda at: -abs(sums[at]) * export.articles[at].scale)
    listed = []
    for at in order[:most]:
        item, place, unit = export.articles[at]
        name = export.named(item)
        what = Text("'{name}' at '{place}'", name=name, place=place) if place else quoted([name])
        what = what if item else Text("no item")
        size = {"amount": f"{round(sums[at], 6):,.12g}", "unit": verbatim(unit), "count": int(counts[at])}
        listed.append(Text("{what}, {amount} {unit} in {count:,} {count:line|lines}", what=what, **size))
    if len(order) > most:
        listed.append(Text("and {count:,} smaller ones", count=len(order) - most))
    return joined(listed, Text("; "))


@precondition(Phase.ROWS)
def check_stocks(sheet: Flowsheet, problems: Problems) -> None:
    study = sheet.plant.study
    for row in study.flows:
        if not (booked := [part for part in (row, *row.parts) if part.booking]):
            continue
        stocked = next(filter(has_stock, map(typed_row, reversed(booked))), None)
        name = "opening_stock" if stocked and stocked.closing_stock is None else "closing_stock"
        cell = stocked.cell(name) if stocked else row.cell("item")
        link = sheet.links.get(row)
        if stocked and (row.role not in INPUT_ROLES or (link and link.node in sheet.streams)):
            cause = Text("Only what is bought has an opening and a closing stock.")
            remedy = Text("Clear them. An intermediate that is drawn from stock has a row of the role 'stock'.")
            problems.error(cell, cause, remedy)
        elif stocked and stocked.period is None and not study.is_own_year:
            cause = Text("The stocks have no period, so they are of the study's own year.")
            problems.error(cell, cause, Text("Give each year a row with its period and its stocks."))
        elif row.amount < 0:
            cause = Text("'{name}' comes to {amount} {unit} after returns and stocks.")
            cause = cause.with_arguments(name=row.name, amount=significant(row.amount), unit=row.unit)
            remedy = Text("Check the stocks. If the ledger books issues as negative, give -1 as 'ledger factor'.")
            problems.error(cell, cause, remedy)
        elif math.isnan(row.amount) and not problems.errors:
            cause = Text("The formulas of this row's amount and stocks are too long together.")
            problems.error(row.cell("amount"), cause, Text("Move a part of them into a parameter."))


@rule
def one_stock(system: ProductSystem) -> Iterator[Finding]:
    """A blank stock may mean none, or as much as the other."""
    for rows in system.grouped(row for row in system.plant.flows if any(part.booking for part in (row, *row.parts))):
        typed = list(dict.fromkeys(typed_row(part) for row in rows for part in (row, *parts_of(row))))
        blanks = [
            name for name in ("opening_stock", "closing_stock") if all(getattr(row, name) is None for row in typed)
        ]
        if len(blanks) == 1:
            stock = sum((row.opening_stock or row.closing_stock or 0) * row.unit.size for row in typed)
            stake = system.stake_of(rows, quotient(stock, sum(row.base_amount for row in rows)))
            cause = Text("'{name}' has only one of its two stocks; the other counts as none.", name=rows[0].name)
            name, blank = system.id_of("one stock", rows[0]), rows[0].cell(blanks[0])
            yield doubt_if_at_stake(name, cause, Text("Fill it in, with 0 if there was none."), [blank], stake)


@rule
def export_cut_short(system: ProductSystem) -> Iterator[Finding]:
    """One item may well be bought in a few lots, but a whole busy ledger does not begin late or end early."""
    if (period := system.study.period) is None:
        return
    for ledger in system.study.ledgers:
        days = [own for own in ledger.export.periods if own and own.meets(period)] if ledger.export else []
        rows = [row for row in system.plant.flows if any(b.export is ledger.export for b in bookings_of(row))]
        if not days or not rows or any(row.period and not row.period.holds(period) for row in rows):
            continue
        span = Period.spanning(days)
        covered = min(1.0, len(span.calendar_months) / len(period.calendar_months))
        if covered ** len(days) < _CHANCE:
            file, name = ledger.file, finding_id("export cut short", ledger.name)
            cause = Text("The lines of '{file}' cover only {span} of {period}.", file=file, span=span, period=period)
            yield doubt(name, cause, Text("Export the whole period."), [ledger.cell("file")], figure=100 * covered)


@rule
def idle_codes(system: ProductSystem) -> Iterator[Finding]:
    """A slip in a code goes unnoticed where `ignore` takes whatever is left."""
    study = system.study
    for match in matchings(study.ledgers, _typed_rows(study), study.period):
        for row, lines in match.lines.items():
            items = {article.item for article in match.export.articles_of(lines)}
            if idle := [code for code in row.item if max(map(fit_of([code]), items), default=-1) < 0]:
                cause = Text("The period has no line of {codes} for this row.", codes=quoted(idle))
                yield finding(cause, Text("Check the codes."), [row.cell("item")], id="code-idle")


@rule
def unreviewed_suggestions(system: ProductSystem) -> Iterator[Finding]:
    if rows := [row for row in system.study.flows if row.suggested and row.ledger]:
        cause = Text(
            "{count} {count:row|rows} still {count:has|have} a role or a data set that is only suggested: {names}.",
            count=len(rows),
            names=quoted(dict.fromkeys(row.name for row in rows), limit=6),
        )
        remedy = Text("Check each row, and then clear its cell 'suggested'.")
        yield doubt("suggested", cause, remedy, cells_of(rows, "suggested"), figure=len(rows))
