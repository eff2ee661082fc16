"""Warnings about a flowsheet that can be solved but may not be what was meant. One function for each topic."""

import re
from collections import defaultdict
from collections.abc import Iterator

from leadlca.flowsheet.balance import balances, contained
from leadlca.flowsheet.exchanges import Elementary
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.passed_over import passed_over
from leadlca.names import fold
from leadlca.problems import Problem
from leadlca.standards.topics import ACID, SLAG
from leadlca.study.rows import Flow
from leadlca.study.substances import CO2, CO2_BIOGENIC
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_ROLES
from leadlca.text import Text, quoted, significant

_BURNS = re.compile(r"\b(burned|burnt|combusted|combustion|heat production|heat,|well-to-wheel)|燃烧")
_NOT_BURNED = re.compile(r"lubric|wax|bitumen|white spirit|润滑|石蜡|沥青")  # fuels to the IPCC, materials to a smelter
# No fossil fuel's supply comes near the CO2 of burning it; a factor that does has the burning in it.
_SUPPLY_OVER_COMBUSTION = 0.8


def doubts(sheet: Flowsheet) -> Iterator[Problem]:
    for topic in (
        no_energy,
        fuel_as_material,
        co2_beside_fuels,
        fuel_burned_twice,
        carbon_in_feed,
        acid_or_slag_as_product,
        rich_internal_streams,
        open_metal_balances,
        factor_scope,
        left_out_gases,
        shared_delivery,
        passed_over,
    ):
        yield from topic(sheet)


def no_energy(sheet: Flowsheet) -> Iterator[Problem]:
    rows = list(sheet.plant.flows)
    if not any(row.role in CARBON_ROLES | ENERGY_ROLES for row in rows) and not _co2_rows(sheet, rows):
        yield Problem(
            Text(
                "No process has any fuel, reductant, power, heat or CO2.",
                "所有工序都没有燃料、还原剂、电力、热力或 CO2。",
            ),
            Text("The result is no footprint until those are entered.", "填入这些数据之前，结果不能作为碳足迹。"),
        )


def fuel_as_material(sheet: Flowsheet) -> Iterator[Problem]:
    for row in sheet.plant.flows:
        name = row.fuel or row.name
        if row.role == "material" and sheet.plant.lookup.fuel(name) and not _NOT_BURNED.search(fold(name)):
            yield Problem(
                Text(
                    f"'{row.name}' is a known fuel or carbonate, but as a material it releases no CO2 here.",
                    f"'{row.name}' 是已知的燃料或碳酸盐，但列为辅料时不计其 CO2 排放。",
                ),
                Text(
                    "If it reacts here, make it a fuel, reductant or carbonate.",
                    "若在此消耗，请改为燃料、还原剂或碳酸盐。",
                ),
                row.cell("role"),
            )


def _co2_rows(sheet: Flowsheet, rows: list[Flow]) -> list[Flow]:
    return [row for row in rows if row.role == "emission" and sheet.links[row].end.name in (CO2, CO2_BIOGENIC)]


def co2_beside_fuels(sheet: Flowsheet) -> Iterator[Problem]:
    for process in sheet.plant.rows:
        rows = sheet.plant.live(process)
        if names := quoted(dict.fromkeys(row.name for row in rows if row.role in CARBON_ROLES and not row.measured)):
            for row in _co2_rows(sheet, rows):
                yield Problem(
                    Text(
                        f"This CO2 is added to the CO2 calculated from {names}, so it may be counted twice.",
                        f"该 CO2 将与按 {names} 计算的 CO2 相加，可能重复计算。",
                    ),
                    Text(
                        "If it includes them, write 'measured' in their fuel column.",
                        "若已包含，请在其“燃料参数”列填 measured。",
                    ),
                    row.cell("amount"),
                )


