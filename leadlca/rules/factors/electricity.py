"""The factors of bought and own power: their tier, scope, age and country, and the contracts behind them."""

from collections.abc import Iterator, Sequence
from typing import Any

from leadlca.defaults import is_screening
from leadlca.findings import Finding, Unreadable
from leadlca.flowsheet.claims import claims
from leadlca.flowsheet.graph import Line
from leadlca.grouping import grouped_by
from leadlca.rules.contents import kwh_in, kwh_of
from leadlca.rules.factors.twins import GRID_TIERS, GRIDS
from leadlca.rules.factors.unused import unasked
from leadlca.rules.registry import clause, rule
from leadlca.rules.system import ProductSystem, factor_per
from leadlca.rules.verdicts import breach, cells_of, doubt, finding_id, missing, names, passed, remark
from leadlca.standards import topics
from leadlca.standards.ratings import is_elsewhere
from leadlca.study.countries import parse_country
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow, Process
from leadlca.study.units import KWH
from leadlca.study.vocabulary import INPUT_ROLES, TIERS
from leadlca.text import Text, in_context, listed

_LARGE_CLAIM = 0.1  # of the result; a roof of solar panels stays below it


def supplies(system: ProductSystem, *tiers: str) -> list[Dataset]:
    """The data sets of bought electricity; with `tiers`, those of these tiers."""
    used = system.datasets_of(system.bought("electricity"))
    return [dataset for dataset in used if not tiers or dataset.tier in tiers]


@clause("electricity/tier")
def hierarchy(system: ProductSystem) -> Iterator[Finding]:
    used = supplies(system)
    if blank := [dataset for dataset in used if not dataset.tier]:
        tiers = listed(map(TIERS.label, TIERS))
        found = Text("{rows} {rows:has|have} no place in the order of electricity factors.", rows=system.names(blank))
        yield missing(found, Text("Fill in 'tier': {tiers}.", tiers=tiers), cells_of(blank, "tier"))
    if generic := [row for row in used if is_screening(row) and row.tier not in ("residual mix", "grid mix")]:
        found = Text("{rows} {rows:stands|stand} in for the supplier's own factor.", rows=system.names(generic))
        yield remark(found, Text("Ask the supplier for its life-cycle figure."), generic)
    own_rows = _own_power(system)
    average = [dataset for dataset in system.datasets_of(own_rows) if dataset.tier == "grid mix"]
    of_suppliers = set(used).difference(system.datasets_of(own_rows))
    residuals = [row for row in system.study.datasets if row.tier == "residual mix" and row not in of_suppliers]
    country = system.country_using(average[0]) if average else system.settings.country
    at_hand = [dataset for dataset in residuals if not is_elsewhere(dataset.place, country)]
    published = system.defaults.residual_mix(country) if country else None
    if average and (residual := next(iter(at_hand), published)):
        found = Text(
            "{rows} {rows:is|are} an average mix, and a residual mix, such as '{residual}', comes before it.",
            rows=system.names(average),
            residual=system.term(residual),
        )
        yield (breach if at_hand else remark)(found, Text("Use the residual mix."), cells_of(own_rows, "dataset"))
    elif used and not blank:
        said = listed(Text("'{name}' ({tier})", name=system.name_of(row), tier=TIERS.label(row.tier)) for row in used)
        found = Text("Bought power takes {said}.", said=said)
        yield passed(found, tiers={dataset.name: dataset.tier for dataset in used})


def _recovers_heat(system: ProductSystem, maker: Process) -> bool:
    """Whether a generator runs on waste heat. Its power is then rightly free: the furnace keeps the burden."""
    inputs = system.plant.live(maker, *INPUT_ROLES)
    return any(row.role in ("feed", "heat") or system.end(row).kind == "internal" for row in inputs)


def _is_unburdened(system: ProductSystem, row: Flow) -> bool:
    if (stream := system.stream(row)) is None:
        return any(map(system.is_zero, system.mix(row)))
    for maker in (system.process_of[made] for made in stream.made):
        renewable = topics.RENEWABLES.named_in(row.name) or topics.RENEWABLES.named_in(maker.name)
        if _recovers_heat(system, maker) and not renewable:
            continue
        if stream.node.kind != "internal":
            made = (index for index, activity in enumerate(system.sheet.table.activities) if activity.process is maker)
            free = any(abs(system.scores[index]) < 1e-12 for index in made)
        else:  # the process that a generator serves bears its rows, if it has any; a furnace's rows are its own
            own = (value for line, value in system.own_lines.items() if system.process_of[line.flow] is maker)
            free = bool(system.plant.live(maker, "feed")) or not any(own)
        if free:
            return True
    return False


