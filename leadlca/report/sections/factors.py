"""The factors that the study uses, each with its source, and the quality of the data in each standard's terms."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from leadlca.flowsheet.contributions import Contribution
from leadlca.flowsheet.graph import Line, Linked
from leadlca.grouping import grouped_by, summed
from leadlca.present.document import NOTHING, Content, Described, ResultTable, Words
from leadlca.present.provenance import citation, link_source
from leadlca.present.wording import percentage, rounded, typed, with_unit
from leadlca.report.subject import ReportSubject, confidential
from leadlca.report.wording import (
    DATASET,
    FACTOR,
    FLOW,
    ITEM,
    NOT_STATED,
    OF_GROSS,
    SHARE,
    SOURCE,
    UNIT,
    Rows,
    header,
    in_words,
    naming,
    unit_name,
    with_references,
)
from leadlca.rules.factors.quality import RatedItem
from leadlca.standards.ratings import CRITERIA, is_elsewhere
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import Row
from leadlca.study.substances import CH4, N2O
from leadlca.study.vocabulary import DATA_KINDS, GRADES, TIERS
from leadlca.text import NO_TEXT, Number, Text, capital, in_context, listed, percent

_CO2_FIELDS = ("carbon", "oxidation", "co2_per_gj", "co2_per_unit")
_FUEL_FIELDS = ("ncv", *_CO2_FIELDS, "ch4_per_gj", "n2o_per_gj", "biogenic")


def by_dataset(parts: Iterable[Contribution]) -> dict[Dataset, list[Contribution]]:
    return {row: uses for row, uses in grouped_by(parts, lambda part: part.line.dataset).items() if row}


def source_of(*rows: Row) -> Words:
    """The source of the first row that names one."""
    return next((citation(row.source) if row.embedded else row.source for row in rows if row.source), NOT_STATED)


def factor_of(subject: ReportSubject, dataset: Dataset, use: Contribution) -> tuple[Content, Words, Words]:
    """A data set's factor, the factor's unit, and its source. A link's are those of the linked activity."""
    [index], table = use.amounts, subject.calculation.table
    node, score = table.nodes[index], float(subject.calculation.solution.scores[index])
    if isinstance(node, Linked):
        return rounded(score * node.sign), f"kg CO2e/{node.unit}", link_source(node, dataset.source)
    factor = rounded(score) if index in table.joined else typed(dataset.factor)
    return factor, f"{dataset.unit}{mass_basis(dataset)}", source_of(dataset)


def mass_basis(dataset: Dataset) -> str:
    """What follows the unit of a factor that is not per unit as weighed."""
    return "" if dataset.per == "as weighed" else f" {dataset.per}"


def _data_kind(dataset: Dataset) -> Text:
    """A supplier's figure is primary only as far as the supplier's own data are."""
    if dataset.primary_share == (dataset.data == "primary"):
        return DATA_KINDS.label(dataset.data)
    return Text("{share} primary", share=percent(dataset.primary_share))


def _burdens(subject: ReportSubject) -> defaultdict[Dataset | Process, float]:
    """Of each data set, and of each process's own data. The credits that a supplier took are no part of its burden."""
    counted = (*(part for part in subject.contributions if part.line.kind != "credit"), *subject.own_credits)
    return defaultdict(float, summed((part.line.dataset or part.line.process, part.value) for part in counted))


@confidential
def datasets(subject: ReportSubject) -> ResultTable | Text:
    if not (used := by_dataset(subject.contributions)):
        return Text("The result rests on no data set.")
    burdens = _burdens(subject)
    rows: Rows = []
    for dataset in sorted(used, key=lambda dataset: -abs(burdens[dataset])):
        factor, unit, source = factor_of(subject, dataset, used[dataset][0])
        stands_for = listed(filter(None, (dataset.place, dataset.year, dataset.technology)))
        name = Text("{name}{mark}", name=subject.name_of(dataset), mark="\u00a0*" * dataset.embedded)
        share = subject.share(burdens[dataset])
        rows.append([name, factor, unit, _data_kind(dataset), stands_for or NOT_STATED, source, share])
    columns = [DATASET, FACTOR, UNIT, header(Dataset, "data"), Text("Place, year, technology"), SOURCE, SHARE]
    embedded = Text("* A generic screening value, not the supplier's own.") + OF_GROSS
    note = embedded if any(row.embedded for row in used) else OF_GROSS
    return with_references(ResultTable(Text("Data sets"), columns, rows, note=note))


def uncounted_gases(subject: ReportSubject) -> Text:
    """Names what is burnt with no factor for CH4 or N2O, in a process that has no row of that gas either."""
    if subject.profile.only_co2:
        return NO_TEXT
    direct = [part for part in subject.contributions if part.line.kind == "direct"]
    burnt = [part.line for part in direct if part.value and part.line.flow.role in ("fuel", "reductant")]
    measured = {(part.line.process, gas) for part in direct if part.line.flow.role == "emission" for gas in part.gases}
    gases_by_fuels: dict[Text, list[str]] = defaultdict(list)
    for gas, factor in ((CH4, "ch4_per_gj"), (N2O, "n2o_per_gj")):
        lacking = (line for line in burnt if getattr(line.fuel, factor, None) is None)
        if names := listed(line.flow.name for line in lacking if (line.process, gas) not in measured):
            gases_by_fuels[names].append(gas)
    sentence = Text(
        "The factors used for {names} lack {gases}: any such emission from burning {names:it|them} is not counted."
    )
    said = (sentence.with_arguments(names=names, gases=in_words(gases)) for names, gases in gases_by_fuels.items())
    return sum(said, NO_TEXT)


