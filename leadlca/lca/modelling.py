"""Settle a calculation's period and options against the study, and make its flowsheet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from leadlca.defaults import embedded
from leadlca.findings import Cell, LeadlcaError, Problems, Unreadable
from leadlca.flowsheet.flowsheet import Flowsheet, make_flowsheet
from leadlca.flowsheet.graph import Linked
from leadlca.flowsheet.inventory import Linker
from leadlca.flowsheet.lookup import Lookup
from leadlca.flowsheet.periods import is_dated, period_of_year, rows_within, years_of
from leadlca.flowsheet.plant import Plant, Stock
from leadlca.flowsheet.reconciliation import reconciled
from leadlca.lca.methods import chosen_gwp
from leadlca.lca.options import Options
from leadlca.names import fold
from leadlca.rules.books.periods import check_dated_rows
from leadlca.rules.elements.reconciliation import unknown_amounts, unusable_figures
from leadlca.rules.gate import require_placed, require_solvable
from leadlca.rules.structure.processes import check_declared, require_grids
from leadlca.standards import profile_named
from leadlca.standards.methods import Method
from leadlca.study.booking import booked_flows, in_time
from leadlca.study.factors import Dataset
from leadlca.study.parsing.periods import FIRST_YEAR, LAST_YEAR
from leadlca.study.parsing.scenarios import no_such_process
from leadlca.study.parsing.values import UNREAD
from leadlca.study.periods import Period
from leadlca.study.rows import Flow, Process
from leadlca.study.settings import Settings
from leadlca.study.study import Study
from leadlca.study.units import UNKNOWN
from leadlca.study.vocabulary import RULES
from leadlca.text import Text, joined

T = TypeVar("T")
EVERY_PROCESS = "*"


def unresolved(dataset: Dataset) -> Linked:
    """A link taken on trust, for work that needs the flowsheet's structure and not its amounts."""
    return Linked((dataset.database, dataset.activity), dataset.activity, dataset.product, dataset.location, UNKNOWN)


def model(
    study: Study,
    options: Options,
    linker: Linker,
    problems: Problems,
    stocks: Mapping[str, Stock] | None = None,
    supplied: Callable[[Dataset], Dataset] = lambda row: row,
) -> tuple[Flowsheet, Method]:
    """The flowsheet and its GWP set. Raises every error, those already in `problems` included."""
    sheet, gwp = typed_flowsheet(study, options, linker, problems, stocks)
    if study.settings.reconcile == "yes" and not problems.errors:
        found = reconciled(sheet)
        if errors := [*unusable_figures(found), *unknown_amounts(found.study)]:
            require_placed(sheet, problems)  # a row that is misplaced is the likelier cause
            raise LeadlcaError(*errors, lang=study.lang)
        study = _reweighed(found.study, supplied)
        sheet = replace(typed_flowsheet(study, options, linker, problems, stocks)[0], reconciliation=found)
    require_solvable(sheet, problems)
    return sheet, gwp


def typed_flowsheet(
    study: Study, options: Options, linker: Linker, problems: Problems, stocks: Mapping[str, Stock] | None = None
) -> tuple[Flowsheet, Method]:
    """The flowsheet as typed, neither reconciled nor checked, and its GWP set."""

    def chosen(name: str, parse: Callable[[str], T]) -> T | None:
        option = getattr(options, name)
        typed = option if option is not None else getattr(study.settings, name)
        cell = None if option is not None else study.settings.cell(name)
        blank = option is None and (not typed or _reported(typed, problems))
        return None if blank else _parsed(parse, typed, cell, problems)

    folders = (study.folder,) if options.gwp is None else (Path(), study.folder)
    profile, gwp = chosen("standard", profile_named), chosen("gwp", lambda choice: chosen_gwp(choice, folders))
    if profile is None:  # nothing more can be checked without the standard's rules
        raise LeadlcaError(*problems.errors, lang=study.lang)
    study = study_of_period(study, options.year, problems)
    edition = study.settings.defaults
    defaults = _parsed(embedded, edition, study.settings.cell("defaults"), problems) if edition else None
    plant = Plant(study, profile, Lookup(study, profile, defaults or embedded(None)), stocks or {})
    product = _declared(plant, options.product, problems)
    rules, by_location = _rules(plant, options.allocation, problems), _by_location(plant, options.electricity, problems)
    return make_flowsheet(plant, product, rules, linker, by_location=by_location), gwp or profile.gwp


def _reported(typed: str, problems: Problems) -> bool:
    """Whether a value only stands in for a cell whose error is already recorded."""
    return typed == UNREAD and bool(problems.errors)


def _parsed(parse: Callable[[str], T], typed: str, cell: Cell | None, problems: Problems) -> T | None:
    try:
        return parse(typed)
    except Unreadable as error:
        problems.error(cell, error.cause, error.remedy)
    except LeadlcaError as error:
        problems.extend(replace(problem, cell=problem.cell or cell) for problem in error.problems)
    return None


