"""The plant's own figures: as metered, with their formulas and balances, and per declared unit."""

from leadlca.flowsheet.amounts import title_of
from leadlca.flowsheet.contributions import KIND_LABELS, Contribution
from leadlca.flowsheet.graph import Activity, Linked
from leadlca.flowsheet.meters import UNMETERED
from leadlca.flowsheet.plant import BRINGING_CARBON, CarbonBalance, carbon_in
from leadlca.flowsheet.tracing import balances, entering_feed
from leadlca.grouping import grouped_by, summed
from leadlca.present.breakdowns import unit_score
from leadlca.present.document import NOTHING, Badge, Content, Described, Identifier, Paragraph, ResultTable, Words
from leadlca.present.wording import rounded, typed, with_unit
from leadlca.report.sections.factors import completes_a_factor, mass_basis
from leadlca.report.subject import ReportSubject, confidential
from leadlca.report.wording import (
    DATASET,
    FACTOR,
    FLOW,
    ITEM,
    PROCESS,
    ROW,
    SOURCE,
    STAGE,
    UNIT,
    Rows,
    amount_and_unit,
    cited_rows,
    header,
    headers,
    named,
    naming,
    total_row,
    unit_name,
)
from leadlca.rules.structure.parameters import formula_cells
from leadlca.study.booking import matchings
from leadlca.study.evidence import Quality
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow, Process, Transport
from leadlca.study.schema import Row
from leadlca.study.units import TONNE, reference_unit
from leadlca.study.vocabulary import ORIGINS, RECYCLED_ORIGINS, ROLES
from leadlca.study.what_if import Correlation, Parameter, ScenarioChange
from leadlca.text import NO_TEXT, Number, Text, capital, in_context, listed, percent, verbatim

_MOST_IGNORED = 200  # items
_AMOUNT, _FORMULA = header(Flow, "amount"), Text("Formula")


def _remarks(*words: object) -> Content:
    """Those that are given."""
    return listed(filter(None, words)) or NOTHING


def _assays(row: Flow) -> Content:
    grades = (
        f"{element} {grade * 100:.6g} %" if grade >= 0.01 else f"{element} {grade * 1e6:,.6g} g/t"
        for element, grade in row.assays.items()
    )
    return _remarks(*grades, row.moisture and Text("moisture {value} %", value=typed(row.moisture)))


@confidential
def site_data(subject: ReportSubject) -> Described:
    """Every row of the study that has an amount, process by process."""
    lead = Text("These are the period's totals as the study gives them, before any allocation.")
    if subject.sheet.reconciliation:
        lead = Text("These are the period's totals after reconciliation, and before any allocation.")
    yield lead + Text("Assays are of the dry material.")
    origin = Text("Origin or destination, source, note")
    columns = [header(Flow, "role"), FLOW, _AMOUNT, UNIT, Text("Assays"), origin, ROW]
    for process, flows in subject.plant.rows.items():
        rows: Rows = []
        for row in sorted((row for row in flows if row.amount), key=lambda row: list(ROLES).index(row.role)):
            remarks = _remarks(row.origin and ORIGINS.label(row.origin), row.counterparty, row.source, row.note)
            figures = *amount_and_unit(row), _assays(row)
            rows.append([ROLES.label(row.role), named(row), *figures, remarks, cited_rows(row.cell())])
        caption, note = Text("Inputs and outputs of {process}", process=process.name), verbatim(process.note)
        if process.source:
            note += Text("Source, unless a row names its own: {source}", source=process.source)
        yield ResultTable(caption, columns, rows, note=note).without_empty_columns()
    yield _main_meters(subject)


def _main_meters(subject: ReportSubject) -> ResultTable | None:
    rows: Rows = []
    for meter in subject.plant.meters:
        reading, metered = meter.reading.value, sum(part.value for part in meter.parts.values())
        figures = (typed(round(amount, 3)) for amount in (reading, metered, reading - metered))
        rows.append([title_of(meter.row), *figures, unit_name(meter.row.unit), cited_rows(meter.row.cell())])
    columns = [ITEM, in_context("of a meter", "Reading"), Text("In its rows"), capital(UNMETERED), UNIT, ROW]
    return ResultTable(Text("Main meters"), columns, rows) if rows else None


