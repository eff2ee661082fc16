"""The processes and flows behind the declared product, and what each does to the result."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Protocol, TypeVar, cast

from leadlca.brightway.methods import ProjectMethod
from leadlca.brightway.solve import Solution
from leadlca.findings import Finding
from leadlca.flowsheet.amounts import Equivalence, ratio, row_ratio
from leadlca.flowsheet.contributions import Contribution
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode, Line, Linked, Stream, exchanges
from leadlca.flowsheet.inventory import cargo, lacks_fuel_supply
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.members import members_of
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.rules import Allocation
from leadlca.flowsheet.tracing import contained
from leadlca.grouping import grouped_by, summed
from leadlca.names import fold
from leadlca.rules.verdicts import finding_id
from leadlca.standards import topics
from leadlca.standards.forms import USUAL
from leadlca.standards.methods import Method
from leadlca.standards.ratings import Rating, in_country, rating
from leadlca.standards.topics import INVENTED
from leadlca.study.evidence import Attestation
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow, Process, Transport
from leadlca.study.substances import ELEMENT_NAMES, METALS, element
from leadlca.study.units import TONNE, Unit
from leadlca.study.vocabulary import ENERGY_ROLES
from leadlca.text import Text, quoted, verbatim

T = TypeVar("T")
NOTABLE = 0.04  # of the footprint: what must be at stake for a doubt that rests on a rough bound
_USUAL_NAMES = {fold(spelling): name for name, flow in USUAL.items() for spelling in flow.name.spellings}
MOST_CREDITED = 0.6  # of the burden
_METALLIC = 0.8  # feed this rich in the metal has been smelted already
_FORMS_OF_METAL = re.compile(r"\b(?:ingots?|metal|refined|pure)\b|锭$|^金属|^精")
_PURITY = r"(?<![\d.])(9\d(?:[.,]\d+)?)(?!\d)"


class SolvedStudy(Protocol):
    """What the rules read of a calculation."""

    @property
    def sheet(self) -> Flowsheet: ...
    @property
    def gwp(self) -> Method: ...
    @property
    def solution(self) -> Solution: ...
    @property
    def climate(self) -> Method: ...
    @property
    def scenarios(self) -> Sequence[str]: ...
    @property
    def earlier_findings(self) -> tuple[Finding, ...]: ...
    @property
    def findings(self) -> tuple[Finding, ...]: ...
    def lines_under(self, method: Method | ProjectMethod) -> tuple[Contribution, ...]: ...
    def carried(self, row: Flow) -> float: ...
    def of_product(self, product: str) -> "SolvedStudy": ...


class ProductSystem:
    """A solved plant as every rule sees it. Under any method, `lines` are in kg CO2e per kg of the product."""

    def __init__(self, calculation: SolvedStudy, base: "ProductSystem | None" = None) -> None:
        self.calculation, self.base = calculation, base  # `base` is the base year's
        self.sheet = sheet = calculation.sheet
        self.plant, self.metal, self.carried = sheet.plant, sheet.plant.metal, calculation.carried
        self.study, self.process_of = self.plant.study, self.plant.process_of
        self.lookup, self.defaults = self.plant.lookup, self.plant.lookup.defaults
        self.profile, self.requirements = self.plant.profile, self.plant.profile.requirements
        self.chain, self.members = self.sheet.upstream, members_of(sheet)
        self._worked_out: dict[object, object] = {}
        self.product_rows = self.sheet.streams[FlowNode("product", self.sheet.product)].made
        self.is_own_product = self.sheet.product == self.plant.declared  # the one that the study's keys describe
        self.is_described = self.is_own_product or self.plant.listed(sheet.product) is not None
        self.settings = sheet.settings if self.is_described else self.study.settings
        self.lines = {part.line: part.value for part in calculation.lines_under(calculation.climate)}
        self.footprint = sum(self.lines.values())
        self.burden = sum(value for line, value in self.lines.items() if line.kind != "credit")

    @cached_property
    def own_lines(self) -> Mapping[Line, float]:
        """The lines of the processes that the product rests on."""
        rows = set(self._rows)
        return {line: value for line, value in self.lines.items() if line.flow in rows}

    @cached_property
    def scores(self) -> Floats:
        """kg CO2e for one unit of each node of the exchange table."""
        return self.calculation.solution.scores_for(self.calculation.climate)

    def lines_by(self, key: Callable[[Line], T | None]) -> dict[T, list[Line]]:
        """The lines of each key. A line whose key is None is left out."""
        return {name: lines for name, lines in grouped_by(self.lines, key).items() if name is not None}

    def total(self, lines: Iterable[Line]) -> float:
        return sum(self.lines[line] for line in lines)

    def stake_of(self, rows: Sequence[Flow], fraction: float = 1.0) -> float:
        """The part of the result that rests on a fraction of a flow. All of it rests on a product or intermediate."""
        if self.end(rows[0]).kind == "product" or rows[0].role == "treatment":
            return abs(fraction) if any(map(self.carried, rows)) else 0.0
        return self.share(fraction * sum(map(self.value_of, rows)))

    def stake_of_co2(self, row: Flow, tonnes: float) -> float:
        """The part of the result that so much CO2 would make, if it were released with a row."""
        return self.share(tonnes * TONNE.size * self.carried(row))

    def stake_of_stream(self, stream: Stream) -> float:
        """The burden that a product of the plant carries in all, as a part of that of the declared product."""
        source = self.sheet.source[stream.node]
        return self.share(self.scores[self.sheet.index[source]] * source.output.value / (self.output * TONNE.size))

    def found(self, *kinds: str) -> list[Finding]:
        """The rules' findings of these kinds, for a clause to cite."""
        return [finding for finding in self.calculation.findings if finding.kind in kinds]

    @cached_property
    def stages(self) -> frozenset[str]:
        return frozenset(stage for process in self.chain for stage in process.stages)

    @cached_property
    def allocations(self) -> list[Allocation]:
        return [self.sheet.allocations[process] for process in self.chain if process in self.sheet.allocations]

    @cached_property
    def _rows(self) -> list[Flow]:
        return [row for process in self.chain for row in self.plant.rows[process] if row.amount != 0]

    def rows(self, *roles: str) -> list[Flow]:
        """The system's non-zero rows; with `roles`, only those of these roles."""
        return [row for row in self._rows if not roles or row.role in roles]

    def bought(self, *roles: str) -> list[Flow]:
        """The rows that cross the plant's boundary: inputs that are bought, and wastes that are sent away."""
        return [row for row in self.rows(*roles) if not self.stream(row)]

    def end(self, row: Flow) -> FlowNode:
        """What a row is linked to."""
        return self.sheet.links[row].node

    def stream(self, row: Flow) -> Stream | None:
        """None for a row that crosses the plant's boundary."""
        return self.sheet.streams.get(self.end(row))

    def host_of(self, row: Flow) -> Process:
        return self.plant.host[self.process_of[row]]

    def mix(self, row: Flow) -> Mix:
        return tuple(dataset for dataset in self.sheet.links[row].mix if dataset.share != 0)

    def datasets_of(self, rows: Iterable[Flow]) -> list[Dataset]:
        return list(dict.fromkeys(dataset for row in rows for dataset in self.mix(row)))

    def tonnes(self, row: Flow) -> float | None:
        """A row's wet mass in t; None if its unit does not convert to a mass."""
        size = row_ratio(row, TONNE, self.lookup, *self.mix(row))
        return None if size is None else row.amount * size

    @cached_property
    def output(self) -> float:
        """Tonnes of the declared product."""
        return self.mass(self.product_rows)

    def grouped(self, rows: Iterable[Flow]) -> list[list[Flow]]:
        """The rows of each flow of each process, largest first: its months, meters or suppliers."""
        groups = grouped_by(rows, lambda row: (self.process_of[row], row.role, fold(row.name)))
        return [sorted(group, key=lambda row: -row.base_amount) for group in groups.values()]

    def country_using(self, dataset: Dataset) -> str:
        """The country of the sites that take a data set; of several, the data set's own if that is among them."""
        countries = self._countries.get(dataset, [self.settings.country])
        return next((country for country in countries if in_country(dataset.place, country)), countries[0])

    @cached_property
    def _countries(self) -> dict[Dataset, list[str]]:
        found: dict[Dataset, list[str]] = defaultdict(list)
        for *_, edge in exchanges(self.sheet.expanded):
            if (line := edge.get("line")) and line.dataset:
                found[line.dataset].append(self.plant.country(line.process))
        return dict(found)

    def category(self, dataset: Dataset) -> str:
        """What kind of thing an embedded data set is, such as `water`; blank for a study's own."""
        entry = self.defaults.entry(dataset)
        return entry["category"] if entry else ""

    def share(self, value: float) -> float:
        """kg CO2e per kg of the product, as a part of the footprint; of its burden, where credits cancel most of it."""
        whole = max(self.footprint, (1 - MOST_CREDITED) * self.burden)
        return abs(value) / whole if whole > 0 else float(value != 0)

    @cached_property
    def _values(self) -> Mapping[Flow, float]:
        return summed((line.flow, value) for line, value in self.lines.items())

    def value_of(self, row: Flow) -> float:
        """What a row adds to the result, with its transport."""
        return self._values.get(row, 0.0)

    def rows_of(self, processes: Iterable[Process], *roles: str) -> list[Flow]:
        return [row for process in processes for row in self.plant.live(process, *roles) if row.amount]

    @cached_property
    def hosted(self) -> Mapping[Process, list[Flow]]:
        """The rows of each process of the system, with those of the processes that serve it."""
        return grouped_by(self._rows, self.host_of)

    def mass(self, rows: Iterable[Flow]) -> float:
        """Tonnes as weighed, of the rows that have a mass."""
        return sum(self.tonnes(row) or 0 for row in rows)

    def dry_mass(self, rows: Iterable[Flow]) -> float:
        return sum((self.tonnes(row) or 0) * row.dry_fraction for row in rows)

    def tonnes_of(self, rows: Iterable[Flow], symbol: str) -> float:
        """The tonnes of an element in those rows that assay it."""
        return contained(self.sheet, rows, symbol) / TONNE.size

    def worth(self, rows: Sequence[Flow]) -> dict[str, float]:
        """USD for each element that some rows assay, if it were paid in full at its embedded price."""
        symbols = dict.fromkeys(symbol for row in rows for symbol in row.assays)
        return {symbol: contained(self.sheet, rows, symbol) * embedded_price(self.plant, symbol) for symbol in symbols}

    def once(self, work_out: Callable[["ProductSystem"], T]) -> T:
        """What several rules need of this system, worked out only once."""
        if work_out not in self._worked_out:
            self._worked_out[work_out] = work_out(self)
        return cast(T, self._worked_out[work_out])

    def process_key(self, process: Process) -> str:
        """Names a process in an id: by its stages, which are the same in every language, where they tell it apart."""
        return "+".join(sorted(process.stages)) if self._stages[frozenset(process.stages)] == 1 else process.name

    @cached_property
    def _stages(self) -> Counter[frozenset[str]]:
        return Counter(frozenset(process.stages) for process in self.plant.rows)

    def name_key(self, name: str) -> str:
        """Names a flow or a data set in an id: in English, where the embedded tables or the forms know it."""
        known = (entry for table in ("datasets", "fuels") for entry in self.defaults.named(table, name))
        return next((entry.name.en for entry in known), None) or _USUAL_NAMES.get(fold(name), name)

    def row_key(self, row: Flow) -> tuple[str, str]:
        return self.process_key(self.process_of[row]), self.name_key(row.name)

    def id_of(self, kind: str, about: Flow | Process | str, *more: str) -> str:
        """The id of a finding on a row, on a process, or on the name of a flow or data set."""
        if isinstance(about, Flow):
            return finding_id(kind, *self.row_key(about), *more)
        return finding_id(kind, self.name_key(about) if isinstance(about, str) else self.process_key(about), *more)

    def term(self, dataset: Dataset | Fuel) -> Text:
        """Its name, which is translated if it is an embedded one."""
        entry = self.defaults.entry(dataset)
        return entry.name if entry else verbatim(dataset.name)

    def rated_as(self, line: Line) -> Dataset | None:
        """The data set whose quality a line has. The supply that completes a combustion-only factor has that one's."""
        mix = self.mix(line.flow) if line.dataset and line.dataset.embedded and not line.transport else ()
        completed = (dataset for dataset in mix if lacks_fuel_supply(self.plant, line.flow, dataset))
        return line.dataset if line.dataset in mix else next(completed, line.dataset)

    @cached_property
    def datasets(self) -> list[Dataset]:
        return list(dict.fromkeys(line.dataset for line in self.own_lines if line.dataset))

    @cached_property
    def legs(self) -> Mapping[Flow, list[Transport]]:
        """The transport of each row that has any, a distance of zero included."""
        legs: dict[Flow, list[Transport]] = {}
        for leg in self.study.transport:
            for row in cargo(self.plant, leg):
                legs.setdefault(row, []).append(leg)
        return legs

    def is_zero(self, dataset: Dataset) -> bool:
        if not dataset.is_link:
            return dataset.factor == 0
        table, scores = self.sheet.table, self.scores
        nodes = {term.node for term in table.totals if term.line and term.line.dataset is dataset}
        return all(isinstance(table.nodes[node], Linked) and abs(scores[node]) < 1e-15 for node in nodes)

    def is_free(self, row: Flow) -> bool:
        """Whether every data set of a bought row has a factor of zero, or it has none."""
        return all(map(self.is_zero, self.mix(row)))

    def age(self, dataset: Dataset) -> int | None:
        year = self.settings.reference_year
        return abs(year - dataset.year) if year and dataset.year else None

    def spellings(self, item: Dataset | Process) -> list[str]:
        """Every name of an item. An embedded data set also has translations and aliases."""
        return self.defaults.spellings(item) or [item.name]

    @cached_property
    def _embedded_names(self) -> Mapping[str, Text]:
        """The translatable names of the embedded data sets in use, but for those that the study types in English."""
        typed = {name for row in self.study.flows for name in (row.name, row.dataset)}
        typed |= {leg.dataset for leg in self.study.transport} | {process.name for process in self.study.processes}
        entries = (self.defaults.entry(dataset) for dataset in self.datasets if dataset.name not in typed)
        return {entry.name.en: entry.name for entry in entries if entry}

    def name_of(self, item: Dataset | Process) -> Text:
        return self._embedded_names.get(item.name) or verbatim(item.name)

    def names(self, items: Iterable[Dataset | Process]) -> Text:
        """The distinct names of some data sets or processes, in quotes and in the reader's language."""
        return quoted(dict.fromkeys(map(self.name_of, items)))

    def rating(self, item: Dataset | Process) -> Rating:
        country = self.country_using(item) if isinstance(item, Dataset) else ""
        return rating(self.study, item, *self.spellings(item), country=country)

    def attestation(self, item: str) -> Attestation | None:
        """The row that answers a statement. Of several, a "no" counts first, then a signed "yes"."""
        rows = [row for row in self.study.attestations if row.item == item]
        return min(rows, key=lambda row: (row.answer != "no", not self._is_signed(row)), default=None)

    def is_invented(self, evidence: str) -> bool:
        """Whether a signature or an edition is marked as invented, in a study that is not itself an example."""
        return INVENTED.named_in(evidence) and not INVENTED.named_in(self.settings.name)

    def attests(self, item: str) -> bool:
        row = self.attestation(item)
        return row is not None and self._is_signed(row)

    def _is_signed(self, row: Attestation) -> bool:
        return row.answer == "yes" and bool(row.by) and not self.is_invented(row.by)


