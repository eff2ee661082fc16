"""What the boundary must take in, and what it must leave out."""

import re
from collections import Counter
from collections.abc import Iterator

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Outcome, breach, listed, missing, names, passed, remark
from leadlca.flowsheet.exchanges import Elementary
from leadlca.flowsheet.recycled import entering_feed
from leadlca.standards import topics
from leadlca.standards.topics import Topic
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import CO2, CO2_BIOGENIC
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_ROLES, INPUT_ROLES, ROUTE_STAGES
from leadlca.text import Text, verbatim

ENERGY_INPUTS = ENERGY_ROLES | {"fuel", "reductant"}
_GAS_FAMILIES = {"CH4": "CH4", "N2O": "N2O", "HFCs": "HFC", "PFCs": r"(c-)?C\d*F\d+$", "SF6": "SF6", "NF3": "NF3"}
_ADD_OR_EXCLUDE = Text("Add the rows, or an estimate to the exclusions.", "请补充相应的行，或将估计值列入舍去项。")


def not_found(case: Case, *wanted: Topic) -> list[Topic]:
    """The topics that neither a row nor an exclusion speaks of."""
    return [
        topic
        for topic in wanted
        if not any(topic.covers(row.role, row.name) for row in case.rows())
        and not any(topic.covers(row.role, row.item) for row in case.study.exclusions)
    ]


def gate_to_gate(case: Case) -> Iterator[Outcome]:
    yield remark(
        Text(
            "The result is gate to gate: it leaves out raw materials, the supply of fuels and transport, and cannot "
            "be compared with a cradle-to-gate footprint such as the ILA's.",
            "结果为从大门到大门：不含原料、燃料供应和运输，不能与从摇篮到大门的碳足迹（如 ILA 指南的结果）相比较。",
        ),
        Text("Say so wherever the figure is quoted.", "引用该数值时请注明边界。"),
    )


def energy(case: Case) -> Iterator[Outcome]:
    rows = case.rows(*ENERGY_INPUTS)
    if not rows:
        yield breach(
            Text(
                "The inventory has no fuel, reductant, electricity or heat, so its footprint cannot be right.",
                "清单中没有任何燃料、还原剂、电力或热力，其碳足迹不可能正确。",
            ),
            Text("Add the energy that each process uses.", "请补充各工序的能源消耗。"),
            case.chain,
        )
        return
    powered = {case.plant.bearer[case.plant.process_of[row]] for row in rows}
    steps = [process for process in case.chain if process.stage in ROUTE_STAGES and process.stage != "collection"]
    if idle := [process for process in steps if case.plant.bearer[process] not in powered]:
        yield remark(
            Text(f"No energy is used in {names(idle)}.", f"{names(idle)} 没有能源消耗。"), _ADD_OR_EXCLUDE, idle
        )
    if not case.rows("electricity"):
        yield missing(Text("The inventory has no electricity.", "清单中没有电力。"), _ADD_OR_EXCLUDE, case.chain)
    elif not idle:
        yield passed(
            Text("Every step that the product rests on uses energy.", "产品涉及的各生产工序均有能源消耗数据。")
        )


def _is_hauled(case: Case, row: Flow) -> bool:
    """Whether its transport is counted, or excluded. A market of a database includes the delivery."""
    left_out = (one.item for one in case.study.exclusions if topics.TRANSPORT.named_in(one.item))
    process = case.plant.process_of[row]
    return (
        case.has_transport(row)
        or (process.stages == ("collection",) and bool(case.plant.live(process, "fuel", "service")))  # its own lorries
        or any(topics.MARKET.named_in(one.activity) for one in case.mix(row))
        or any(topics.speaks_of(item, row.role, row.name) for item in left_out)
    )


def inbound_transport(case: Case) -> Iterator[Outcome]:
    feed = [row for row in case.bought("feed") if not _is_hauled(case, row)]
    made_here = set(case.rows("feed")).difference(case.bought("feed"))
    own_ore = [row for row in entering_feed(case.sheet) if row in made_here]
    goods = [row for row in case.bought("material", *CARBON_ROLES, "waste") if row.unit.dimension == "mass"]
    goods = [row for row in (*own_ore, *goods) if not topics.PIPED.named_in(row.name) and not _is_hauled(case, row)]
    remedy = Text(
        "Add transport rows (a distance of 0 where there is none), or an estimate to the exclusions.",
        "请在运输表中补充（无运输时距离填 0），或将估计值列入舍去项。",
    )
    if feed:
        found = Text(f"The feed {names(feed):has} no transport.", f"原料 {names(feed)} 没有运输数据。")
        yield missing(found, remedy, feed)
    if goods:
        yield remark(
            Text(f"No transport is given for {names(goods)}.", f"{names(goods)} 没有运输数据。"), remedy, goods
        )
    if not feed and not goods and case.bought("feed", "material", *CARBON_ROLES):
        yield passed(Text("Transport is accounted for on all that is hauled in.", "运入的物料均已考虑运输。"))


def transport_method(case: Case) -> Iterator[Outcome]:
    legs = list(dict.fromkeys(leg for row in case.rows() for leg in case.legs.get(row, ())))
    estimated = [leg for leg in legs if leg.distance is not None and leg.data == "secondary"]
    counts = Counter("fuel" if leg.fuel else "estimated" if leg in estimated else "distance" for leg in legs)
    fuel, distance, guessed = (counts[method] for method in ("fuel", "distance", "estimated"))
    found = Text(
        f"Legs of transport: {fuel} by the fuel used, {distance} by a known distance, {guessed} by an estimated one.",
        f"运输段数：按燃料消耗 {fuel} 段，按已知运距 {distance} 段，按估算运距 {guessed} 段。",
    )
    if estimated:
        remedy = Text("Ask the carriers for the fuel used or the real distance.", "请向承运方索取燃料消耗或实际运距。")
        yield breach(found, remedy, estimated, **counts)
    elif legs:
        yield passed(found, **counts)


