"""Emissions source by source in tonnes of CO2, as the NDRC guideline for non-ferrous smelters lays them out."""

from collections import defaultdict
from collections.abc import Iterable

from leadlca.footprint.contributions import Contribution
from leadlca.report import charts
from leadlca.report.document import NOTHING, Content, Number, Paragraph, Table, Words
from leadlca.report.sections.factors import by_dataset, factor_of, source_of
from leadlca.report.sections.inventory import named
from leadlca.report.sections.results import ranking
from leadlca.report.subject import Blocks, Section, Subject, confidential, total
from leadlca.report.wording import PROCESS, SOURCE, TOTAL, UNIT, fill, listed, typed, with_references
from leadlca.study.factors import Fuel
from leadlca.study.units import TONNE
from leadlca.text import Text

_PROCESS = Text("Industrial processes", "工业生产过程排放")
_BOUGHT = Text("Net purchased electricity and heat", "净购入的电力、热力消费的排放")
# By role: its category, and how one of its flows is named as a source.
_SOURCES = {
    "fuel": (Text("Fuel combustion", "燃料燃烧排放"), Text("Combustion of {name}", "{name}燃烧排放")),
    "reductant": (
        Text("Energy used as raw material", "能源作为原材料用途的排放"),
        Text("Use of {name} as raw material", "{name}用作原材料消耗排放"),
    ),
    "carbonate": (_PROCESS, Text("Decomposition of {name}", "{name}分解排放")),
    "emission": (_PROCESS, Text("Process emission of {name}", "{name}过程排放")),
    "electricity": (_BOUGHT, Text("Consumption of {name}", "{name}消费产生排放")),
    "heat": (_BOUGHT, Text("Consumption of {name}", "{name}消费产生排放")),
}
_VALUE, _CATEGORY = Text("Value", "数值"), Text("Category", "排放类别")
_TONNES = Text("Emissions (t CO2)", "排放量（tCO2）")


def _lines(subject: Subject, scope: str | None = None) -> list[Contribution]:
    """In the order of the categories, and within each in the order of the study's rows."""
    counted = {part.line for part in subject.contributions}
    parts = [part for part in subject.calculation.lines if part.line in counted and scope in (None, part.line.scope)]
    return sorted(parts, key=lambda part: list(_SOURCES).index(part.line.flow.role))


def _plant_tonnes(subject: Subject, parts: Iterable[Contribution]) -> Number:
    """What some lines emit over the period, before allocation."""
    table, lines = subject.calculation.table, {part.line for part in parts}
    amounts = zip(table.terms, table.totals(table.values)[0], strict=True)
    kg = sum(amount * subject.calculation.solution.scores[term.node] for term, amount in amounts if term.line in lines)
    return Number(float(kg) / TONNE.size, f"{kg / TONNE.size:,.2f}")


def _by_category(parts: Iterable[Contribution], *, every: bool = False) -> dict[Text, list[Contribution]]:
    groups: dict[Text, list[Contribution]] = {category: [] for category, _ in _SOURCES.values()}
    for part in parts:
        groups[_SOURCES[part.line.flow.role][0]].append(part)
    return {category: found for category, found in groups.items() if found or every}


def _by_source(parts: Iterable[Contribution]) -> dict[Text, list[Contribution]]:
    groups: dict[Text, list[Contribution]] = defaultdict(list)
    for part in parts:
        pattern = _SOURCES[part.line.flow.role][1]
        groups[fill(pattern.en, pattern.zh, name=part.line.flow.name)].append(part)
    return groups


def identified(subject: Subject) -> Blocks:
    rows = [
        [
            category,
            "CO2",
            listed(p.line.flow.name for p in parts) or NOTHING,
            listed(p.line.process.name for p in parts) or NOTHING,
        ]
        for category, parts in _by_category(_lines(subject), every=True).items()
    ]
    columns = [_CATEGORY, Text("Gas", "温室气体种类"), Text("Energy or material", "能源/物料品种"), PROCESS]
    yield Table(Text("Sources of greenhouse gases", "温室气体排放源识别表"), columns, rows)


def direct_method(_: Subject) -> Blocks:
    yield Paragraph(Text("The CO2 from burning fuels is:", "化石燃料燃烧排放按下式计算："))
    yield Paragraph("E = Σi (FCi × NCVi × CCi × OFi × 44/12)", "formula")
    yield Paragraph(
        Text(
            "FC is the fuel's net consumption, NCV its net calorific value, CC its carbon per GJ and OF its oxidation "
            "rate. A reductant or carbonate is not also burnt as a fuel; its CO2 is its consumption times its factor:",
            "式中 FC 为燃料净消耗量，NCV 为低位发热量，CC 为单位热值含碳量，OF 为碳氧化率。"
            "还原剂和碳酸盐不重复计入燃料燃烧，其排放为消耗量与排放因子之积：",
        )
    )
    yield Paragraph("E = AD × EF", "formula")
    yield Paragraph(
        Text(
            "Where the carbon is assayed, it is dry mass × carbon content × 44/12.",
            "有实测含碳量时，按干基质量 × 含碳量 × 44/12 计算。",
        )
    )


def indirect_sources(subject: Subject) -> Blocks:
    if names := listed(part.line.flow.name for part in _lines(subject, "scope2")):
        yield Paragraph(
            fill("The energy that the plant buys is: {names}.", "系统边界内的能源间接排放源为：{names}。", names=names)
        )
    else:
        yield Paragraph(Text("The study lists no bought electricity or heat.", "本研究未列出外购电力或热力。"))