def ignored_items(subject: ReportSubject) -> Described:
    """What the ledgers hold for the period and no row takes. A verifier must see it to judge the cut-off."""
    study = subject.calculation.study
    sums = summed(
        ((match.ledger.name, line.item, line.unit), line.quantity)
        for match in matchings(study.ledgers, study.typed.flows, study.period)
        for line in match.export.postings(match.ignored)
    )
    if sums:
        yield Text("The study ignores some items of the plant's ledgers, as not belonging to its inventory.")
        rows = [[name, item, typed(round(amount, 6)), unit] for (name, item, unit), amount in sorted(sums.items())]
        cut = Text("The audit workbook lists all {count}.", count=len(rows))
        note = cut if len(rows) > _MOST_IGNORED else NO_TEXT
        columns = [Text("Ledger"), ITEM, _AMOUNT, UNIT]
        yield subject.unless_withheld(ResultTable(Text("Ignored items"), columns, rows[:_MOST_IGNORED], note=note))


@confidential
def transport(subject: ReportSubject) -> ResultTable | Text:
    if not (legs := subject.calculation.study.transport):
        return Text("The study lists no transport.")
    lines = (part.line for part in subject.calculation.contributions)
    carriers = {line.transport: subject.name_of(line.dataset) for line in lines if line.dataset}
    rows: Rows = []
    for leg in legs:
        carrier = _remarks(leg.dataset and carriers.get(leg, leg.dataset), leg.vehicle)
        fuel = NOTHING if leg.amount is None else f"{leg.fuel} {typed(leg.amount)} {leg.unit}"
        rows.append(
            [leg.process, leg.flow, carrier, typed(leg.distance), fuel, typed(leg.share), leg.source or NOTHING]
        )
    columns = [PROCESS, FLOW, DATASET, *headers(Transport, "distance", "fuel", "share"), SOURCE]
    return ResultTable(Text("Transport"), columns, rows).without_empty_columns()


def parameters(subject: ReportSubject) -> Described:
    study = subject.calculation.study
    if not study.parameters or subject.customer:
        return
    rows: Rows = []
    for row in study.parameters:
        value = rounded(row.value, 6) if row.formulas else typed(row.value)
        formula = Identifier(row.formulas["value"].formula.text) if row.formulas else NOTHING
        remarks = _remarks(row.uncertainty), _remarks(row.source, row.note)
        rows.append([Identifier(row.name), value, row.unit or NOTHING, formula, *remarks])
    columns = [*headers(Parameter, "name", "value"), UNIT, _FORMULA, header(Parameter, "uncertainty"), SOURCE]
    yield ResultTable(Text("Parameters"), columns, rows).without_empty_columns()
    if study.correlations:
        rows = [
            [Identifier(row.parameter), Identifier(row.other), typed(row.correlation)] for row in study.correlations
        ]
        columns = headers(Correlation, "parameter", "other", "correlation")
        yield ResultTable(Text("Correlations of the parameters"), columns, rows)
    if rows := [_formula_row(row, field) for row, field in formula_cells(study) if not isinstance(row, Parameter)]:
        columns = [ROW, ITEM, header(ScenarioChange, "header"), _FORMULA]
        yield ResultTable(Text("Figures that formulas give"), columns, rows)


def _formula_row(row: Row, field: str) -> list[Content]:
    item = listed([row.process, named(row)]) if isinstance(row, Flow) else title_of(row)
    return [row.cell().line, item, row.cell(field).column or NOTHING, Identifier(row.formulas[field].formula.text)]


