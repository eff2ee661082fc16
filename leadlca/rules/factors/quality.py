"""The quality of the data behind a footprint: its primary share, its ratings, and its sources and reasons."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from leadlca.defaults import is_screening
from leadlca.findings import Finding
from leadlca.grouping import grouped_by
from leadlca.results import Displayed, InJson, Inline, Internal, Json
from leadlca.rules.contents import released, stack_rows
from leadlca.rules.factors.suppliers import mean_ratings, primary_share
from leadlca.rules.registry import clause
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import at_most, breach, cells_of, headers, missing, names, passed, remark
from leadlca.standards.ratings import CRITERIA, DQR_LIMIT, Rating, is_elsewhere, mean_score, quality_row
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import CARBON_ROLES
from leadlca.text import ENGLISH, NO_TEXT, SEMICOLON, Text, joined, listed, percent

_LEAST_SHARE = 0.01  # of the footprint
_IMPROVE = Text("Seek better data; 'leadlca sensitivity' shows their effect.")

_SAME = 1e-3  # factors that agree this closely differ only by rounding


@dataclass(frozen=True)
class RatedItem:
    """A data set, or a process for the emissions calculated from its site data."""

    row: Internal[Dataset | Process]
    data: str  # primary or secondary
    share: float  # of the sum of all contributions, each without its sign
    rating: Annotated[Rating, Json(inline=True, only=("dqr", "grades"))]

    @property
    def kind(self) -> InJson[str]:
        return "dataset" if isinstance(self.row, Dataset) else "process"

    @property
    def scores(self) -> Inline[Mapping[str, float | None]]:
        return self.rating.scores

    @property
    def name(self) -> InJson[str]:
        return self.row.name


@dataclass(frozen=True, repr=False)
class DataQuality(Displayed):
    items: tuple[RatedItem, ...]  # largest first
    primary_share: float | None  # None where there are no emissions at all
    lang: Internal[str] = ENGLISH

    @property
    def secondary(self) -> list[RatedItem]:
        return [item for item in self.items if item.data == "secondary" and item.share]

    @property
    def scores(self) -> Inline[Mapping[str, float | None]]:
        """TeR, GeR and TiR of the secondary data sets, weighted by contribution; None unless all are rated."""
        return mean_ratings((item.rating.scores, item.share) for item in self.secondary)

    @property
    def dqr(self) -> InJson[float | None]:
        return mean_score(self.scores)

    def __repr__(self) -> str:
        primary = "unknown" if self.primary_share is None else percent(self.primary_share, digits=3)
        return f"<DataQuality: primary data {primary}, DQR {'not rated' if self.dqr is None else f'{self.dqr:.2f}'}>"


def quality_of(system: ProductSystem) -> DataQuality:
    """Rate each item. A supplier's figure counts among the secondary data unless all of it is primary."""
    uses = grouped_by(system.own_lines, lambda line: system.rated_as(line) or line.process)
    weights = {row: sum(abs(system.lines[line]) for line in lines) for row, lines in uses.items()}
    whole, items = sum(weights.values()), []
    for row, weight in sorted(weights.items(), key=lambda item: -item[1]):
        if weight or isinstance(row, Dataset):
            data = "secondary" if getattr(row, "primary_share", 1) < 1 else "primary"
            items.append(RatedItem(row, data, weight / whole if whole else 0.0, system.rating(row)))
    return DataQuality(tuple(items), primary_share(system.calculation.lines_under(system.calculation.climate)))


@clause("data-sources/primary")
def primary_data(system: ProductSystem) -> Iterator[Finding]:
    if (share := system.once(quality_of).primary_share) is not None:
        found = Text("Primary data give {share} of the emissions.", share=percent(share, digits=3))
        yield passed(found, primary_share=share)


@clause("data-quality/dqr")
def dqr(system: ProductSystem) -> Iterator[Finding]:
    quality = system.once(quality_of)
    if not quality.secondary:
        yield passed(Text("No secondary data need a rating."), dqr=None)
        return
    if quality.dqr is None:
        unrated = [item.row for item in quality.secondary if item.rating.dqr is None]
        found = Text("There is no DQR, as {rows} {rows:is|are} not fully scored.", rows=system.names(unrated))
        remedy = Text("Give TeR, GeR and TiR (or the year), in the datasets or the quality table.")
        yield missing(found, remedy, unrated, dqr=None)
        return
    found = Text(
        "The DQR of the secondary data is {dqr:.2f} (at most {dqr_limit:.1f}).", dqr=quality.dqr, dqr_limit=DQR_LIMIT
    )
    poor = [item.row for item in quality.secondary if not at_most(item.rating.dqr or 0, DQR_LIMIT)]
    if poor:
        found += Text("Poor, and in need of a sensitivity analysis: {rows}.", rows=system.names(poor))
    values = {"dqr": quality.dqr, "limit": DQR_LIMIT, **quality.scores, "poor": [row.name for row in poor]}
    yield passed(found, **values) if at_most(quality.dqr, DQR_LIMIT) else breach(found, _IMPROVE, poor, **values)


