"""The processes and flows behind the declared product, as the rules of validation and conformity see them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from leadlca.flowsheet.amounts import row_ratio
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode, exchanges
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.rules import Allocation
from leadlca.names import fold
from leadlca.standards import topics
from leadlca.standards.ratings import in_country
from leadlca.study.elements import ELEMENT_NAMES, METALS, element
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow, Process
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ENERGY_ROLES

ENERGY_INPUTS = ENERGY_ROLES | {"fuel", "reductant"}
_METALLIC = 0.8  # feed this rich in the metal has been smelted already
_FORMS_OF_METAL = re.compile(r"\b(?:ingots?|metal|refined|pure)\b|锭$|^金属|^精")
_PURITY = r"(?<![\d.])(9\d(?:[.,]\d+)?)(?!\d)"


class PlantSystem:
    def __init__(self, sheet: Flowsheet) -> None:
        self.sheet, self.plant = sheet, sheet.plant
        self.study = self.plant.study
        self.profile, self.requirements = self.plant.profile, self.plant.profile.requirements
        self.chain = self.sheet.upstream
        self.product_rows = self.sheet.streams[FlowNode("product", self.sheet.product)].made
        self.is_own_product = self.sheet.product == self.plant.declared  # the one that the study's keys describe
        self.is_described = self.is_own_product or self.plant.listed(sheet.product) is not None
        self.settings = sheet.settings if self.is_described else self.study.settings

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
        return [row for row in self.rows(*roles) if self.sheet.links[row].node not in self.sheet.streams]

    def mix(self, row: Flow) -> Mix:
        return tuple(one for one in self.sheet.links[row].mix if one.share != 0)

    def datasets_of(self, rows: Iterable[Flow]) -> list[Dataset]:
        return list(dict.fromkeys(one for row in rows for one in self.mix(row)))

    def tonnes(self, row: Flow) -> float | None:
        """A row's wet mass in t; None if its unit does not convert to a mass."""
        size = row_ratio(row, TONNE, self.plant.lookup, *self.mix(row))
        return None if size is None else row.amount * size

    @cached_property
    def output(self) -> float:
        """Tonnes of the declared product."""
        return sum(self.tonnes(row) or 0 for row in self.product_rows)

    def grouped(self, rows: Iterable[Flow]) -> list[list[Flow]]:
        """The rows of each flow of each process: its months, meters or suppliers."""
        groups: dict[tuple[Process, str, str], list[Flow]] = defaultdict(list)
        for row in rows:
            groups[self.plant.process_of[row], row.role, fold(row.name)].append(row)
        return [sorted(group, key=lambda row: -row.amount * row.unit.size) for group in groups.values()]

    def country_using(self, dataset: Dataset) -> str:
        """That of the sites that take a data set; of several, its own if that is among them."""
        countries = self._countries.get(dataset, [self.settings.country])
        return next((one for one in countries if in_country(dataset.geography or dataset.location, one)), countries[0])

    @cached_property
    def _countries(self) -> dict[Dataset, list[str]]:
        found: dict[Dataset, list[str]] = defaultdict(list)
        for *_, edge in exchanges(self.sheet.expanded):
            if (line := edge.get("line")) and line.dataset:
                found[line.dataset].append(self.plant.country(line.process))
        return dict(found)

    def category(self, dataset: Dataset) -> str:
        """What kind of thing an embedded data set is, such as `water`; blank for a study's own."""
        entry = self.plant.lookup.defaults.entry(dataset)
        return entry["category"] if entry else ""


def is_metallic(row: Flow, metal: str) -> bool:
    return row.assays.get(metal, 0) >= _METALLIC


def metal_named(row: Flow) -> str | None:
    """The metal that a row is, by its assay or else by a name such as `tin ingot`."""
    if row.main_metal:
        return row.main_metal if is_metallic(row, row.main_metal) else None
    symbol = element(_FORMS_OF_METAL.sub("", fold(row.name)).strip(" ,"))
    return symbol if symbol in METALS else None


def is_mined(row: Flow) -> bool:
    return row.origin == "primary" or (not row.origin and topics.ORE.named_in(row.name))


def graded_purity(grade: str, metal: str) -> float | None:
    """The per cent of a metal that a grade such as `Zn99.995` or `99.99 % Pb` promises."""
    names = "|".join((metal, *ELEMENT_NAMES.get(metal, ())))
    forms = (rf"(?:{names})[\s≥>=-]*{_PURITY}", rf"{_PURITY}\s*%?\s*(?:{names})", rf"{_PURITY}\s*%", rf"^{_PURITY}$")
    found = next(filter(None, (re.search(form, fold(grade), re.IGNORECASE) for form in forms)), None)
    return float(found[1].replace(",", ".")) if found else None


def purity(system: PlantSystem) -> float | None:
    """Per cent of the standard's metal in the product: its lowest assay, or else that of a grade such as Pb99.994."""
    metal = system.profile.metal
    assays = [row.assays[metal] * 100 for row in system.product_rows if metal in row.assays]
    grade = system.settings.grade
    designated = system.is_described and re.search(rf"{metal}\s*\d\d", grade, re.IGNORECASE)
    return min(assays) if assays else graded_purity(grade, metal) if designated else None
