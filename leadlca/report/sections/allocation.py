"""How co-products share the burden, and what is credited."""

from leadlca.flowsheet.allocation import Allocation
from leadlca.report import plant_figures
from leadlca.report.document import NOTHING, Bullets, Content, Paragraph, Table, Words
from leadlca.report.sections.factors import source_of
from leadlca.report.sections.inventory import named
from leadlca.report.subject import WITHHELD, Blocks, Subject, confidential
from leadlca.report.wording import (
    FLOW,
    NOT_STATED,
    PROCESS,
    SHARE,
    SOURCE,
    TOTAL,
    UNIT,
    fill,
    header,
    listed,
    percentage,
    rounded,
    typed,
    with_references,
    with_unit,
)
from leadlca.study.factors import Price
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import RULES
from leadlca.text import Text

_PRODUCT = Text("Product", "产品")
_MEANINGS = {
    "mass": Text("Mass allocation is by dry mass.", "质量分配按干基质量计。"),
    "metal": Text("Metal allocation is by the mass of the valued elements.", "金属量分配按计价元素的质量计。"),
    "economic": Text(
        "Economic allocation is by dry amount × the product's price, or by its valued elements × their prices.",
        "经济价值分配按干基数量乘以产品价格计；无产品价格时按计价元素及其价格计。",
    ),
    "energy": Text("Energy allocation is by energy content.", "能量分配按所含能量计。"),
    "manual": Text("Manual shares are set by the study.", "人工指定的份额由研究给出。"),
}


def _reason(subject: Subject, split: Allocation) -> Words:
    if not subject.customer:
        return split.reason
    # A typed reason may quote anything, and a derived one quotes the ratio of the prices.
    if split.overridden:
        return Text("Chosen by the study.", "由研究指定。")
    return fill("The standard's rule ({clause}).", "按标准的规则（{clause}）。", clause=split.clause)


def allocation(subject: Subject) -> Blocks:
    sheet = subject.calculation.sheet
    if not (splits := list(sheet.allocations.values())):
        yield Paragraph(
            Text(
                "No process of the study has more than one product, so nothing is allocated. Any sub-metering or "
                "apportionment behind the study's figures is the author's to attest.",
                "研究中各工序均只有一种产品，不涉及分配。所填数据若已事先分项计量或分摊，其依据由编制方负责说明。",
            )
        )
        return
    principle = Text(
        "Where a process has several products and is neither subdivided nor expanded, they share its burden, credits "
        "included. The shares add up to the whole, and the calculation asserts that the burden is conserved.",
        "无法通过细分过程或系统扩展避免分配的工序，其排放（含抵扣）在各共生产品之间分配；份额之和为 100 %，"
        "计算时已校验分配前后排放总量相等。",
    )
    yield Paragraph(sum((_MEANINGS[rule] for rule in dict.fromkeys(split.rule for split in splits)), principle))
    yield Table(
        Text("Allocation rules and their reasons", "分配方法及其理由"),
        [PROCESS, Text("Rule", "分配方法"), Text("Products", "共生产品"), header(Process, "reason")],
        [[one.process.name, RULES.label(one.rule), listed(one.shares), _reason(subject, one)] for one in splits],
    )
    if subject.customer:
        yield Paragraph(WITHHELD, "note")
        return
    rows: list[list[Content]] = []
    for split in splits:
        for index, (end, made) in enumerate(split.products.items()):
            amounts = listed(f"{row.amount:,.12g} {row.unit}" for row in made)
            valued = listed(element for row in made for element in row.valued_elements) or NOTHING
            first = [split.process.name, rounded(split.ratio, 3)] if index == 0 else ["", ""]
            rows.append([first[0], end.name, amounts, valued, percentage(split.shares[end.name]), first[1]])
    columns = [PROCESS, _PRODUCT, Text("Output", "产量"), header(Flow, "valued"), SHARE, Text("Price ratio", "价格比")]
    ratio = Text(
        "The price ratio is the highest over the lowest value of a dry tonne.",
        "价格比为每吨干基产品的最高价值与最低价值之比。",
    )
    yield Table(Text("Allocation shares", "分配份额"), columns, rows, note=ratio)
    dedicated = [
        fill(
            "{flow} in {process} is borne by {names} alone.",
            "{process}的{flow}仅由{names}承担。",
            flow=named(row),
            process=row.process,
            names=listed(row.bearers),
        )
        for row in sheet.plant.flows
        if row.bearers
    ]
    if dedicated:
        yield Bullets(dedicated)
    if prices := list(dict.fromkeys(price for split in splits for price in split.prices)):
        yield with_references(
            Table(
                Text("Prices on which the allocation rests", "分配所依据的价格"),
                [header(Price, "item"), header(Price, "price"), UNIT, header(Price, "years"), SOURCE],
                [[row.item, typed(row.price), str(row.unit), _years(row), source_of(row)] for row in prices],
            )
        )


def _years(price: Price) -> Words:
    return "–".join(map(str, dict.fromkeys(price.years))) if price.years else NOT_STATED


def credits(subject: Subject) -> Blocks:
    calculation = subject.calculation
    if not subject.has_credits:
        yield Paragraph(
            Text(
                "No credit is taken: the footprint is the same with and without.",
                "本研究未计入抵扣，计与不计抵扣的碳足迹相同。",
            )
        )
        return
    parts = [part for part in subject.contributions if part.line.kind == "credit"]
    yield Paragraph(
        fill(
            "The system is expanded for {names}: the burden of what each displaces is taken off the process that "
            "delivers it, and then follows that process's allocation. The footprint is {gross} {unit} without credits "
            "and {net} {unit} with them.",
            "对{names}采用系统扩展：从产出工序扣除其所替代产品的排放，再随该工序参与分配。"
            "不计抵扣的碳足迹为 {gross} {unit}，计入抵扣后为 {net} {unit}。",
            names=listed(part.line.flow.name for part in parts),
            gross=subject.figure(calculation.without_credits),
            net=subject.figure(calculation.footprint),
            unit=subject.unit,
        )
    )
    if subject.customer:
        return
    rows = []
    for part in parts:
        row, displaced = part.line.flow, subject.name_of(part.line.dataset) if part.line.dataset else NOTHING
        ratio = typed(1 if row.substitution is None else row.substitution)
        rows.append(
            [row.process, named(row), typed(row.amount), row.unit.name, displaced, ratio, subject.detailed(part.value)]
        )
    columns = [PROCESS, FLOW, header(Flow, "amount"), UNIT, Text("Displaces", "替代对象"), header(Flow, "substitution")]
    columns.append(with_unit(Text("Credit", "抵扣量"), subject.unit))
    summed: list[Content] = [TOTAL, *[""] * 5, subject.detailed(calculation.scopes["credits"])]
    yield Table(Text("Credits", "系统扩展的抵扣"), columns, rows, [summed])


@confidential
def burden(subject: Subject) -> Blocks:
    """The Sankey, and what each product comes to."""
    calculation = subject.calculation
    yield plant_figures.burden(subject)
    if len(calculation.products) > 1:
        rows: list[list[Content]] = [[name, subject.figure(value)] for name, value in calculation.products.items()]
        columns = [_PRODUCT, with_unit(Text("Footprint", "碳足迹"), subject.unit)]
        yield Table(Text("Footprints of all products and intermediates", "各产品及中间产品的碳足迹"), columns, rows)