def excluded_items(case: Case) -> Iterator[Outcome]:
    excluded = case.requirements.excluded
    rows = {row: one for one in excluded for row in case.rows(*INPUT_ROLES, "waste") if one.covers(row.role, row.name)}
    processes = {
        process: one
        for one in excluded
        for process in case.chain
        if one.named_in(process.name) or (one is topics.PACKAGING and process.stages == ("packaging",))
    }
    outbound = [leg for row in case.product_rows for leg in case.legs.get(row, ())]
    if outbound and topics.DOWNSTREAM in excluded:
        yield breach(
            Text(
                f"The delivery of '{case.sheet.product}' lies beyond the gate.",
                f"'{case.sheet.product}' 的出厂运输在边界之外。",
            ),
            Text("Delete that transport.", "请删除该段运输。"),
            outbound,
        )
    for row, topic in (rows | processes).items():
        found = Text(
            f"'{row.name}' appears to be {topic.label.en}, which the standard leaves out.",
            f"'{row.name}' 似属{topic.label.zh}，标准不将其纳入边界。",
        )
        # A process such as "casting and packaging" mostly belongs, so its name alone is no breach.
        by_name = isinstance(row, Process) and not (topic is topics.PACKAGING and row.stages == ("packaging",))
        remedy = Text("Remove it, or say under 'reason' why it belongs.", "请删除，或在“理由”列说明保留的原因。")
        yield (remark if row.reason or by_name else breach)(found, verbatim(row.reason) or remedy, [row])
    if not (rows or processes or outbound):
        labels = listed((topic.label for topic in excluded), long=True)
        yield passed(Text(f"No row is named as any of: {labels.en}.", f"未发现以下应排除的内容：{labels.zh}。"))


def _direct_gases(case: Case) -> set[str]:
    table, rows = case.sheet.table, set(case.rows())
    nodes = (table.nodes[term.node] for term in table.terms if term.line and term.line.flow in rows)
    return {node.substance for node in nodes if isinstance(node, Elementary)}


def greenhouse_gases(case: Case) -> Iterator[Outcome]:
    gases = _direct_gases(case)
    absent = [family for family, pattern in _GAS_FAMILIES.items() if not any(re.match(pattern, gas) for gas in gases)]
    named, why = listed(map(verbatim, absent)), case.settings.omitted_gases
    if not absent:
        yield passed(
            Text("The inventory has every kind of greenhouse gas.", "清单涵盖了各类温室气体。"), omitted=absent
        )
        return
    found = Text(f"The plant's own emissions have no {named.en}.", f"现场排放中没有 {named.zh}。")
    if why:
        yield passed(found + verbatim(why), omitted=absent)
    else:
        remedy = Text(
            "Add them, or say why under the key 'omitted gases'.", "请补充，或在“未纳入的温室气体”中说明理由。"
        )
        yield missing(found, remedy, [case.settings.cell("omitted_gases")], omitted=absent)


def maintenance(case: Case) -> Iterator[Outcome]:
    if not_found(case, topics.MAINTENANCE):
        found = Text(
            "No refractories, lubricants or other maintenance consumables were found.",
            "未发现耐火材料、润滑剂等维护耗材。",
        )
        stand_in = Text(
            "The heaviest of a group may stand in for those with no factor.", "缺少因子的可由同组中质量最大者代表。"
        )
        yield breach(found, _ADD_OR_EXCLUDE + stand_in)
    else:
        yield passed(Text("Maintenance consumables are accounted for.", "已考虑维护耗材。"))


def carbonates(case: Case) -> Iterator[Outcome]:
    if case.rows("carbonate") or any(case.sheet.links[row].end.name == CO2 for row in case.rows("emission")):
        yield passed(Text("Process emissions are in the inventory.", "清单中含有工业生产过程排放。"))
    else:
        yield breach(
            Text(
                "There are no process emissions, though smelters flux with limestone or soda ash.",
                "清单中没有工业生产过程排放，而冶炼通常使用石灰石或纯碱作熔剂。",
            ),
            Text("Add any carbonate that is consumed.", "如有碳酸盐消耗，请补充。"),
        )


def pollutants(case: Case) -> Iterator[Outcome]:
    emitted = {case.sheet.links[row].end.name for row in case.rows("emission")} - {CO2, CO2_BIOGENIC, "water"}
    metal, remedy = (
        case.profile.metal,
        Text("Add the monitored releases as emission rows.", "请将监测到的排放列为排放行。"),
    )
    if not emitted:
        yield missing(Text("No release to air, water or soil is listed.", "未列出向大气、水体或土壤的排放。"), remedy)
    elif metal not in emitted:
        found = Text(
            f"No release of {metal} is listed, and toxic ones may not be left out.",
            f"未列出 {metal} 的排放；有毒有害物质不得舍去。",
        )
        yield missing(found, remedy)
    else:
        named = listed(map(verbatim, sorted(emitted)))
        yield passed(Text(f"Releases are listed: {named.en}.", f"已列出的排放：{named.zh}。"))