@clause("electricity/zero")
def never_zero(system: ProductSystem) -> Iterator[Finding]:
    rows = system.rows("electricity")
    if zero := [row for row in rows if _is_unburdened(system, row)]:
        found = Text(
            "{rows} {rows:counts|count} as zero, and even renewable power has a life-cycle burden.", rows=names(zero)
        )
        yield breach(found, Text("Give it a life-cycle factor, such as 'solar power' or 'wind power'."), zero)
    elif rows:
        yield passed(Text("No electricity counts as zero."))


@clause("electricity/scope")
def life_cycle_scope(system: ProductSystem) -> Iterator[Finding]:
    used = system.datasets_of(system.bought(*system.requirements.life_cycle_energy))
    carriers = system.datasets_of(system.bought("material"))  # compressed air, cooling water
    stack = [dataset for dataset in dict.fromkeys((*used, *carriers)) if dataset.scope == "combustion"]
    unknown = [dataset for dataset in used if not dataset.scope and not dataset.is_link]
    if stack:
        found = Text(
            "{rows} {rows:counts|count} combustion only, so the fuel's supply is added as an estimate.",
            rows=system.names(stack),
        )
        yield remark(found, Text("Prefer a factor with the fuel's supply and the network's losses."), stack)
    if unknown:
        found = Text("It is not said whether {rows} {rows:covers|cover} the life cycle.", rows=system.names(unknown))
        if any(dataset.unit and dataset.unit.of == "CO2" for dataset in unknown):
            found += Text("A factor in CO2, not CO2e, usually counts combustion only.")
        remedy = Text("Fill in 'scope': life-cycle or combustion.")
        yield missing(found, remedy, cells_of(unknown, "scope"))
    if used and not (stack or unknown):
        yield passed(Text("{rows} {rows:covers|cover} the life cycle.", rows=system.names(used)))


@clause("electricity/grid")
def regional_grid(system: ProductSystem) -> Iterator[Finding]:
    used = supplies(system)
    remedy = Text("Use the regional grid's average CO2 factor, with the tier 'grid mix'.")
    if other := [dataset for dataset in used if dataset.tier not in ("", "grid mix")]:
        yield breach(Text("{rows} {rows:is|are} not a grid average.", rows=system.names(other)), remedy, other)
    if blank := [dataset for dataset in used if not dataset.tier]:
        found = Text("It is not said whether {rows} {rows:is|are} a grid average.", rows=system.names(blank))
        yield missing(found, remedy, cells_of(blank, "tier"))
    if wide := [dataset for dataset in used if dataset.scope == "life-cycle"]:
        yield remark(Text("{rows} {rows:includes|include} the upstream.", rows=system.names(wide)), remedy, wide)
    if used and not (other or blank or wide):
        yield passed(Text("Bought power takes the grid average {rows}.", rows=system.names(used)))


@clause("electricity/age")
def age(system: ProductSystem) -> Iterator[Finding]:
    year = system.settings.reference_year
    for dataset in supplies(system) if year else ():
        name, years, at = system.name_of(dataset), system.age(dataset), [dataset.cell("year")]
        values: dict[str, Any] = {"dataset": dataset.name, "age": years}
        if years is not None:
            found = Text(
                "The electricity factor '{name}' is {age}: of {factor_year}, for data of {year}.",
                name=name,
                age=_age(years, newer=(dataset.year or 0) > (year or 0)),
                factor_year=dataset.year,
                year=year,
            )
            remedy, is_old = (
                Text("Use the published factor nearest to that year."),
                years >= system.requirements.data_years,
            )
            yield remark(found, remedy, at, **values) if is_old else passed(found, **values)
        elif not dataset.is_link:
            found = Text("The electricity factor '{name}' has no year.", name=name)
            yield remark(found, Text("Fill in 'year'."), at, **values)


def _age(years: int, *, newer: bool) -> Text:
    span = Text("{years} {years:year|years}", years=years)
    if newer:
        return Text("{span} newer than the data", span=span)
    return Text("{span} old", span=span) if years else in_context("of a factor", "current")


def _place(dataset: Dataset) -> str:
    """A data set's geography, as a code if it names a country."""
    place = dataset.place
    try:
        return parse_country(place) if place else place
    except Unreadable:
        return place