def reasons(subject: ReportSubject) -> Described:
    """Each `reason` of the study, but for those of allocations and exclusions, which stand in their own tables."""
    study, lines = subject.calculation.study, [part.line for part in subject.calculation.lines]
    factors = dict.fromkeys(row for line in lines for row in (line.dataset, line.fuel) if row and not row.embedded)
    given: list[tuple[Words, Process | Flow | Dataset | Fuel | Quality]] = [
        *((process.name, process) for process in subject.plant.rows if process not in subject.sheet.allocations),
        *((with_unit(named(row), row.process), row) for row in study.flows),
        *((row.name, row) for row in factors),
        *((row.item, row) for row in study.quality),
    ]
    rows = [[name, row.reason, cited_rows(row.cell())] for name, row in given if row.reason]
    if rows and not subject.customer:
        columns = [ITEM, header(Flow, "reason"), ROW]
        yield ResultTable(Text("The author's reasons for the choice of data"), columns, rows)


def _activity_and_factor(subject: ReportSubject, part: Contribution) -> tuple[float, Words, float] | None:
    """A line's amount per kg of product, that amount's unit, and the kg CO2e of one such unit."""
    calculation, line = subject.calculation, part.line
    if line.dataset is None:
        if line.transport:
            return None  # the gases of a lorry's fuel, whose amount stands on the line of its supply
        unit = reference_unit(line.flow.unit) if subject.per.size == 1 else line.flow.unit  # few tonnes go into a kg
        amount = line.flow.base_amount / unit.size * calculation.carried(line.flow)
        return (amount, unit_name(unit), part.value / amount) if amount else None
    [(index, amount)] = part.amounts.items()
    node, score = calculation.table.nodes[index], unit_score(calculation, part, index)
    if isinstance(node, Linked):
        return amount * node.sign, node.unit.name, score * node.sign
    assert isinstance(node, Activity) and line.dataset.unit
    size = line.dataset.unit.per.size / node.unit.size
    return amount / size, line.dataset.unit.per.name + mass_basis(line.dataset), score * size


def _line(subject: ReportSubject, part: Contribution) -> list[Content]:
    line, found, kind = part.line, _activity_and_factor(subject, part), KIND_LABELS[part.line.kind]
    if line.dataset and (line.transport or line.dataset.share is not None or completes_a_factor(subject, line)):
        kind = listed([kind, subject.name_of(line.dataset)])
    data = [rounded(found[0] * subject.per.size), found[1], rounded(found[2])] if found else [NOTHING] * 3
    return [line.process.name, named(line.flow), kind, *data, subject.detailed(part.value)]


@confidential
def per_declared_unit(subject: ReportSubject) -> ResultTable:
    """Activity data x factor = emissions, for every line."""
    rows: Rows = []
    order = list(subject.calculation.processes)
    for label, parts in subject.by_stage.items():
        in_order = sorted(parts, key=lambda part: order.index(part.line.process.name))
        rows += ([capital(label), *_line(subject, part)] for part in in_order if part.value)
    columns = [STAGE, PROCESS, FLOW, Text("Kind"), Text("Activity data"), UNIT]
    columns += [with_unit(FACTOR, Text("kg CO2e/unit")), with_unit(Text("Emissions"), subject.unit)]
    caption = Text("Life-cycle inventory of {declared}", declared=subject.declared_unit)
    note = Text(
        "Activity data are per declared unit, after allocation, and negative for a credit. The factor of a "
        "direct emission takes in all of its gases."
    )
    return ResultTable(caption, columns, rows, [total_row(columns, subject.detailed(subject.footprint))], note)


