"""The study under one standard: each row tied to its process, with the rows that close meters and carbon balances."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from leadlca.findings import Cell
from leadlca.flowsheet.amounts import BalancedFlow, amount_in, assay, dry_fraction, fraction, has_formula, is_stated
from leadlca.flowsheet.expressions import Constant, Expression, Named, total
from leadlca.flowsheet.lookup import Lookup, Mix
from leadlca.flowsheet.meters import MainMeter, main_meters
from leadlca.flowsheet.timing import by_period
from leadlca.grouping import grouped_by
from leadlca.names import fold, nearest
from leadlca.standards.profile import Profile
from leadlca.study.parsing.values import UNREAD
from leadlca.study.rows import Flow, Process
from leadlca.study.settings import SoldProduct
from leadlca.study.study import Study
from leadlca.study.substances import CO2, CO2_BIOGENIC
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import PRODUCT_ROLES
from leadlca.text import Text

CO2_PER_CARBON = Named(Text("CO2 per carbon, 44/12"), Constant(44 / 12))
CARBON_BALANCE = Text("carbon balance")
BRINGING_CARBON = frozenset({"feed", "material", "treatment"})
TAKING_CARBON = frozenset({"product", "credit", "internal", "waste"})


@dataclass(frozen=True, kw_only=True, eq=False)
class CarbonBalance(BalancedFlow):
    owner: Process = field(repr=False)
    assayed: tuple[Flow, ...] = field(repr=False)

    def cell(self, name: str | None = None) -> Cell:
        return self.owner.cell(name and "carbon")


def carbon_in(row: Flow, lookup: Lookup) -> Expression:
    """Tonnes of carbon in a row: amount × (1 − moisture) × assay."""
    return by_period(amount_in(row, TONNE, lookup, "gases") * dry_fraction(row) * assay(row, "C"), row, lookup.period)


def carbon_balance(process: Process, rows: Iterable[Flow], lookup: Lookup, lang: str) -> Iterator[CarbonBalance]:
    """The emission rows that close the carbon balance of a process's live `rows`, if it asks for one.

        CO2 = 44/12 × (carbon in feed, materials and treated waste − carbon in products, credits, returns and waste)

    Fuels, reductants and carbonates release their carbon by themselves. Carbon that a row marks as biogenic is balanced
    apart, as biogenic CO2.
    """
    assayed = tuple(row for row in rows if row.role in BRINGING_CARBON | TAKING_CARBON and is_stated(row, "C"))
    if process.carbon != "balance" or not assayed:
        return
    biogenic = {row: fraction(row, "biogenic") for row in assayed if is_stated(row, "biogenic")}
    fossil = {row: 1 - biogenic[row] if row in biogenic else 1.0 for row in assayed}
    for gas, shares in ((CO2, fossil), (CO2_BIOGENIC, biogenic)):
        if shares:
            carbon = {row: carbon_in(row, lookup) * share for row, share in shares.items()}
            brought = total(mass for row, mass in carbon.items() if row.role in BRINGING_CARBON)
            taken = total(mass for row, mass in carbon.items() if row.role in TAKING_CARBON)
            released = (brought - taken) * CO2_PER_CARBON
            yield CarbonBalance(
                layout=process.layout,
                number=process.number,
                process=process.name,
                role="emission",
                name=gas,
                id=CARBON_BALANCE(lang),
                amount=released.value,
                unit=TONNE,
                balance=released,
                owner=process,
                assayed=assayed,
            )


def is_live(row: Flow) -> bool:
    """A zero is just no flow, unless its uncertainty gives it a range."""
    ranged = row.uncertainty is not None and row.uncertainty.high > 0 and row.role not in PRODUCT_ROLES
    return row.amount != 0 or ranged


def _idle(rows: Iterable[Flow]) -> set[str]:
    """The folded names of the streams of which nothing is made."""
    made = [
        row for row in rows if row.role in PRODUCT_ROLES or (row.role == "internal" and not has_formula(row, "amount"))
    ]
    return {fold(row.name) for row in made} - {fold(row.name) for row in made if is_live(row)}


def _has_terms(row: Flow, idle: set[str]) -> bool:
    """A row whose formula or balance gives zero stays in the model, since a draw or a sweep may move it off zero.

    A product cannot stay, as there is no burden per unit of nothing; nor can a row that takes such a product.
    """
    is_derived = has_formula(row, "amount") or isinstance(row, BalancedFlow)
    return is_live(row) or (is_derived and row.role not in PRODUCT_ROLES and fold(row.name) not in idle)


class Stock(NamedTuple):
    """What earlier years left of an intermediate."""

    amount: float  # kg, dry
    mix: Mix  # a row for each year


@dataclass(frozen=True, eq=False)
class Plant:
    study: Study
    profile: Profile
    lookup: Lookup
    stocks: Mapping[str, Stock] = field(default_factory=dict)  # by folded name

    @cached_property
    def processes(self) -> Mapping[str, Process]:
        """By folded name."""
        found: dict[str, Process] = {}
        for process in self.study.processes:
            found.setdefault(fold(process.name), process)
        return found

    @cached_property
    def meters(self) -> tuple[MainMeter, ...]:
        return tuple(main_meters(self.study, self.lookup))

    @cached_property
    def rows(self) -> Mapping[Process, tuple[Flow, ...]]:
        """Each process's rows, zeros included, with its part of what main meters leave and its carbon balance."""
        rows: dict[Process, list[Flow]] = {process: [] for process in self.processes.values()}
        for row in (*self.study.flows, *(line for meter in self.meters for line in meter.lines)):
            if (process := self.processes.get(fold(row.process))) and UNREAD not in (row.role, row.name):
                rows[process].append(row)
        idle = _idle(row for own in rows.values() for row in own)
        for process, own in rows.items():
            own += carbon_balance(process, [row for row in own if _has_terms(row, idle)], self.lookup, self.study.lang)
        return {process: tuple(own) for process, own in rows.items()}

    @cached_property
    def _idle(self) -> set[str]:
        return _idle(self.process_of)

    def has_terms(self, row: Flow) -> bool:
        """Whether a row is in the model."""
        return _has_terms(row, self._idle)

    @cached_property
    def process_of(self) -> Mapping[Flow, Process]:
        return {row: process for process, rows in self.rows.items() for row in rows}

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        """The live rows, in the study's order."""
        balances = (row for row in self.process_of if isinstance(row, BalancedFlow))
        return tuple(row for row in (*self.study.flows, *balances) if row in self.process_of and self.has_terms(row))

    @cached_property
    def services(self) -> "nx.DiGraph[Process]":
        """An edge from each process to the one that it `serves`."""
        served = ((process, self.processes.get(fold(process.serves))) for process in self.rows)
        return nx.DiGraph([(process, other) for process, other in served if other])

    @cached_property
    def host(self) -> Mapping[Process, Process]:
        """The process whose products carry a process's rows: itself, or the one that it serves in the end."""
        in_circles = {process for circle in nx.simple_cycles(self.services) for process in circle}
        services = self.services.subgraph(set(self.services) - in_circles)
        host = {process: process for process in self.rows}
        for process in reversed(list(nx.topological_sort(services))):
            for served in services[process]:
                host[process] = host[served]
        return host

    @cached_property
    def hosted(self) -> Mapping[Process, list[Flow]]:
        """The live rows of each host, with those of the processes that serve it."""
        return grouped_by(self.flows, lambda row: self.host[self.process_of[row]], self.host.values())

    @cached_property
    def declared(self) -> str:
        """The study's own product, whichever one an option asks for."""
        return self.spelled(self.study.settings.product)

    def spelled(self, product: str) -> str:
        """A product's name as the flowsheet has it: the first, in sorting order, of its rows' spellings."""
        rows = (row for row in self.process_of if row.role == "product" and fold(row.name) == fold(product))
        return min((row.name for row in rows), default=product)

    @cached_property
    def metal(self) -> str:
        """The declared metal: that of the study's own product."""
        return self.metal_of(self.declared)

    def metal_of(self, product: str) -> str:
        """The most abundant valued element of a product, or the standard's metal where it has no assay."""
        return self._metals.get(fold(product), self.profile.metal)

    @cached_property
    def _metals(self) -> dict[str, str]:
        rows = (row for row in self.flows if row.role == "product")
        grades = ((row.assays.get(symbol, 0), symbol, fold(row.name)) for row in rows for symbol in row.valued_elements)
        return {name: symbol for _, symbol, name in sorted(grades)}  # the richest comes last

    def country(self, process: Process) -> str:
        return self._of_site(process, "country") or self.study.settings.country

    @property
    def powered(self) -> list[Process]:
        """The processes whose grids a location-based result rests on: those that take power, or else all."""
        return [process for process in self.rows if self.live(process, "electricity")] or list(self.rows)

    def grid_name(self, process: Process) -> str:
        """The data set that the study names for its location-based power. The study's own is for its own country."""
        settings = self.study.settings
        at_home = self.country(process) == settings.country
        return self._of_site(process, "grid") or (settings.grid if at_home else "")

    def grid(self, process: Process) -> Mix:
        name, country = self.grid_name(process), self.country(process)
        return self.lookup.dataset(name, country) if name else self.lookup.grid_of(country)

    def dataset(self, name: str, row: Flow) -> Mix:
        """The data set that a name gives a row, in the country of its process."""
        return self.lookup.dataset(name, self.country(self.process_of[row]))

    def _of_site(self, process: Process, field: str) -> str:
        """What a process states, or else another one of its site."""
        if not process.site or getattr(process, field):
            return getattr(process, field)
        neighbours = (candidate for candidate in self.study.processes if fold(candidate.site) == fold(process.site))
        return next((getattr(neighbour, field) for neighbour in neighbours if getattr(neighbour, field)), "")

    @cached_property
    def sites(self) -> Mapping[Process, str]:
        """Each process's site, if any process names one. A process that names none is then a site of its own."""
        names: dict[str, str] = {}
        if not any(process.site for process in self.rows):
            return {}
        return {
            process: names.setdefault(fold(process.site or process.name), process.site or process.name)
            for process in self.rows
        }

    def listed(self, product: str) -> SoldProduct | None:
        return next((row for row in self.study.products if fold(row.name) == fold(product)), None)

    def live(self, process: Process, *roles: str) -> list[Flow]:
        """A process's rows that are in the model; with `roles`, only those of these roles."""
        return [row for row in self._live[process] if not roles or row.role in roles]

    @cached_property
    def _live(self) -> Mapping[Process, list[Flow]]:
        return grouped_by(self.flows, self.process_of.__getitem__, self.rows)

    def counts(self, scope: str) -> bool:
        """Whether a scope lies within the standard's boundary."""
        if self.study.settings.is_average:  # its feed is its members' products, each within its own boundary
            return True
        return not self.profile.gate_to_gate or scope in ("scope1", "scope2")

    def is_unsure(self, *names: str) -> bool:
        """Whether a row that could not be placed may belong to a process or flow, so that errors about it mislead."""
        return any(fold(name) in self._unsure for name in names)

    @cached_property
    def _unsure(self) -> set[str]:
        names = set()
        for row in (row for row in self.study.flows if row not in self.process_of):
            placed = fold(row.process) in self.processes
            names |= {row.name, *([row.process] if placed else nearest(row.process, self.processes, cutoff=0))}
        return set(map(fold, names))