def is_metallic(row: Flow, metal: str) -> bool:
    return row.assays.get(metal, 0) >= _METALLIC


def metal_named(row: Flow) -> str | None:
    """The metal that a row is, by its assay or else by a name such as `tin ingot`."""
    if row.main_metal:
        return row.main_metal if is_metallic(row, row.main_metal) else None
    symbol = element(_FORMS_OF_METAL.sub("", fold(row.name)).strip(" ,"))
    return symbol if symbol in METALS else None


def is_residue(row: Flow) -> bool:
    return topics.SOLIDS.named_in(row.name) or topics.DROSS.named_in(row.name)


def is_mined(row: Flow) -> bool:
    return row.origin == "primary" or (not row.origin and topics.ORE.named_in(row.name))


def graded_purity(grade: str, metal: str) -> float | None:
    """The per cent of a metal that a grade such as `Zn99.995` or `99.99 % Pb` promises."""
    names = "|".join((metal, *ELEMENT_NAMES.get(metal, ())))
    forms = (rf"(?:{names})[\s≥>=-]*{_PURITY}", rf"{_PURITY}\s*%?\s*(?:{names})", rf"{_PURITY}\s*%", rf"^{_PURITY}$")
    found = next(filter(None, (re.search(form, fold(grade), re.IGNORECASE) for form in forms)), None)
    return float(found[1].replace(",", ".")) if found else None


