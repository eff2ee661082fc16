"""What passes from a supplier to its buyer: the share and ratings of its data, its footprint and its findings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from leadlca.findings import Finding
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.contributions import Contribution
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Line
from leadlca.flowsheet.joining import has_supplier, study_behind
from leadlca.flowsheet.members import members_of
from leadlca.grouping import grouped_by
from leadlca.rules.registry import rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import doubt_if_at_stake, finding_id, misread
from leadlca.study.factors import Dataset, SupplierFootprint
from leadlca.study.periods import Period, today
from leadlca.text import NO_TEXT, Text

_ASK = Text("Ask the supplier for a current, cradle-to-gate footprint.")


def primary_share(parts: Iterable[Contribution]) -> float | None:
    """Σ |contribution| × its primary part / Σ |contribution|. None where there are no emissions at all."""
    sizes = [(abs(part.value), _primary_part(part.line)) for part in parts]
    whole = sum(size for size, _ in sizes)
    return sum(size * primary for size, primary in sizes) / whole if whole else None


def _primary_part(line: Line) -> float:
    """An estimated amount makes the whole line secondary; a metered one is as primary as its data set."""
    metered = all(row is None or row.data == "primary" for row in (line.flow, line.transport))
    return metered * (line.dataset.primary_share if line.dataset else 1.0)


def _secondary_datasets(parts: Iterable[Contribution]) -> dict[Dataset, float]:
    """The data sets that are not wholly primary, each with the sum of its contributions without their signs."""
    uses = grouped_by((part for part in parts if part.value), lambda part: part.line.dataset)
    return {row: sum(abs(part.value) for part in own) for row, own in uses.items() if row and row.primary_share < 1}


def mean_ratings(weighted: Iterable[tuple[Mapping[str, float | None], float]]) -> dict[str, float | None]:
    """TeR, GeR and TiR of some data sets, each with its weight; None unless all are rated."""
    rated = list(weighted)
    whole = sum(weight for _, weight in rated)
    return {
        key: sum((scores[key] or 0) * weight for scores, weight in rated) / whole
        if rated and all(scores[key] for scores, _ in rated)
        else None
        for key in ("TeR", "GeR", "TiR")
    }


def secondary_ratings(system: ProductSystem, parts: Iterable[Contribution]) -> dict[str, float | None]:
    rated = (replace(part, line=replace(part.line, dataset=system.rated_as(part.line))) for part in parts)
    return mean_ratings((system.rating(row).scores, weight) for row, weight in _secondary_datasets(rated).items())


def secondary_sources(
    parts: Iterable[Contribution], background: str | None, disclosed: Callable[[str], str] | None
) -> tuple[str, ...]:
    """Where the secondary data are from, suppliers' included. `disclosed` gives what may be told of free text.

    Without it only published sources are named, for a study's own names may be those of its suppliers.
    """
    weights = _secondary_datasets(parts)
    rows = sorted(weights, key=lambda row: (not row.is_link, -weights[row]))
    found: list[str] = []
    for row in rows:
        if row.supplier:
            found += row.supplier.sources
        elif row.is_link:
            found.append(background or "")
        elif row.embedded:
            found.append(row.source or row.name)
        elif disclosed:
            found.append(disclosed(row.source) or row.name)
    return tuple(dict.fromkeys(filter(None, found)))


def outbound_transport(sheet: Flowsheet, parts: Iterable[Contribution]) -> float | None:
    """The delivery of the declared product to its customers, where the study has it."""
    if members := members_of(sheet):
        solved = {member: member.calculation for member in members}
        hauls = {key: outbound_transport(own.sheet, own.lines_under(own.climate)) for key, own in solved.items()}
        return sum(member.weight * haul for member, haul in hauls.items() if haul) or None
    legs = (part for part in parts if part.line.kind == "transport" and part.line.flow.role == "product")
    values = [part.value for part in legs if sheet.links[part.line.flow].node.name == sheet.product]
    return sum(values) if values else None


def _supplied_values(system: ProductSystem) -> dict[Dataset, float]:
    """What each data set with a supplier's file adds to the result."""
    uses = system.lines_by(lambda line: line.dataset)
    return {dataset: system.total(lines) for dataset, lines in uses.items() if has_supplier(dataset)}


@rule
def unfit_footprints(system: ProductSystem) -> Iterator[Finding]:
    for dataset, value in _supplied_values(system).items():
        name, stake = finding_id("supplier footprint", dataset.name), system.share(value)
        for row, footprint in ((row, row.supplier) for row in parts_of(dataset) if row.supplier):
            at = [row.cell("file")]
            if footprint.boundary != "cradle-to-gate" and not system.profile.gate_to_gate:
                cause = Text(
                    "The footprint of '{name}' is not cradle to gate: its boundary is '{boundary}'.",
                    name=row.name,
                    boundary=footprint.boundary or "?",
                )
                remedy = _ASK + Text("Until then, type a factor in place of the file.")
                # What it leaves out is unknown, so its own size says nothing.
                yield misread(name, cause, remedy, at, stake=None)
            during = row.period if dataset.parts and row.period else system.study.period
            if cause := sum(_causes(row, footprint, during, system.sheet), NO_TEXT):
                yield doubt_if_at_stake(name, cause, _ASK, at, stake)


@rule
def suppliers_findings(system: ProductSystem) -> Iterator[Finding]:
    """A supplier's findings are its buyer's, each once. They keep their explanations, and name both studies' cells."""
    passed_on: dict[tuple[object, ...], Finding] = {}
    for dataset, value in _supplied_values(system).items():
        if footprint := study_behind(dataset):
            for found in footprint.findings:
                if "study" not in found.values:  # else it is from a further tier, and says so
                    found = _in_study(found, footprint.study.name)
                found = replace(
                    found,
                    id=f"{finding_id('supplier', dataset.name)}/{found.id}",
                    cell=dataset.cell("file"),
                    stake=found.stake and found.stake * system.share(value),
                )
                key = (found.values["study"], found.values["finding"], found.values["cell"], found.is_open_doubt)
                if (first := passed_on.setdefault(key, found)) is not found and first.stake and found.stake:
                    passed_on[key] = replace(first, stake=first.stake + found.stake)
    return iter(passed_on.values())


def _in_study(found: Finding, name: str) -> Finding:
    where = Text("{cell}: {body}", cell=found.cell.label, body=found.cause) if found.cell else found.cause
    origin = {"study": name, "finding": found.id, "cell": str(found.cell or found.cause.en)}
    cause = Text("In the study '{file}':", file=name) + where
    return replace(found, cause=cause, other_cells=(), values={**found.values, **origin})


def _causes(row: Dataset, footprint: SupplierFootprint, during: Period | None, sheet: Flowsheet) -> Iterator[Text]:
    # A footprint that is given for one period must have been valid then; any other, when the study is issued.
    issued = None if row.period else sheet.plant.study.settings.report_date or today()
    needed = max(filter(None, (during and during.last, issued)), default=None)
    if footprint.validity and needed and footprint.validity.last < needed:
        day = footprint.validity.last
        yield Text(
            "The footprint of '{name}' expired on {day}, before {needed}.", name=row.name, day=day, needed=needed
        )
    if footprint.is_withdrawn:
        yield Text("The supplier has withdrawn the footprint of '{name}'.", name=row.name)
    if footprint.is_forecast:
        yield Text("The footprint of '{name}' is a forecast.", name=row.name)