def recycled_feed(subject: ReportSubject) -> Described:
    sheet, metal, share = subject.sheet, subject.metal, subject.calculation.recycled_share
    if (content := subject.calculation.recycled_content) is not None:
        yield Text(
            "The recycled content of {product} is {content}: the part of its own {metal} that came from "
            "pre-consumer, post-consumer and waste feed, followed through each process.",
            product=subject.product,
            content=percent(content),
            metal=metal,
        )
    if share is None:
        text = Text("The recycled share cannot be worked out: not all feed that enters has an assay of {metal}.")
    elif not share:
        text = Text("The recycled share of the feed is 0 %: none of its {metal} enters the works as scrap or waste.")
    else:
        text = Text(
            "The recycled share of the feed is {share}: the {metal} in recycled feed over that in all feed that "
            "enters the works, with internal returns in neither."
        )
    yield text.with_arguments(share=percent(share), metal=metal)
    rows: Rows = []
    for row in (row for row in entering_feed(sheet) if row.origin in RECYCLED_ORIGINS):
        supplied = sum(p.value for p in subject.contributions if p.line.flow is row and p.line.kind == "supply")
        mass = rounded(subject.system.tonnes_of([row], metal)) if metal in row.assays else NOTHING
        figures = [*amount_and_unit(row), _assays(row), mass, subject.detailed(supplied)]
        rows.append([named(row), ORIGINS.label(row.origin), *figures])
    columns = [FLOW, header(Flow, "origin"), _AMOUNT, UNIT, Text("Composition")]
    columns += [with_unit(metal, "t"), with_unit(Text("Supplier's emissions"), subject.unit)]
    note = Text("The supplier's emissions are those in {declared}.", declared=subject.declared_unit)
    yield subject.unless_withheld(ResultTable(Text("Bought recycled feed"), columns, rows, note=note)) if rows else None


@confidential
def metal_balance(subject: ReportSubject) -> ResultTable | Text:
    metal, tolerance = subject.plant.metal, subject.settings.balance_tolerance
    found = balances(subject.sheet, metal)
    rows: Rows = []
    for balance in (balance for balance in found if balance.assessed):
        sides = (rounded(kg / TONNE.size, 5) for kg in (balance.entering, balance.leaving))
        gap = Number(balance.gap * 100, f"{balance.gap * 100:z.2f}") if balance.entering else NOTHING
        outcome = Badge(Text("closes"), "good") if balance.closes(tolerance) else Badge(Text("does not close"), "bad")
        rows.append([balance.process.name, *sides, gap, outcome])
    if not rows:
        return Text("No balance of {metal} can be drawn up, as no process has assays on both sides.", metal=metal)
    columns = [PROCESS, Text("In (t)"), Text("Out (t)"), Text("Gap (%)"), Text("Outcome")]
    others = (balance.process.name for balance in found if not balance.assessed)
    note = Text("The tolerance, {value} %, is a setting of leadlca and not the standard's.", value=typed(tolerance))
    if subject.sheet.reconciliation:
        note += Text("The figures are reconciled, so that a closed balance is no test of them.")
    note += naming(Text("Without assays on both sides: {names}."), others)
    return ResultTable(Text("Balance of {metal}", metal=metal), columns, rows, note=note)


def carbon_balance(subject: ReportSubject) -> Described:
    if not (released := [row for row in subject.plant.flows if isinstance(row, CarbonBalance)]):
        return
    yield Text(
        "The carbon of feed and materials, such as plastics, is counted by a balance in: {names}. What enters "
        "and is not found in the products and wastes leaves as CO2, beside that of the fuels:",
        names=listed(row.process for row in released),
    )
    yield Paragraph("E = (Cin − Cout) × 44/12", "formula")
    columns: list[Words] = [FLOW, Text("Direction"), "C (%)", Text("Biogenic (%)"), Text("Carbon (t)")]
    for process, gases in grouped_by(released, lambda row: row.owner).items():
        rows: Rows = []
        left = 0.0
        assayed = (row for row in gases[0].assayed if row.amount)
        for row in sorted(assayed, key=lambda row: row.role not in BRINGING_CARBON):
            side, sign = (Text("in"), 1) if row.role in BRINGING_CARBON else (Text("out"), -1)
            mass = sign * carbon_in(row, subject.plant.lookup).value
            rows.append([named(row), side, rounded(row.assays["C"] * 100), typed(row.biogenic), rounded(mass)])
            left += mass
        totals = [total_row(columns, rounded(left), Text("In less out"))]
        for gas in gases:
            label = with_unit(Text("Released as {gas}", gas=gas.name), "t")
            totals.append(total_row(columns, rounded(gas.amount), label))
        caption = Text("Carbon balance of {process}", process=process.name)
        yield subject.unless_withheld(ResultTable(caption, columns, rows, totals))
