"""Fill in a data set from its `file`: a supplier's Catena-X file, or another study.

Each study is solved once, however many rows or tiers reach it.
"""

import datetime
import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from leadlca.findings import LeadlcaError, Problems, Unreadable, reason_of
from leadlca.flowsheet.graph import Scope
from leadlca.flowsheet.joining import StudyFootprint, SupplierStudy
from leadlca.lca.catenax_reading import TYPE_IT, read_catenax
from leadlca.lca.loading import Source, opened
from leadlca.lca.options import Options
from leadlca.names import fold
from leadlca.rules.factors.suppliers import outbound_transport, primary_share, secondary_ratings, secondary_sources
from leadlca.rules.factors.unused import screening_share
from leadlca.rules.system import ProductSystem, SolvedStudy
from leadlca.standards.methods import is_gwp_file
from leadlca.study.factors import Dataset, SupplierFootprint
from leadlca.study.periods import Period
from leadlca.study.study import Study
from leadlca.study.units import KG, UNKNOWN_RATE, known_unit, parse_factor_unit
from leadlca.tables.reading import WORKBOOK_SUFFIXES, local_path, relative_name, split_sheet
from leadlca.text import NO_TEXT, Text, joined


class SolvedSupplier(SolvedStudy, Protocol):
    """What a buyer reads of its supplier's calculation."""

    @property
    def system(self) -> ProductSystem: ...
    @property
    def provenance(self) -> dict[str, Any]: ...
    @property
    def is_mass_balanced(self) -> bool: ...
    def of_product(self, product: str) -> "SolvedSupplier": ...


Calculator = Callable[[Source, Options, "SupplierStudies"], SolvedSupplier]
_LARGEST_FILE = 5_000_000  # bytes; a footprint takes a few thousand
_MOST_TIERS = 40


class _Circle(Exception):
    """Passes through the studies in between, so that it is reported once, in the study that was asked for."""


class SupplierStudies:
    """The studies that one calculation reaches. The buyer's GWP set and method count their rows."""

    def __init__(self, calculate: Calculator, options: Options, folder: Path, *, physical: bool = False) -> None:
        self.is_physical = physical  # whether the studies are calculated without their claims by certificate
        self.given: Mapping[str, StudyFootprint] = {}  # what stands in for the files of an average in memory
        self._calculate, self._folder = calculate, folder
        self._options = Options(project=options.project, electricity=options.electricity)
        self._open: list[Path] = []  # being calculated, the nearest tier first
        self._own_years: dict[Path, int | None] = {}
        self._solved: dict[tuple[Path | int, int | None], tuple[SupplierStudy, SolvedSupplier]] = {}
        self._read: dict[object, StudyFootprint | Unreadable] = {}

    def footprint(self, path: Path, row: Dataset) -> StudyFootprint:
        """The footprint that a data set takes from a study, of the row's `product` and `year`."""
        if path in self._open:
            raise _Circle(*self._open[self._open.index(path) :], path)
        if len(self._open) >= _MOST_TIERS:
            cause = Text("The supply chain has over {most} tiers of studies.", most=_MOST_TIERS)
            raise Unreadable(cause, Text("Give the furthest supplier as a factor."))
        return self._once((path, row.year, fold(row.product)), lambda: self._opened(path, row))

    def earlier_year(self, study: Study, options: Options, year: int, product: str) -> StudyFootprint:
        """A product of the study that is being calculated, under the same choices. The `study` holds its what-if."""
        same = replace(self._options, standard=options.standard, allocation=options.allocation, year=year)
        return self._once((id(study), year, fold(product)), lambda: self._product(study, same, product))

    def product_of(self, path: Path, year: int | None, product: str) -> StudyFootprint:
        """A product of a year; either defaults to the study's own. Raises the study's errors."""
        return self._product(path, replace(self._options, year=self._other_year(path, year)), product)

    def _once(self, key: object, read: Callable[[], StudyFootprint | Unreadable]) -> StudyFootprint:
        """A study with errors is not tried again either. The first of them is raised, as `Unreadable`."""
        if key not in self._read:
            try:
                self._read[key] = read()
            except LeadlcaError as error:
                first = error.problems[0]
                self._read[key] = Unreadable(replace(first, remedy=NO_TEXT).text, first.remedy)
        if isinstance(found := self._read[key], Unreadable):
            raise found
        return found

    def _opened(self, path: Path, row: Dataset) -> StudyFootprint | Unreadable:
        self._open.append(path)
        try:
            return self.product_of(path, row.year, row.product)
        except _Circle as circle:
            if self._open[1:]:
                raise
            names = joined((study.name for study in circle.args), " → ")
            return Unreadable(
                Text("The studies supply each other in a circle: {names}.", names=names),
                Text("Put the plants in one study, each as a site, or give one of them as a factor."),
            )
        finally:
            self._open.pop()

    def _other_year(self, path: Path, year: int | None) -> int | None:
        if year and path not in self._own_years:
            self._own_years[path] = opened(path)[0].settings.reference_year
        return year if year and year != self._own_years[path] else None

    def _product(self, source: Path | Study, options: Options, product: str) -> StudyFootprint:
        key = (source if isinstance(source, Path) else id(source), options.year)
        if known := self._solved.get(key):
            study, solved = known
            plant = solved.sheet.plant
            if (name := plant.spelled(product) if product else plant.declared) in solved.sheet.products:
                return footprint_of_study(study, solved.of_product(name))
        solved = self._calculate(source, replace(options, product=product or None), self)
        paths = [source] if isinstance(source, Path) else self._open[-1:]
        names = [relative_name(path, self._folder) for path in paths]
        name = " ".join([*names, f"({options.year})"] if options.year else names)
        return footprint_of_study(*self._solved.setdefault(key, (SupplierStudy(name, solved.sheet), solved)))


