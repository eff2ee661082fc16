"""The plant's own figures: as metered, and per declared unit."""

from leadlca.flowsheet.balance import balances, contained
from leadlca.flowsheet.exchanges import Activity, Linked
from leadlca.flowsheet.recycled import entering_feed
from leadlca.footprint.contributions import Contribution
from leadlca.footprint.summary import KIND_LABELS, percent
from leadlca.report.document import NOTHING, Badge, Content, Facts, Paragraph, Table, Words
from leadlca.report.sections.basics import declared_unit
from leadlca.report.sections.scope import PERIOD, period_of
from leadlca.report.subject import WITHHELD, Blocks, Subject, confidential
from leadlca.report.wording import (
    DATASET,
    FLOW,
    PROCESS,
    SOURCE,
    STAGE,
    TOTAL,
    UNIT,
    capital,
    fill,
    header,
    listed,
    percentage,
    rounded,
    typed,
    with_unit,
)
from leadlca.study.rows import Flow, Transport
from leadlca.study.settings import Settings
from leadlca.study.units import TONNE, reference_unit
from leadlca.study.vocabulary import ORIGINS, RECYCLED_ORIGINS, ROLES
from leadlca.text import NO_TEXT, Text, verbatim

ACTIVITY_DATA, FACTOR = Text("Activity data", "活动数据"), Text("Emission factor", "排放因子")


def named(row: Flow) -> Words:
    return with_unit(row.name, row.id) if row.id else row.name


def assays(row: Flow) -> Content:
    found: list[Words] = [
        f"{element} {grade * 100:.6g} %" if grade >= 0.01 else f"{element} {grade * 1e6:,.6g} g/t"
        for element, grade in row.assays.items()
    ]
    if row.moisture:
        found.append(fill("moisture {value} %", "水分 {value} %", value=typed(row.moisture)))
    return listed(found) or NOTHING


@confidential
def site_data(subject: Subject) -> Blocks:
    """Every row of the study, process by process."""
    yield Paragraph(
        Text(
            "These are the period's totals as the study gives them, before any allocation. Assays are of the dry "
            "material.",
            "以下为研究所填统计期内未经分配的总量，品位按干基计。",
        )
    )
    for process, flows in subject.calculation.sheet.plant.rows.items():
        ordered = sorted(flows, key=lambda row: list(ROLES).index(row.role))
        rows = [
            [
                ROLES.label(r.role),
                named(r),
                typed(r.amount),
                r.unit.name,
                assays(r),
                listed(filter(None, (r.origin and ORIGINS.label(r.origin), r.counterparty, r.source, r.note)))
                or NOTHING,
                r.cell().line,
            ]
            for r in ordered
        ]
        columns = [
            header(Flow, "role"),
            FLOW,
            header(Flow, "amount"),
            UNIT,
            Text("Assays", "品位"),
            Text("Origin or destination, source, note", "来源或去向、数据来源、备注"),
            Text("Row", "所在行"),
        ]
        caption = fill("Inputs and outputs of {process}", "{process}的输入与输出", process=process.name)
        note = verbatim(process.note)
        if process.source:
            note += fill(
                "Source, unless a row names its own: {source}",
                "未另注明者，数据来源为：{source}",
                source=process.source,
            )
        yield Table(caption, columns, rows, note=note)


def form_heading(subject: Subject) -> Blocks:
    rows: list[tuple[Words, Content]] = [
        (header(Settings, name), subject.wanted(name)) for name in ("author", "report_date", "address")
    ]
    yield Facts([*rows, (PERIOD, period_of(subject))])


def activity_and_factor(subject: Subject, part: Contribution) -> tuple[float, str, float] | None:
    """A line's amount per kg of product, that amount's unit, and the kg CO2e of one such unit."""
    calculation, line = subject.calculation, part.line
    if line.dataset is None:
        if line.transport:
            return None  # the gases of a lorry's fuel, whose amount stands on the line of its supply
        unit = reference_unit(line.flow.unit) if subject.per.size == 1 else line.flow.unit  # few tonnes go into a kg
        amount = line.flow.amount * line.flow.unit.size / unit.size * calculation.carried(line.flow)
        return (amount, unit.name, part.value / amount) if amount else None
    [(index, amount)] = part.amounts.items()
    node, score = calculation.table.nodes[index], float(calculation.solution.scores[index])
    if isinstance(node, Linked):
        return amount * node.sign, node.unit.name, score * node.sign
    assert isinstance(node, Activity) and line.dataset.unit
    size = line.dataset.unit.per.size / node.unit.size
    basis = "" if line.dataset.per == "as weighed" else f" {line.dataset.per}"
    return amount / size, line.dataset.unit.per.name + basis, score * size


