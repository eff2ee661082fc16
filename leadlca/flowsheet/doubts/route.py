"""Burden that may reach the wrong product, or none."""

from collections.abc import Iterator

from leadlca.flowsheet.balance import balances, contained
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.linking import End
from leadlca.names import fold
from leadlca.problems import Problem
from leadlca.standards.topics import ACID, SLAG
from leadlca.study.elements import PRECIOUS
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ROUTE_STAGES
from leadlca.text import Text, quoted, significant

_TRACE = 0.05


def stranded_processes(sheet: Flowsheet) -> Iterator[Problem]:
    """An earlier step or a utility whose products nothing uses: its whole burden misses the declared product."""
    plant = sheet.plant
    declared = sheet.streams.get(End("product", plant.declared))
    makers = {plant.process_of[row] for row in declared.made} if declared else set()
    last = max((ROUTE_STAGES.index(one.stage) for one in makers if one.stage in ROUTE_STAGES), default=0)
    unfed = any(not plant.live(maker, "feed", "resource") for maker in makers)
    suppliers = {*ROUTE_STAGES[: last + unfed], "utilities"}
    awaited = {fold(row.name) for row in plant.process_of if row.role in ("feed", "stock") and row.amount == 0}
    awaited |= {fold(row.name) for row in plant.flows if row.role == "stock"}
    for process in plant.rows:
        made = plant.live(process, "product")
        ends = [sheet.links[row].end for row in plant.live(process, "product", "treatment")]
        if not made or process in makers or any(sheet.streams[end].used for end in ends):
            continue
        should_supply = process.stage in suppliers or any(fold(row.name) in awaited for row in made)
        if should_supply and not all(row.counterparty for row in made):
            names = quoted(dict.fromkeys(row.name for row in made))
            yield Problem(
                Text(
                    f"Nothing uses {names}, so none of the burden of '{process.name}' reaches '{plant.declared}'.",
                    f"没有工序使用 {names}，因此 '{process.name}' 的排放未计入 '{plant.declared}'。",
                ),
                Text(
                    "Add the row that takes it in, by the same name. If it was sold or stocked, name its counterparty.",
                    "请以相同名称添加使用它的投入行；若已外售或入库，请填写“供应商或去向”。",
                ),
                made[0].cell("name"),
            )


def trace_as_main_metal(sheet: Flowsheet) -> Iterator[Problem]:
    """With its real metal not assayed, a product is weighed by an impurity."""
    for split in sheet.allocations.values():
        for row in (row for rows in split.products.values() for row in rows if not row.valued):
            by_metal = split.rule == "metal" or (
                split.rule == "economic" and not sheet.plant.lookup.product_price(row.name)
            )
            metal = row.main_metal
            if by_metal and metal and metal not in PRECIOUS and row.assays[metal] < _TRACE:
                grade = f"{row.assays[metal] * 100:g} % {metal}"
                yield Problem(
                    Text(f"The share of '{row.name}' rests on its {grade}.", f"'{row.name}' 的份额按其 {grade} 计算。"),
                    Text(
                        f"Assay the metal that it is sold for, or set valued to '{metal}'.",
                        f"请填写其计价金属的品位，或将计价元素填为 '{metal}'。",
                    ),
                    row.cell("valued"),
                )


def acid_or_slag_as_product(sheet: Flowsheet) -> Iterator[Problem]:
    for process, allocation in sheet.allocations.items():
        for end, rows in allocation.products.items():
            named = ACID.named_in(end.name) or SLAG.named_in(end.name)
            if "smelting" in process.stages and named and allocation.shares[end.name]:
                share = f"{allocation.shares[end.name] * 100:.3g} %"
                yield Problem(
                    Text(
                        f"As a product, '{end.name}' takes {share} of the burden of '{process.name}'.",
                        f"'{end.name}' 作为产品分担了 '{process.name}' {share} 的排放。",
                    ),
                    Text(
                        "The standards make acid and slag a credit, or the product of a process of their own.",
                        "按标准，硫酸和炉渣应列为抵扣，或作为单独工序的产品。",
                    ),
                    rows[0].cell("role"),
                )


def rich_internal_streams(sheet: Flowsheet) -> Iterator[Problem]:
    plant, metal = sheet.plant, sheet.plant.metal
    for process in plant.rows:
        internal = plant.live(process, "internal")
        for end in dict.fromkeys(sheet.links[row].end for row in internal):
            rows = [row for row in internal if sheet.links[row].end == end]
            if contained(sheet, rows, metal) > contained(sheet, plant.live(plant.bearer[process], "product"), metal):
                yield Problem(
                    Text(
                        f"The internal stream '{rows[0].name}' holds more {metal} than the products of "
                        f"'{process.name}', yet carries no burden.",
                        f"内部循环物料 '{rows[0].name}' 的 {metal} 含量超过 '{process.name}' 的产品，却不分担排放。",
                    ),
                    Text("If it is a main intermediate, make it a product.", "若为主要中间产品，请改为产品。"),
                    rows[0].cell("role"),
                )


def open_metal_balances(sheet: Flowsheet) -> Iterator[Problem]:
    metal, tolerance = sheet.plant.metal, sheet.plant.study.settings.balance_tolerance
    for balance in balances(sheet, metal):
        if balance.assessed and not balance.closes(tolerance):
            name, gap = balance.process.name, f"{abs(balance.gap) * 100:.3g} %"
            entering, leaving = (significant(mass / TONNE.size) for mass in (balance.entering, balance.leaving))
            yield Problem(
                Text(
                    f"The {metal} balance of '{name}' misses by {gap}, over the tolerance of {tolerance:g} %: "
                    f"{entering} t enters and {leaving} t leaves.",
                    f"'{name}' 的 {metal} 平衡偏差 {gap}，超过容差 {tolerance:g} %："
                    f"投入 {entering} t，产出 {leaving} t。",
                ),
                Text("Check its amounts, units, moisture and assays.", "请核对数量、单位、水分和品位。"),
                balance.process.cell("name"),
            )


def shared_delivery(sheet: Flowsheet) -> Iterator[Problem]:
    for term in sheet.table.terms:
        if term.line and term.line.transport and term.line.flow.role == "product" and len(term.bearers) > 1:
            row = term.line.flow
            if not row.bearers:
                yield Problem(
                    Text(
                        f"All products of '{row.process}' share the transport of '{row.name}'.",
                        f"'{row.name}' 的运输由 '{row.process}' 的全部产品分担。",
                    ),
                    Text(
                        "Book it on the process that receives it, or name the product in its own 'for' cell.",
                        "请记在接收它的工序上，或在其“归属产品”单元格填写该产品。",
                    ),
                    term.line.transport.cell("flow"),
                )