@clause("data-quality/grades")
def grades(system: ProductSystem) -> Iterator[Finding]:
    items = system.once(quality_of).items
    values = {"grades": {item.name: dict(item.rating.grades) for item in items}}
    if ungraded := [item.row for item in items if None in item.rating.grades.values()]:
        criteria = listed(CRITERIA[key] for item in items for key, grade in item.rating.grades.items() if not grade)
        found = Text("{rows} {rows:lacks|lack} grades for {criteria}.", rows=system.names(ungraded), criteria=criteria)
        remedy = Text("Grade them in the quality table; time follows from a data set's year.")
        yield missing(found, remedy, ungraded, **values)
    if poor := [item.row for item in items if "poor" in item.rating.grades.values()]:
        found = Text(
            "{rows} {rows:is|are} graded poor, which calls for a sensitivity analysis.", rows=system.names(poor)
        )
        yield breach(found, _IMPROVE, poor, **values)
    if items and not (ungraded or poor):
        yield passed(Text("All data are graded on the five criteria, and none is poor."), **values)


def mismatch(system: ProductSystem, dataset: Dataset) -> Text:
    """A data set's name with the ways in which it does not represent the plant; empty if it does."""
    reasons, place, years = [], dataset.place, system.age(dataset)
    if years is not None and years >= system.requirements.data_years:
        reasons.append(Text("of {year}", year=dataset.year))
    if dataset.supplier is None and is_elsewhere(place, system.country_using(dataset)):  # a supplier is where it is
        reasons.append(Text("for {place}", place=place))
    if dataset.basis == "proxy":
        reasons.append(Text("a stand-in"))
    said = listed(reasons)
    return Text("'{name}' ({said})", name=system.name_of(dataset), said=said) if reasons else NO_TEXT


@clause("data-quality/fit")
def fit(system: ProductSystem) -> Iterator[Finding]:
    large = {item.row: item.share for item in system.once(quality_of).secondary if item.share >= _LEAST_SHARE}
    unfit = {row: text for row in large if isinstance(row, Dataset) and (text := mismatch(system, row))}
    if unfit:
        said, share = joined(dict.fromkeys(unfit.values()), SEMICOLON), sum(large[row] for row in unfit)
        found = Text(
            "{share} of the emissions rest on factors that are old, foreign or stand-ins: {said}.",
            share=percent(share, digits=3),
            said=said,
        )
        yield remark(found, Text("Prefer the supplier's figure, then local and recent data."), unfit, share=share)


@clause("data-quality/age")
def data_age(system: ProductSystem) -> Iterator[Finding]:
    limit, settings = system.requirements.data_years, system.settings
    dated = {dataset: years for dataset in system.datasets if (years := system.age(dataset)) is not None}
    remedy = Text("Use data that are less than {limit} years old.", limit=limit)
    year, issued = settings.reference_year, settings.report_date
    old = [dataset for dataset, years in dated.items() if years >= limit]
    for embedded, judge in ((False, breach), (True, remark)):  # the study's author cannot renew an embedded one
        if rows := [dataset for dataset in old if is_screening(dataset) is embedded]:
            found = Text("{rows} {rows:is|are} {limit} or more years old.", rows=system.names(rows), limit=limit)
            yield judge(found, remedy, cells_of(rows, "year"))
    if year is None or issued is None:
        found = Text("The age of the site data is not known.")
        yield missing(found, Text("Give 'year' and 'report date'."), [settings.cell("report_date")])
    elif issued.year - year >= limit:
        found = Text(
            "The site data are of {year}, and the report of {issued_year}.", year=year, issued_year=issued.year
        )
        yield breach(found, remedy, [settings.cell("year")])
    elif not old:
        yield passed(Text("The study's dated data are less than {limit} years old.", limit=limit))


@clause("uncertainty")
def uncertainty(system: ProductSystem) -> Iterator[Finding]:
    lines, study = system.own_lines, system.study
    factors = (row for line in lines for row in (line.dataset, line.fuel, line.transport) if row)
    prices = (price for split in system.allocations for price in split.prices)
    count = sum(bool(row.uncertainty) for row in {*system.rows(), *factors, *prices, *study.parameters})
    if count:
        found = Text("{count} of the figures behind the result {count:has|have} a stated uncertainty.", count=count)
        yield passed(found, uncertain=count)
    else:
        found = Text("No figure of the study states its uncertainty, so an interval leaves out the plant's own data.")
        remedy = Text("Fill in 'uncertainty' on the largest contributors, such as 'normal 2%' for a meter.")
        at = [max(lines, key=lines.__getitem__).flow.cell("uncertainty")] if lines else []
        yield missing(found, remedy, at, uncertain=0)