def fuel_burned_twice(sheet: Flowsheet) -> Iterator[Problem]:
    fuels = [row for row in sheet.plant.flows if row.role in ("fuel", "reductant")]
    supply, combustion = _supply_and_combustion(sheet)
    for row in fuels:
        mix = sheet.links[row].mix
        named_so = any(one.scope == "combustion" or _BURNS.search(fold(f"{one.name} {one.activity}")) for one in mix)
        if not named_so and not supply[row] >= _SUPPLY_OVER_COMBUSTION * combustion[row] > 0:
            continue
        name = sheet.links[row].end.name
        yield Problem(
            Text(
                f"The data set '{name}' seems to include burning '{row.name}', whose CO2 is also counted here.",
                f"数据集 '{name}' 似乎已包含 '{row.name}' 的燃烧排放，而此处也计算了其 CO2。",
            ),
            Text(
                "Use a data set for the fuel's supply alone, or it counts twice.",
                "请改用仅含燃料供应的数据集，以免重复计算。",
            ),
            row.cell("dataset"),
        )


def _supply_and_combustion(sheet: Flowsheet) -> tuple[dict[Flow, float], dict[Flow, float]]:
    """Each row's kg CO2e from typed factors, and its own kg of CO2."""
    table = sheet.table
    terms = list(zip(table.terms, table.totals(table.values)[0].tolist(), strict=True))
    emits = {index: node.substance for index, node in enumerate(table.nodes) if isinstance(node, Elementary)}
    factor = {term.bearers[0]: total for term, total in terms if term.line is None and term.node in emits}
    supply: dict[Flow, float] = defaultdict(float)
    combustion: dict[Flow, float] = defaultdict(float)
    for term, total in terms:
        if term.line and term.line.kind == "supply":
            supply[term.line.flow] += total * factor.get(term.node, 0)
        elif term.line and term.line.kind == "direct" and emits.get(term.node) in (CO2, CO2_BIOGENIC):
            combustion[term.line.flow] += total
    return supply, combustion


def carbon_in_feed(sheet: Flowsheet) -> Iterator[Problem]:
    for row in sheet.plant.flows:
        if row.role == "feed" and row.assays.get("C"):
            yield Problem(
                Text(
                    f"The feed '{row.name}' holds carbon, from which no CO2 is calculated.",
                    f"原料 '{row.name}' 含碳，但不据此计算 CO2。",
                ),
                Text(
                    "If it burns here, see that an emission row holds that CO2.",
                    "若在此燃烧，请确保排放行已包含该 CO2。",
                ),
                row.cell("C"),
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


def factor_scope(sheet: Flowsheet) -> Iterator[Problem]:
    """An energy factor that covers more, or less, than the standard's boundary."""
    gate_to_gate = sheet.plant.profile.gate_to_gate
    first_use = {dataset: row for row, link in reversed([*sheet.links.items()]) for dataset in link.mix}
    for dataset, row in first_use.items():
        if dataset.scope == "combustion" and not gate_to_gate and row.role not in CARBON_ROLES:
            cause = Text(
                f"'{dataset.name}' counts combustion only, not the fuel's supply.",
                f"'{dataset.name}' 只含燃烧排放，不含燃料供应。",
            )
            yield Problem(cause, Text("The footprint is too low by that.", "碳足迹因此偏低。"), row.cell("dataset"))
        elif dataset.scope == "life-cycle" and gate_to_gate:
            cause = Text(
                f"'{dataset.name}' is a life-cycle factor in a gate-to-gate result.",
                f"'{dataset.name}' 为生命周期因子。",
            )
            yield Problem(
                cause,
                Text("Use a combustion-only factor.", "从大门到大门的结果应使用仅含燃烧的因子。"),
                row.cell("dataset"),
            )


def left_out_gases(sheet: Flowsheet) -> Iterator[Problem]:
    for row, link in sheet.links.items() if sheet.plant.profile.only_co2 else ():
        if link.substance and link.substance.greenhouse and link.end.name not in (CO2, CO2_BIOGENIC):
            cause = Text(
                f"{row.name} is left out: this standard counts only CO2.", f"{row.name} 未计入：该标准只核算 CO2。"
            )
            yield Problem(cause, cell=row.cell("name"))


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