def fuels(subject: ReportSubject) -> Described:
    yield Text(
        "CO2 from a fuel, reductant or carbonate is its dry mass × carbon content × 44/12 where the carbon is "
        "assayed. Otherwise it follows from the fuel's parameters."
    )
    measured = (row.name for row in subject.plant.flows if row.measured)
    yield naming(Text("The gases are measured for: {names}."), measured)
    direct = [part.line for part in subject.contributions if part.line.dataset is None]
    if assayed := [line for line in direct if "C" in line.flow.assays and not line.transport]:
        yield _assayed_carbon(subject, [line.flow for line in assayed])
    # Of a fuel whose carbon is assayed wherever it is used, the default CO2 factor plays no part.
    by_default = {line.fuel for line in direct if line not in assayed}
    units = ((line.fuel, (line.transport or line.flow).unit) for line in direct)
    converted = {fuel for fuel, unit in units if fuel and unit and "volume" in {unit.dimension} ^ {fuel.unit.dimension}}
    used = {}
    for fuel in filter(None, (line.fuel for line in direct)):
        applied = [name for name in _FUEL_FIELDS if fuel in by_default or name not in _CO2_FIELDS]
        applied += ["density"] * (fuel in converted)
        used[fuel] = {name: getattr(fuel, name) for name in applied if getattr(fuel, name)}
    fields = [name for name in (*_FUEL_FIELDS, "density") if any(name in values for values in used.values())]
    rows: Rows = []
    for fuel in filter(used.get, used):
        is_private = subject.customer and not fuel.embedded  # a typed source may be an invoice
        source = Text("the study's own") if is_private else source_of(fuel)
        rows.append([subject.name_of(fuel), unit_name(fuel.unit), *map(typed, map(used[fuel].get, fields)), source])
    columns = [header(Fuel, "name"), UNIT, *(header(Fuel, name) for name in fields), SOURCE]
    yield with_references(ResultTable(Text("Parameters of fuel combustion"), columns, rows)) if rows else None


def _assayed_carbon(subject: ReportSubject, flows: Iterable[Flow]) -> ResultTable:
    """t CO2 per t as weighed = carbon content x (1 - moisture) x 44/12."""
    distinct = dict.fromkeys((subject.flow_name(row), row.assays["C"], row.moisture or 0) for row in flows)
    columns = [FLOW, Text("Carbon, dry (%)"), Text("Moisture (%)"), Text("Factor used (t CO2/t as weighed)")]
    rows = [
        [name, typed(carbon * 100), typed(moisture or None), rounded(carbon * (1 - moisture / 100) * 44 / 12)]
        for name, carbon, moisture in distinct
    ]
    return ResultTable(Text("CO2 factors from assayed carbon"), columns, rows)


def completes_a_factor(subject: ReportSubject, line: Line) -> bool:
    """Whether a line adds what a combustion-only factor leaves out."""
    return subject.system.rated_as(line) is not line.dataset


def electricity(subject: ReportSubject) -> Described:
    streams = [s for s in subject.sheet.streams.values() if any(row.role == "electricity" for row in s.used)]
    makers = (subject.plant.process_of[row].name for stream in streams for row in stream.made)
    yield naming(Text("Power generated on the site ({names}) carries the burden of its generation."), makers)
    supplies = (part for part in subject.contributions if part.line.kind == "supply")
    power = [part for part in supplies if part.line.flow.role == "electricity"]
    if not (bought := by_dataset(part for part in power if not completes_a_factor(subject, part.line))):
        yield Text("The product carries no bought electricity.")
        return

    def energy(dataset: Dataset) -> float:
        rows = (part.line.flow for part in bought[dataset])
        in_all = sum(row.base_amount * subject.calculation.carried(row) for row in rows)
        return in_all if dataset.share is None else in_all * dataset.share / 100

    whole = sum(map(energy, bought))
    rows: Rows = []
    for dataset, uses in bought.items():
        factor, unit, source = factor_of(subject, dataset, uses[0])
        tier = TIERS.label(dataset.tier) if dataset.tier else NOT_STATED
        mix = percentage(energy(dataset) / whole if whole else None)
        rows.append([subject.name_of(dataset), tier, mix, factor, unit, str(dataset.year or NOTHING), source])
    columns = [DATASET, header(Dataset, "tier"), with_unit(Text("Part of the mix"), "%"), FACTOR, UNIT]
    table = ResultTable(Text("The mix of bought electricity"), [*columns, header(Dataset, "year"), SOURCE], rows)
    # With the factor, scope 2 would give the consumption.
    yield table.with_columns(range(3)) if subject.customer else table
    yield naming(
        Text("These factors cover combustion at the power station only, without the supply of its fuel: {names}."),
        (subject.name_of(dataset) for dataset in bought if dataset.scope == "combustion"),
    )
    added = by_dataset(part for part in power if part.value and completes_a_factor(subject, part.line))
    why = Text("That supply, and any building of power stations, is added from these data sets: {names}.")
    yield naming(why, map(subject.name_of, added))
    for case in (case for case in subject.choices if case.kind == "electricity"):
        if case.footprint is not None:
            text = Text(
                "With the grid's consumption mix for all bought electricity (location-based), the footprint "
                "is {value}.",
                value=subject.quantity(case.footprint, 4),
            )
            yield text if subject.customer else text + case.note
        elif not subject.customer:
            yield Text("There is no location-based result.") + case.note