def indirect_method(_: Subject) -> Blocks:
    yield Paragraph(
        Text("The CO2 is the net amount bought times its factor:", "外购电力、热力的排放为净购入量与排放因子之积：")
    )
    yield Paragraph("E = AD × EF", "formula")


def data(scope: str) -> Section:
    """The activity data and the factors of one scope, each with its unit and source."""

    @confidential
    def section(subject: Subject) -> Blocks:
        if not (parts := _lines(subject, scope)):
            yield Paragraph(Text("The study has no such data.", "本研究无此类数据。"))
            return
        several = len(subject.by_process) > 1
        activity: list[list[Content]] = []
        for row in dict.fromkeys(part.line.flow for part in parts):
            name = listed([row.process, named(row)]) if several else named(row)
            source = source_of(row, subject.calculation.sheet.plant.process_of[row])
            activity.append(
                [fill("Amount of {name}", "{name}消耗量", name=name), typed(row.amount), row.unit.name, source]
            )
            if "C" in row.assays:
                activity.append(
                    [
                        fill("Carbon in {name}", "{name}含碳量", name=name),
                        typed(row.assays["C"] * 100),
                        "%",
                        source,
                    ]
                )
        factors: list[list[Content]] = []
        for name, fuel in dict.fromkeys(
            (p.line.flow.name, p.line.fuel) for p in parts if p.line.fuel and "C" not in p.line.flow.assays
        ):
            if fuel.ncv and not fuel.co2_per_unit:
                activity.append(
                    _parameter(name, fuel, Text("Net calorific value", "低位发热量"), fuel.ncv, f"GJ/{fuel.unit}")
                )
            stated = (
                (Text("Carbon content", "单位热值含碳量"), fuel.carbon, "tC/GJ"),
                (Text("Oxidation rate", "碳氧化率"), fuel.oxidation, "%"),
                (Text("Emission factor", "排放因子"), fuel.co2_per_gj, "kg CO2/GJ"),
                (Text("Emission factor", "排放因子"), fuel.co2_per_unit, f"t CO2/{fuel.unit}"),
                (Text("Biogenic share", "生物源比例"), fuel.biogenic or None, "%"),
            )
            factors += [
                _parameter(name, fuel, label, value, unit) for label, value, unit in stated if value is not None
            ]
        factors += [
            [subject.name_of(dataset), *factor_of(subject, dataset, uses[0])]
            for dataset, uses in by_dataset(parts).items()
        ]
        yield with_references(
            Table(
                Text("Activity data", "活动水平数据收集表"),
                [Text("Activity data", "活动水平数据"), _VALUE, UNIT, SOURCE],
                activity,
            )
        )
        if factors:
            columns = [Text("Factor", "排放因子/计算系数"), _VALUE, UNIT, SOURCE]
            yield with_references(Table(Text("Emission factors", "排放因子/计算系数收集表"), columns, factors))

    return section


def _parameter(name: str, fuel: Fuel, label: Text, value: float, unit: str) -> list[Content]:
    return [fill("{label} of {name}", "{name}{label}", label=label, name=name), typed(value), unit, source_of(fuel)]


def tonnes(scope: str | None, caption: Text) -> Section:
    """The period's emissions in one scope, or in all."""

    @confidential
    def section(subject: Subject) -> Blocks:
        parts = _lines(subject, scope)
        rows: list[list[Content]] = [
            [name, _plant_tonnes(subject, found)] for name, found in _by_category(parts).items()
        ]
        yield Table(caption, [_CATEGORY, _TONNES], rows, [[TOTAL, _plant_tonnes(subject, parts)]])

    return section


@confidential
def output(subject: Subject) -> Blocks:
    calculation = subject.calculation
    made = float(calculation.table.outputs(calculation.table.values)[0][calculation.sheet.demand]) / TONNE.size
    yield Paragraph(
        fill(
            "In the period the plant made {made} t of {product}, which carry {emitted} t CO2.",
            "统计期内{product}产量为 {made} t，承担的碳排放量为 {emitted} tCO2。",
            made=typed(made),
            product=subject.product,
            emitted=f"{made * calculation.footprint:,.2f}",
        )
    )


def contributions(subject: Subject) -> Blocks:
    calculation, product = subject.calculation, subject.product
    # A single fuel's emissions would give its consumption.
    groups = (_by_category if subject.customer else _by_source)(_lines(subject))

    def row(label: Words, value: float) -> list[Content]:
        return [label, subject.figure(value), subject.share(value)]

    amount = fill("Emissions ({unit} of {product})", "碳排放量（{unit} {product}）", unit=subject.unit, product=product)
    caption = fill(
        "Contributions to the footprint of {product}", "{product}产品生产过程各项排放的碳足迹贡献", product=product
    )
    yield Table(
        Text(caption.en, f"{caption.zh}情况"),
        [Text("Source", "排放过程"), amount, Text("Share (%)", "占比（%）")],
        [row(label, total(parts)) for label, parts in groups.items()],
        [row(TOTAL, calculation.footprint)],
        Text(
            "Each figure is rounded by itself, so a column may not add up exactly.",
            "各项分别四舍五入，分项之和与合计可能略有出入。",
        ),
    )
    yield charts.plain_bars(subject, caption, groups)
    if largest := ranking(subject, Text("source", "排放过程"), groups):
        yield Paragraph(largest)