@clause("data-sources/site")
def site_data(system: ProductSystem) -> Iterator[Finding]:
    rows, process_of = system.rows(), system.process_of
    if bare := [row for row in rows if not (row.source or process_of[row].source)]:
        where = names(process_of[row] for row in bare)
        found = Text("No source is given for {count} of the amounts in {where}.", count=len(bare), where=where)
        yield missing(found, Text("Fill in 'source' on each row, or once on its process."), bare)
    estimates = [row for row in rows if row.data == "secondary" and process_of[row].control == "own"]
    for reasoned, judge in ((True, remark), (False, breach)):
        if chosen := [row for row in estimates if bool(row.reason) is reasoned]:
            found = Text(
                "{rows} {rows:is|are} estimated, where the plant's own operations need site data.", rows=names(chosen)
            )
            yield judge(found, Text("Measure it, or say under 'reason' why that is not feasible."), chosen)
    if not (bare or estimates):
        yield passed(Text("The plant's amounts are site data, each with its source."))


def _undescribed(system: ProductSystem, dataset: Dataset) -> list[str]:
    """The fields that a data set lacks. A link names its own source, technology and place."""
    rating = system.rating(dataset)
    given = {
        "source": dataset.source or dataset.is_link,
        "year": dataset.year or rating.scores["TiR"],
        "geography": dataset.place or rating.scores["GeR"] or rating.grades["geography"],
        "technology": dataset.technology or dataset.is_link or rating.scores["TeR"] or rating.grades["technology"],
    }
    return [name for name, value in given.items() if not value and (dataset.data == "secondary" or name == "source")]


@clause("data-sources/secondary")
def factors_described(system: ProductSystem) -> Iterator[Finding]:
    blanks = {dataset: _undescribed(system, dataset) for dataset in system.datasets if not is_screening(dataset)}
    if lacking := [dataset for dataset, blank in blanks.items() if blank]:
        found = Text("Among the data sets, {rows} {rows:is|are} not fully described.", rows=names(lacking))
        remedy = Text("Fill in {keys}.", keys=headers(Dataset, (name for blank in blanks.values() for name in blank)))
        yield missing(found, remedy, lacking, missing={dataset.name: blanks[dataset] for dataset in lacking})
    elif system.datasets:
        yield passed(Text("Every data set has its source, and each secondary one its time, place and technology."))


def _has_reason(system: ProductSystem, dataset: Dataset) -> bool:
    rated = quality_row(system.study, *system.spellings(dataset))
    return bool(dataset.reason or (rated and rated.reason))


@clause("data-sources/reasons")
def secondary_reasons(system: ProductSystem) -> Iterator[Finding]:
    chosen = dict.fromkeys(map(system.rated_as, system.own_lines))
    secondary = [dataset for dataset in chosen if dataset and dataset.data == "secondary"]
    if bare := [dataset for dataset in secondary if not _has_reason(system, dataset)]:
        found = Text("No reason is given for the secondary data {rows}.", rows=system.names(bare))
        yield missing(found, Text("Fill in 'reason', in the datasets or the quality table."), bare)
    elif secondary:
        yield passed(Text("The use of each secondary data set is justified."))


def _repeats_default(system: ProductSystem, fuel: Fuel, reductant: bool) -> bool:
    default = system.lookup.default_fuel(fuel.name, reductant=reductant)
    if default is None:
        return False
    own, usual = released(fuel, fuel.unit, default), released(default, fuel.unit, fuel)
    counted = [gas for gas in {*own, *usual} if gas.startswith("CO2") or not system.profile.only_co2]
    return all(math.isclose(own.get(gas, 0), usual.get(gas, 0), rel_tol=_SAME) for gas in counted)


def _is_justified(system: ProductSystem, row: Flow) -> bool:
    """Whether a measured or assayed fuel has a source and, where one is needed, a reason: its own, or its stack's."""
    process = system.process_of[row]
    stack = stack_rows(system, system.plant.live(process)) if row.measured else ()
    is_preferred = system.requirements.prefers_measured_carbon and not row.measured
    return bool(row.source or process.source) and (is_preferred or any(own.reason for own in (row, *stack)))


@clause("fuel-factors")
def fuel_factors(system: ProductSystem) -> Iterator[Finding]:
    burned = [line for line in system.own_lines if line.fuel and (line.kind == "direct" or line.transport)]
    uses = dict.fromkeys((line.fuel, line.kind == "direct" and line.flow.role == "reductant") for line in burned)
    own = [fuel for fuel, reduces in uses if fuel and not (fuel.embedded or _repeats_default(system, fuel, reduces))]
    measured = [row for row in system.rows(*CARBON_ROLES) if row.measured or "C" in row.assays]
    bare = [fuel for fuel in own if not (fuel.source and fuel.reason)]
    unsourced = [row for row in measured if not _is_justified(system, row)]
    yield from (found for found in system.found("measured-co2-low") if found.level == "note")
    sets = " / ".join(system.profile.fuel_sets)
    if lacking := [*bare, *unsourced]:
        found = Text(
            "{rows} {rows:does|do} not use the default factors ({sets}), and a source or a reason is missing.",
            rows=names(lacking),
            sets=sets,
        )
        yield missing(found, Text("Fill in 'source' and 'reason', or use the default."), lacking)
    elif others := names([*own, *measured]):
        yield passed(Text("{others} {others:departs|depart} from the defaults, on a stated basis.", others=others))
    elif uses:
        yield passed(Text("Combustion uses the default factors ({sets}).", sets=sets))