def primary_and_secondary(subject: ReportSubject) -> Text:
    text = Text("Primary data are the plant's own measurements and its suppliers' own factors; all else is secondary.")
    if (share := subject.conformity.quality.primary_share) is not None:
        text += Text(
            "Primary data give {primary} of the emissions, and secondary data {secondary}.",
            primary=percent(share),
            secondary=percent(1 - share),
        )
        if subject.credits:
            text += Text(
                "Here, and wherever data are weighed by their kind or quality, a credit counts as an emission."
            )
    return text


def _rated(
    subject: ReportSubject,
    items: Sequence[RatedItem],
    columns: Sequence[Words],
    cells: Callable[[RatedItem], list[Content]],
) -> ResultTable | None:
    """A table of data sets and of the processes' own data, each with the cells of its rating."""
    burdens = _burdens(subject)
    rows: Rows = []
    for item in items:
        if isinstance(item.row, Dataset):
            name, kind = subject.name_of(item.row), _data_kind(item.row)
        else:
            name, kind = Text("Site data of {name}", name=item.name), DATA_KINDS.label(item.data)
        rows.append([name, kind, subject.share(burdens[item.row]), *cells(item)])
    columns = [ITEM, in_context("of data", "Kind"), SHARE, *columns]
    note = OF_GROSS + Text("A dash marks what the study gives no way to rate.")
    return ResultTable(Text("Assessment of data quality"), columns, rows, note=note) if rows else None


def scores(subject: ReportSubject) -> Described:
    def cells(item: RatedItem) -> list[Content]:
        dqr = item.rating.dqr
        return [*map(typed, item.rating.scores.values()), NOTHING if dqr is None else Number(dqr, f"{dqr:.2f}")]

    quality = subject.conformity.quality
    if not quality.secondary:
        return [Text("No secondary data need a rating.")]
    text = Text(
        "Secondary data are scored from 1 (best) to 5 for technology (TeR), place (GeR) and time (TiR). A data "
        "set's rating (DQR) is the mean of the three, and the overall DQR weights these by contribution (Annex B)."
    )
    if quality.dqr is None:
        text += Text("There is no overall DQR, as some data sets lack a score.")
    else:
        text += Text("The overall DQR is {dqr}.", dqr=f"{quality.dqr:.2f}")
    return text, subject.unless_withheld(_rated(subject, quality.secondary, [*quality.scores, "DQR"], cells))


def grades(subject: ReportSubject) -> Described:
    def cells(item: RatedItem) -> list[Content]:
        return [GRADES.label(grade) if (grade := item.rating.grades[key]) else NOTHING for key in CRITERIA]

    yield Text("The data are graded very good, good, fair or poor on five criteria. The grades are not averaged.")
    columns = list(map(capital, CRITERIA.values()))
    yield subject.unless_withheld(_rated(subject, subject.conformity.quality.items, columns, cells))


def representativeness(subject: ReportSubject) -> Described:
    """Describe the secondary data in words, for a standard that has no scale of its own."""
    if not (secondary := subject.conformity.quality.secondary):
        return [Text("The result rests on no secondary data.")]
    system, burdens, rows = subject.system, _burdens(subject), []
    for row in (item.row for item in secondary if isinstance(item.row, Dataset)):
        time, where = NOT_STATED, NOT_STATED
        if (age := system.age(row)) is not None:
            time = Text("{age} years old", age=age) if age > 1 else Text("current")
        if place := row.place:
            where = Text("covers the plant ({place})", place=place)
            if row.supplier:
                where = Text("the supplier's own ({place})", place=place)
            elif is_elsewhere(place, system.country_using(row)):
                where = Text("elsewhere ({place})", place=place)
        unnamed = Text("generic") if row.embedded else NOT_STATED
        technology = Text("a stand-in") if row.basis == "proxy" else row.technology or unnamed
        rows.append([subject.name_of(row), subject.share(burdens[row]), time, where, technology])
    columns = [DATASET, SHARE, in_context("representativeness", "Time"), in_context("representativeness", "Place")]
    columns.append(in_context("representativeness", "Technology"))
    lead = Text("Secondary data are compared with the plant by their time, place and technology.")
    table = ResultTable(Text("Representativeness of the secondary data"), columns, rows, note=OF_GROSS)
    return lead, subject.unless_withheld(table)