def footprint_of_study(study: SupplierStudy, solved: SolvedSupplier) -> StudyFootprint:
    """What a buyer takes of a solved study. The figure is under the study's own GWP100 set; credits stay credits."""
    sheet, settings, origin = solved.sheet, solved.system.study.settings, solved.provenance
    lines = solved.lines_under(solved.climate)
    hashes = [origin["input_sha256"], *(supplier["sha256"] for supplier in origin.get("suppliers", ()))]
    credited = any(part.line.scope == "credits" and any(part.amounts.values()) for part in lines)
    kept: tuple[Scope, ...] = ("credits",) if credited else ()
    return StudyFootprint(
        company=settings.company or settings.name,
        product=sheet.product,
        value=solved.system.footprint,
        unit=KG.name,
        delivered=bool(outbound_transport(sheet, lines)),
        boundary="gate-to-gate" if sheet.plant.profile.gate_to_gate else "cradle-to-gate",
        period=solved.system.study.period,
        validity=Period(datetime.date.min, settings.valid_until) if settings.valid_until else None,
        country=sheet.country,
        primary_share=primary_share(lines),
        screening_share=screening_share(solved.system.lines),
        ratings=secondary_ratings(solved.system, lines),
        sources=secondary_sources(lines, origin["background"], None),
        findings=tuple(found for found in solved.findings if not found.is_plain_pass),
        sha256=hashlib.sha256(" ".join(hashes).encode()).hexdigest() if hashes[1:] else hashes[0],
        is_mass_balanced=solved.is_mass_balanced,
        study=study,
        calculation=solved,
        kept_scopes=kept,
    )


def supplied(row: Dataset, study: Study, studies: SupplierStudies, problems: Problems) -> Dataset:
    """The row with its factor and description, unless it states them."""
    if not row.file or row.factor is not None or row.is_link:
        return row
    try:
        footprint = studies.given.get(row.file) or _read(_located(row.file, study), row, studies)
        if study.settings.is_average and isinstance(footprint, StudyFootprint):  # a member's scopes are the average's
            footprint = replace(footprint, kept_scopes=("scope1", "scope2", "credits"))
        return _filled(row, footprint, study)
    except Unreadable as error:
        cause = Text("'{file}' cannot be used.", file=row.file)
        problems.error(row.cell("file"), cause + error.cause, error.remedy)
        return replace(row, factor=0.0, unit=UNKNOWN_RATE)


def supplier_paths(study: Study) -> list[Path]:
    """The local files and folders that a study's data sets, ledgers and key `gwp` name, whether or not they exist."""
    named = [row.file for row in study.datasets if row.file] + list(filter(is_gwp_file, [study.settings.gwp]))
    named += (split_sheet(row.file)[0] for row in study.ledgers)
    return [path for typed in named if (path := local_path(typed, study.folder))]


def _located(typed: str, study: Study) -> Path:
    if (path := local_path(typed, study.folder)) is None:
        raise Unreadable(Text("Only a local file is read."), Text("Save it beside the study, and give its name."))
    if not os.path.isfile(path) and not os.path.isdir(path):  # noqa: PTH112, PTH113 (these never raise)
        remedy = Text("Give its path from the folder that holds the study's tables.")
        raise Unreadable(Text("There is no such file or folder."), remedy)
    return path


def _read(path: Path, row: Dataset, studies: SupplierStudies) -> SupplierFootprint:
    if path.is_dir() or path.suffix.lower() in WORKBOOK_SUFFIXES:
        return studies.footprint(path, row)
    remedy = Text("Name a Catena-X file (.json), or a study's folder or workbook.")
    try:
        if path.suffix.lower() != ".json" or path.stat().st_size > _LARGEST_FILE:
            kind = Text("It holds no footprint that is read: it is a {kind} file.", kind=path.suffix[1:].upper() or "?")
            raise Unreadable(kind, TYPE_IT)
        return read_catenax(path.read_bytes())
    except OSError as error:
        raise Unreadable(reason_of(error), remedy) from None


def _filled(row: Dataset, footprint: SupplierFootprint, study: Study) -> Dataset:
    unit, factor = known_unit(footprint.unit), footprint.value
    if unit is None:
        cause = Text("Its declared unit, '{unit}', is not known.", unit=footprint.unit)
        raise Unreadable(cause, Text("Type the factor instead."))
    taken_in = {flow.unit.dimension for flow in study.flows if fold(flow.dataset_name) == fold(row.name)}
    density = footprint.kg_per_unit / unit.size if footprint.kg_per_unit and unit.dimension == "volume" else None
    if footprint.kg_per_unit and unit.dimension not in ("mass", "volume") and taken_in == {"mass"}:
        unit, factor = KG, factor / footprint.kg_per_unit
    ratings = zip(("technology_rating", "geography_rating", "time_rating"), footprint.ratings.values(), strict=False)
    given: dict[str, Any] = {
        "year": footprint.period and footprint.period.last.year,
        "valid_until": footprint.validity and footprint.validity.last.year,
        "geography": footprint.country,
        "primary_data": 100 * (footprint.primary_share or 0),
        "density": density,
        "source": ": ".join(filter(None, (footprint.company, footprint.product))) or Path(row.file).name,
        **dict(ratings),
    }
    blanks = {name: value for name, value in given.items() if getattr(row, name) in (None, "")}
    rate = parse_factor_unit(f"kg CO2e/{unit}")
    return replace(row, factor=factor, unit=rate, data="primary", supplier=footprint, **blanks)