def purity(system: ProductSystem) -> float | None:
    """Per cent of the standard's metal in the product: its lowest assay, or else that of a grade such as Pb99.994."""
    metal = system.profile.metal
    assays = [row.certified[metal] * 100 for row in system.product_rows if metal in row.assays]
    grade = system.settings.grade
    designated = system.is_described and re.search(rf"{metal}\s*\d\d", grade, re.IGNORECASE)
    return min(assays) if assays else graded_purity(grade, metal) if designated else None


def is_energy_output(system: ProductSystem, row: Flow) -> bool:
    stream = system.stream(row)
    used_as_energy = stream is not None and any(used.role in ENERGY_ROLES for used in stream.used)
    output = row.role in ("product", "credit", "internal")
    return output and (row.unit.dimension == "energy" or bool(row.energy) or used_as_energy)


def factor_per(dataset: Dataset, unit: Unit, across: Iterable[Equivalence] = ()) -> float | None:
    """A typed factor as kg CO2e for one `unit`. None for a link, or where the units do not convert."""
    if dataset.unit and dataset.factor is not None and (size := ratio(unit, dataset.unit.per, across)):
        return dataset.factor * dataset.unit.size * size
    return None


def embedded_price(plant: Plant, symbol: str) -> float:
    """USD per kg of an element; 0 where none is embedded."""
    price = plant.lookup.defaults.price(symbol)
    return price.price * price.unit.base_size if price else 0.0