@rule
def foreign_grids(system: ProductSystem) -> Iterator[Finding]:
    """A supplier's process may well stand abroad, and a technology's factor has no country."""

    def if_foreign(line: Line) -> tuple[Dataset, str] | None:
        own, row, country = line.dataset, line.flow, system.plant.country(line.process)
        if not (own and own in system.mix(row) and row.role == "electricity" and line.process.control == "own"):
            return None
        is_grid = system.category(own) in GRIDS if own.embedded else own.tier in GRID_TIERS
        return (own, country) if is_grid and is_elsewhere(_place(own), country) and system.carried(row) else None

    for (own, country), lines in system.lines_by(if_foreign).items():
        place, home = _place(own), system.defaults.grid(country)
        found = Text(
            "The power of {processes} takes '{name}', a grid of {place}, but the plant is in {country}.",
            processes=names(line.process for line in lines),
            name=system.term(own),
            place=place,
            country=country,
        )
        remedy = Text("Use its own country's grid, or correct the key 'country'.")
        if home:
            remedy += Text(
                "'{name}' has {factor:g} {unit}.", name=system.term(home), factor=home.factor, unit=home.unit
            )
        cells = tuple(line.flow.cell("dataset") for line in lines)
        stake = system.share(system.total(lines))
        yield doubt(finding_id("foreign grid", country, place), found, remedy, cells, figure=100 * stake, stake=stake)


def _stake_against(system: ProductSystem, rows: Sequence[Flow], other: Dataset | None) -> float:
    """How far the result would move if these rows of power took another factor per kWh."""
    if other is None or (per_kwh := factor_per(other, KWH)) is None:
        return 0.0
    return system.share(sum(kwh_of(system, r) * system.carried(r) * per_kwh - system.value_of(r) for r in rows))


def _part_of_plant(system: ProductSystem, row: Flow) -> float:
    """The burden of the output that takes all of a row, as a part of that of the whole plant."""
    whole = sum(term.amount.value * system.scores[term.node] for term in system.sheet.table.totals if term.arises)
    carried = system.carried(row)
    return min(1.0, system.footprint / carried / whole) if carried and whole > 0 and system.footprint > 0 else 1.0


def _own_power(system: ProductSystem) -> list[Flow]:
    return [row for row in system.bought("electricity") if system.process_of[row].control == "own"]


@rule
def power_without_contract(system: ProductSystem) -> Iterator[Finding]:
    """Renewable power that nothing backs: no attestation, source or reason. A what-if needs no contract yet."""
    if system.calculation.scenarios or any(map(system.attests, ("electricity contracts", "direct line"))):
        return

    def is_bare_claim(dataset: Dataset) -> bool:
        if dataset.embedded:
            return system.category(dataset) == "technology" and topics.RENEWABLES.named_in(dataset.name)
        return dataset.tier == "supplier product" and not (dataset.source or dataset.reason or dataset.file)

    rows = [row for row in _own_power(system) if any(map(is_bare_claim, system.mix(row))) and not row.reason]
    named, stake = set(claims(system.sheet)), 0.0
    for country, own in grouped_by(rows, lambda row: system.plant.country(system.process_of[row])).items():
        grid = system.defaults.grid(country)
        stake += _stake_against(system, [row for row in own if row not in named], grid)
        # A claim is named wherever it is shown, but the physical footprint beside it rests on that power too.
        stake += sum(_stake_against(system, [row], grid) * _part_of_plant(system, row) for row in own if row in named)
    if stake > _LARGE_CLAIM:
        claimed = system.names(dataset for dataset in system.datasets_of(rows) if is_bare_claim(dataset))
        cause = Text("Bought power takes {names} in place of the grid, and no contract is named.", names=claimed)
        remedy = Text("Name the contract or the line under 'reason', or attest it. Else use the grid's data set.")
        mwh = kwh_in(system, rows) / 1000
        yield doubt("no-contract", cause, remedy, cells_of(rows, "reason"), figure=mwh, stake=stake)


@rule
def unused_direct_line(system: ProductSystem) -> Iterator[Finding]:
    """The standards put a direct line before the grid, so one that is listed and never used was probably forgotten."""
    direct = (row for row in system.study.typed.datasets if row.tier == "direct line")
    rows = [row for row in _own_power(system) if all(dataset.tier == "grid mix" for dataset in system.mix(row))]
    for line in unasked(system, direct):
        if (stake := _stake_against(system, rows, line)) > _LARGE_CLAIM:
            cause = Text("The study lists the direct line '{name}', but all its power takes the grid.", name=line.name)
            remedy = Text("Name it as the data set of the power that it brings, or delete its row.")
            at = [*(row.cell("dataset") for row in rows), line.cell("name")]
            yield doubt(finding_id("unused line", line.name), cause, remedy, at, figure=100 * stake, stake=stake)