@confidential
def per_declared_unit(subject: Subject) -> Blocks:
    """Activity data x factor = emissions, for every line."""
    rows: list[list[Content]] = []
    order = list(subject.calculation.processes)
    for label, parts in subject.by_stage.items():
        for part in sorted(parts, key=lambda part: order.index(part.line.process.name)):
            line, found = part.line, activity_and_factor(subject, part)
            mixed = line.dataset and (line.transport or line.dataset.share is not None)
            kind = listed(
                [KIND_LABELS[line.kind], *([subject.name_of(line.dataset)] if line.dataset and mixed else [])]
            )
            data = [rounded(found[0] * subject.per.size), found[1], rounded(found[2])] if found else [NOTHING] * 3
            rows.append(
                [capital(label), line.process.name, named(line.flow), kind, *data, subject.detailed(part.value)]
            )
    columns = [STAGE, PROCESS, FLOW, Text("Kind", "类型"), ACTIVITY_DATA, UNIT]
    columns += [
        with_unit(FACTOR, Text("kg CO2e/unit", "kg CO2e/单位")),
        with_unit(Text("Emissions", "温室气体量"), subject.unit),
    ]
    yield Table(
        fill("Life-cycle inventory of {declared}", "{declared}的生命周期碳排放清单", declared=declared_unit(subject)),
        columns,
        rows,
        [[TOTAL, *[""] * 6, subject.detailed(subject.calculation.footprint)]],
        Text(
            "Activity data are per declared unit, after allocation, and negative for a credit. The factor of a direct "
            "emission takes in all of its gases.",
            "活动数据为分配后每声明单位的数量，抵扣项为负值；直接排放的因子已包含其各种温室气体。",
        ),
    )


@confidential
def transport(subject: Subject) -> Blocks:
    if not (legs := subject.calculation.study.transport):
        yield Paragraph(Text("The study lists no transport.", "本研究未列出运输数据。"))
        return

    carriers = {
        p.line.transport: subject.name_of(p.line.dataset) for p in subject.calculation.contributions if p.line.dataset
    }

    def fuel(leg: Transport) -> Content:
        return NOTHING if leg.amount is None else f"{leg.fuel} {leg.amount:,.12g} {leg.unit}"

    rows = [
        [
            leg.process,
            leg.flow,
            listed(filter(None, (leg.dataset and carriers.get(leg, leg.dataset), leg.vehicle))) or NOTHING,
            typed(leg.distance),
            fuel(leg),
            typed(leg.share),
            leg.source or NOTHING,
        ]
        for leg in legs
    ]
    columns = [PROCESS, FLOW, DATASET, *(header(Transport, name) for name in ("distance", "fuel", "share")), SOURCE]
    yield Table(Text("Transport", "运输数据"), columns, rows)


def recycled_feed(subject: Subject) -> Blocks:
    calculation, sheet = subject.calculation, subject.calculation.sheet
    metal = sheet.plant.metal_of(subject.product)
    if calculation.recycled_share is None:
        missing = "The recycled share cannot be worked out: not all feed that enters has an assay of {metal}."
        yield Paragraph(fill(missing, "入厂原料的 {metal} 品位不全，无法计算再生料比例。", metal=metal))
    else:
        yield Paragraph(
            fill(
                "Recycled feed brings {share} of the {metal} that enters the works. The formula is a reconstruction: "
                "the metal in pre-consumer, post-consumer and waste feed over that in all feed, with internal returns "
                "in neither.",
                "再循环材料比例为 {share}。该比例按复原的公式计算："
                "消费前、消费后及废物原料所含 {metal} 占全部入厂原料所含 {metal} 的比例，不含内部返回料。",
                share=percent(calculation.recycled_share),
                metal=metal,
            )
        )
    if not (feed := [row for row in entering_feed(sheet) if row.origin in RECYCLED_ORIGINS]):
        return
    if subject.customer:
        yield Paragraph(WITHHELD, "note")
        return
    rows = []
    for row in feed:
        supplied = sum(p.value for p in subject.contributions if p.line.flow is row and p.line.kind == "supply")
        mass = rounded(contained(sheet, [row], metal) / TONNE.size) if metal in row.assays else NOTHING
        figures = [typed(row.amount), row.unit.name, assays(row), mass, subject.detailed(supplied)]
        rows.append([named(row), ORIGINS.label(row.origin), *figures])
    columns = [FLOW, header(Flow, "origin"), header(Flow, "amount"), UNIT, Text("Composition", "成分")]
    columns += [with_unit(metal, "t"), with_unit(Text("Supplier's emissions", "供应商排放"), subject.unit)]
    yield Table(Text("Bought recycled feed", "外购再循环材料"), columns, rows)


@confidential
def metal_balance(subject: Subject) -> Blocks:
    sheet, tolerance = subject.calculation.sheet, subject.settings.balance_tolerance
    metal, found = sheet.plant.metal, balances(sheet, sheet.plant.metal)
    if not (assessed := [balance for balance in found if balance.assessed]):
        none = "No balance of {metal} can be drawn up, as no process has assays on both sides."
        yield Paragraph(fill(none, "各工序均缺少投入或产出的品位，无法进行 {metal} 平衡。", metal=metal))
        return
    closes, misses = Badge(Text("closes", "平衡"), "good"), Badge(Text("does not close", "不平衡"), "bad")
    rows = [
        [
            one.process.name,
            rounded(one.entering / TONNE.size, 5),
            rounded(one.leaving / TONNE.size, 5),
            percentage(one.gap if one.entering else None),
            closes if one.closes(tolerance) else misses,
        ]
        for one in assessed
    ]
    columns = [
        PROCESS,
        Text("In (t)", "投入（t）"),
        Text("Out (t)", "产出（t）"),
        Text("Gap (%)", "偏差（%）"),
        Text("Outcome", "结论"),
    ]
    others = listed(balance.process.name for balance in found if not balance.assessed)
    note = fill("The tolerance is {value} %.", "容差为 {value} %。", value=typed(tolerance))
    note += (
        fill("Without assays on both sides: {names}.", "缺少投入或产出品位的工序：{names}。", names=others)
        if others
        else NO_TEXT
    )
    yield Table(fill("Balance of {metal}", "{metal} 金属平衡", metal=metal), columns, rows, note=note)