def _declared(plant: Plant, option: str | None, problems: Problems) -> str:
    name = plant.study.settings.product if option is None else option
    cell = plant.study.settings.cell("product") if option is None else None
    if not plant.is_unsure(name) and not _reported(name, problems):
        check_declared(plant, name, cell, problems)
    return plant.spelled(name)


def _rules(plant: Plant, typed: Mapping[str, str], problems: Problems) -> dict[Process, str]:
    rules: dict[Process, str] = {}
    for name, word in sorted(typed.items(), key=lambda item: item[0] != EVERY_PROCESS):
        rule = _parsed(RULES.parse, word, None, problems)
        if name != EVERY_PROCESS and fold(name) not in plant.processes:
            problems.error(None, *no_such_process(name, (known.name for known in plant.rows)))
        elif rule:
            named = plant.processes.values() if name == EVERY_PROCESS else [plant.processes[fold(name)]]
            rules |= dict.fromkeys(named, rule)
    return rules


def _by_location(plant: Plant, electricity: str | None, problems: Problems) -> bool:
    """Whether all bought electricity takes the grid's data set."""
    if electricity is not None and fold(electricity) != "location":
        cause = Text("'{electricity}' is no way to account for electricity.", electricity=electricity)
        problems.error(None, cause, Text("Use 'location', or leave it out."))
    elif electricity is not None:
        if not plant.study.settings.is_average:  # whose members have the grids
            require_grids(plant, problems)
        return True
    return False


def study_of_period(
    study: Study, year: int | None, problems: Problems, supplied: Callable[[Dataset], Dataset] = lambda row: row
) -> Study:
    """The study with one row for each flow and factor. `supplied` fills in a data set from its supplier's file."""
    if study.whole is not None:
        return study
    settings = _settings(study, year, problems)
    if is_dated(study):
        period = settings.days
        assert period
        rows = rows_within(_booked(study, settings, period), period, supplied)
        if study.settings.reference_year not in (None, settings.reference_year):
            rows |= {"indicators": (), "limits": ()}  # their figures are of the study's own year
    elif any(row.file for row in study.datasets):
        rows = {"datasets": [supplied(row) for row in study.datasets]}
    else:
        return study
    narrowed = study.narrowed(settings, rows)
    check_dated_rows(narrowed, problems)
    return narrowed


def _reweighed(reconciled: Study, supplied: Callable[[Dataset], Dataset]) -> Study:
    """The study with its contracts, and its means of dated factors, fuels and legs, by the reconciled amounts."""
    whole, period, settings = reconciled.whole, reconciled.period, reconciled.settings
    weighed = (*reconciled.datasets, *reconciled.fuels, *reconciled.transport)
    if not (whole and period and any(row.parts for row in weighed)):
        return reconciled
    rows = rows_within(_booked(whole, settings, period), period, supplied, reconciled)
    return reconciled.narrowed(settings, {name: rows[name] for name in ("datasets", "fuels", "transport")})


def _booked(study: Study, settings: Settings, period: Period) -> Study:
    """The study with the ledgers' lines of this period, month by month where a factor changes within it."""
    if not study.ledgers and not study.meters:
        return study
    flows: Sequence[Flow] = booked_flows(study.ledgers, study.flows, period)
    if any(row.period for row in (*study.datasets, *study.fuels, *study.transport)):
        flows = in_time(flows, study.meters, study.processes, period)
    return study.narrowed(settings, {"flows": flows})


def _settings(study: Study, year: int | None, problems: Problems) -> Settings:
    """The study's settings, with the period that is asked for. Raises if there is no such period in its rows."""
    settings, years = study.settings, years_of(study)
    known = Text("The flows are of {years}.", years=joined(years))
    if year is None and settings.period is None and len(years) == 1:
        year = years[0]
    if year is not None and years and FIRST_YEAR <= year <= LAST_YEAR:
        period, base = period_of_year(study, year), settings.base_year
        days = (period.first, period.last) if settings.period_start or settings.period_end else (None, None)
        base = base if base and (base < year or year == settings.reference_year) else None
        settings = replace(settings, year=year, period_start=days[0], period_end=days[1], base_year=base)
    cell = None if year is not None else settings.cell("period_start" if settings.period_start else "year")
    if year is not None and year != settings.reference_year and not years:
        cause = Text("The study has no flows of {year}: its rows have no period.", year=year)
        problems.error(None, cause, Text("Give each row of the flows its 'period'."))
    elif settings.period is None and is_dated(study):
        cause = Text("Rows have periods, and the study does not say which year it is of.")
        problems.error(cell, cause + known if years else cause, Text("Give the key 'year'."))
    elif years and (year not in (None, settings.year) or not _has_flows(study, settings.days)):
        cause = Text("The study has no flows of {asked}.", asked=year or settings.days)
        problems.error(cell, cause + known, Text("Choose one of them, or correct the periods."))
    else:
        return settings
    raise LeadlcaError(*problems.errors, lang=study.lang)


def _has_flows(study: Study, period: Period | None) -> bool:
    return any(period and row.period and row.period.meets(period) for row in study.flows)
