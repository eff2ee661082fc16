"""What a report is written from: a calculated study, the report's options, and each analysis, done once."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from leadlca.analysis.method_choices import MethodChoice, method_choices
from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.result import MonteCarlo
from leadlca.analysis.montecarlo.simulation import interval_run
from leadlca.analysis.tornado import Swing, widest_levers
from leadlca.analysis.trend import Trend, trend
from leadlca.conformity import conformity
from leadlca.export.disclosure import IDENTIFYING, Disclosure
from leadlca.findings import Finding, LeadlcaError
from leadlca.flowsheet.periods import years_of
from leadlca.greendesign.assessment import Assessment, assessment
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import Model
from leadlca.present.breakdowns import Breakdowns
from leadlca.present.document import (
    NOTHING,
    Block,
    Content,
    Described,
    Identifier,
    Paragraph,
    Placeholder,
    Words,
    blocks_of,
    typeset,
)
from leadlca.present.wording import Figures, fixed, percentage
from leadlca.report.wording import PERIOD, header, named
from leadlca.rules.conformity import Conformity
from leadlca.standards import PROFILES
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow
from leadlca.study.schema import columns
from leadlca.study.settings import OF_THE_PRODUCT, Settings
from leadlca.study.units import parse_unit
from leadlca.text import Number, Text

WITHHELD = Text("The details are confidential and are left out of this version; they stand in the full report.")
WITHHELD_NOTE = Paragraph(WITHHELD, "note")
NOT_DISCLOSED = Text("Not disclosed in this version.")


@dataclass(frozen=True)
class Conventions:
    """How one kind of report words and rounds."""

    unit_term: Text = Text("declared unit")  # what it calls the unit of its result
    rounds: bool = True  # else it keeps two decimals, as an emissions account does
    cites_clauses: bool = True  # else its checks follow a worked example, whose clauses mean nothing to a reader


@dataclass(eq=False)
class ReportSubject(Breakdowns):
    lang: str
    conventions: Conventions
    customer: bool = False
    base: Calculation | None = None  # of the year that a green-design assessment compares with
    draws: int | None = None
    seed: int = SEED
    folder: Path = field(default_factory=Path)  # in which the files that the study names are looked for
    background: bool = True
    default_ranges: bool = True
    warnings: list[Finding] = field(default_factory=list)  # that arise while the report is written

    def __post_init__(self) -> None:
        super().__post_init__()
        self.settings, self.product = self.sheet.settings, self.sheet.product
        self.footprint, self.metal = self.calculation.footprint, self.plant.metal_of(self.product)
        self.is_public = self.customer or bool(self.calculation.members)
        self.standard = self.profile.full_title or self.profile.title  # its title as published
        self.unit = typeset(self.profile.unit)
        self.per = parse_unit(self.unit.rpartition("/")[2])  # kg or t
        self.declared_unit = Text("1 {unit} of {product}", unit=self.per.name, product=self.product)
        self.figures = Figures(self.calculation, self.figure)  # makes a result's description round as the report does

    @property
    def drawing(self) -> dict[str, Any]:
        """The keywords of every analysis that makes draws."""
        return {name: getattr(self, name) for name in ("draws", "seed", "background", "default_ranges")}

    @property
    def period(self) -> Content:
        if (period := self.settings.period) is None:
            return Placeholder("year", PERIOD)
        return Text("{start} to {end}", start=str(period[0]), end=str(period[1]))

    def figure(self, value: float, digits: int = 4) -> Number:
        """A result per kg in the standard's unit, to the decimals that give the footprint so many `digits`."""
        if not self.conventions.rounds:
            return fixed(value * self.profile.scale, 2)
        gross, net = abs(self.calculation.without_credits), abs(self.footprint)
        # A headline keeps its own digits, unless credits cancel nearly all of the burden.
        largest = (max(gross / 10, net, abs(value)) if digits < 4 else max(gross, net)) * self.profile.scale
        decimals = digits - 1 - int(f"{largest:.{digits - 1}e}".partition("e")[2])
        return fixed(value * self.profile.scale, decimals if digits < 4 else max(decimals, 0))

    def headline(self, value: float) -> Number:
        """Write a result to three significant figures, since no inventory supports more."""
        return self.figure(value, 3)

    def quantity(self, value: float, digits: int = 3) -> str:
        """Write a result with its unit, for a sentence."""
        return f"{self.figure(value, digits)} {self.unit}"

    def cell(self, value: float) -> Content:
        """Write a result for a table, with a dash for zero."""
        return self.figure(value) if value else NOTHING

    def detailed(self, value: float) -> Content:
        """Write a small contribution with one more digit, and a dash for zero."""
        return self.figure(value, 5) if value else NOTHING

    def share(self, value: float) -> Content:
        """Per cent of the footprint without credits."""
        gross = self.calculation.without_credits
        return percentage(value / gross if gross and value else None, decimals=1 if self.conventions.rounds else 2)

    def with_share(self, label: Words, value: float) -> list[Content]:
        return [label, self.figure(value), self.share(value)]

    def stated(self, name: str) -> str:
        """The author's text under a key of the `study` table; empty if there is none, or none for this reader."""
        value = getattr(self.settings, name) or ""
        if not isinstance(value, str):
            return str(value)
        return Identifier(value) if name in IDENTIFYING else self.free_text(name, value)

    def free_text(self, name: str, words: str) -> str:
        """The author's words under a key or in a table; empty for a customer, unless the study marks them public."""
        return self.disclosure.text(name, words) if self.customer else words

    def wanted(self, name: str) -> Content:
        """The author's text, or a placeholder for it."""
        if getattr(self.settings, name):
            return self.stated(name) or NOT_DISCLOSED
        label = columns(Settings)[name].header
        key: Text = label
        if name in OF_THE_PRODUCT and not self.system.is_described:
            key = Text("{key} (with 'product' set to {name})", key=label, name=self.product)
        return Placeholder(key(self.calculation.study.lang or "en"), label)

    def facts(self, *required: str, optional: Iterable[str] = ()) -> list[tuple[Words, Content]]:
        """Keys of the study, each with its header and its text. A required one that is missing is a placeholder."""
        names = dict.fromkeys((*required, *filter(self.stated, optional)))
        return [(header(Settings, name), self.wanted(name)) for name in names]

    def unless_withheld(self, block: Block | None) -> Block | None:
        """For one confidential block of a section."""
        return WITHHELD_NOTE if self.customer else block

    def file(self, name: str) -> Path | None:
        """A file that the study names; None if it lies outside the study's folder, as a study may be someone else's."""
        with suppress(OSError, ValueError):
            path = (self.folder / name).resolve()
            if path.is_relative_to(self.folder.resolve()) and path.is_file():
                return path
        return None

    def flow_name(self, row: Flow) -> Words:
        """A flow's name and id. A customer gets no id, since it may name a supplier."""
        return row.name if self.customer else named(row)

    def name_of(self, row: Dataset | Fuel) -> Words:
        """The name of a data set or fuel: translated if it is embedded, and with its share if it is part of a mix."""
        if isinstance(row, Dataset) and row.share is not None:
            return Text("{name} ({share} %)", name=row.name, share=f"{row.share:g}")
        entry = self.system.defaults.entry(row)
        return entry.name if entry else row.name

    @cached_property
    def conformity(self) -> Conformity:
        is_assessed = self.profile.requirements.green_design and not self.calculation.members
        return self.assessment.conformity if is_assessed else conformity(self.calculation)

    @cached_property
    def assessment(self) -> Assessment:
        return assessment(self.calculation, self.base)

    @cached_property
    def model(self) -> Model:
        return Model(self.calculation)

    @cached_property
    def choices(self) -> tuple[MethodChoice, ...]:
        """The other choices of method, without the GWP sets that only another standard prints."""
        choices = method_choices(self.model)
        return tuple(case for case in choices if case.kind != "gwp" or case.name not in PROFILES)

    @cached_property
    def swings(self) -> list[Swing]:
        return widest_levers(self.model)

    @cached_property
    def monte_carlo(self) -> MonteCarlo | None:
        """None where nothing is uncertain."""
        return interval_run(self.calculation, **self.drawing)

    @cached_property
    def trend(self) -> Trend | None:
        """The years up to the report's own. None where there is no earlier one, or where one cannot be calculated."""
        typed, year = self.calculation.what_if.typed, self.settings.reference_year
        if year is None or not any(earlier < year for earlier in years_of(typed)):
            return None
        try:
            found = trend(typed, **self.calculation.options.keywords | {"year": year})
        except LeadlcaError as error:
            left_out = Text("The earlier years are left out of the report.")
            self.warnings.extend(replace(problem, cause=left_out + problem.cause) for problem in error.problems)
            return None
        return found if len(found.footprints) > 1 else None

    @cached_property
    def disclosure(self) -> Disclosure:
        return Disclosure(self.settings)


Section = Callable[[ReportSubject], Described | Block | Text | None]


def blocks_from(section: Section | Text | Paragraph, subject: ReportSubject) -> list[Block]:
    """A section may yield its blocks, or return its only one."""
    found = section if isinstance(section, Text | Paragraph) else section(subject)
    return blocks_of(found if isinstance(found, Iterable) else [found])


def confidential(section: Section) -> Callable[[ReportSubject], list[Block]]:
    """Marks a section that shows amounts or prices, or figures from which they follow."""

    def guarded(subject: ReportSubject) -> list[Block]:
        if subject.calculation.members:  # whose figures no version holds
            return []
        return [WITHHELD_NOTE] if subject.customer else blocks_from(section, subject)

    return guarded
