"""What was left out, against the standard's limits."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Names, Outcome, at_most, below, breach, missing, names, passed, percent, remark
from leadlca.flowsheet.recycled import entering_feed
from leadlca.names import fold
from leadlca.standards import topics
from leadlca.study.rows import Exclusion
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_ROLES
from leadlca.text import Text, significant

if TYPE_CHECKING:
    from leadlca.footprint.calculation import Calculation

_BRING_IN = Text("Move it into the flows.", "请将其列入物料流。")


def exclusion_shares(calculation: "Calculation") -> dict[Exclusion, float]:
    """Each estimate over the footprint without credits plus all estimates."""
    estimates = {row: row.estimate / TONNE.size for row in calculation.study.exclusions}
    whole = calculation.without_credits + sum(estimates.values())
    return {row: estimate / whole if whole > 0 else math.nan for row, estimate in estimates.items()}


def _items(rows: list[Exclusion]) -> Names:
    return names(rows, "item")


def _by_item(shares: Mapping[Exclusion, float]) -> dict[str, float]:
    """An item split over several rows is still one item."""
    totals: dict[str, float] = {}
    for row, share in shares.items():
        totals[fold(row.item)] = totals.get(fold(row.item), 0) + share
    return totals


def _nothing_listed(case: Case) -> Outcome:
    if case.attests("complete inventory"):
        return passed(Text("Nothing is left out, as attested.", "据声明，没有舍去任何项目。"), largest=0.0, sum=0.0)
    return missing(
        Text("The study does not say what it leaves out.", "研究未说明舍去了哪些项目。"),
        Text(
            "List it in the exclusions table, or attest 'complete inventory' if nothing is.",
            "请填写舍去项表；若没有舍去项，请声明“清单完整”。",
        ),
    )


def by_share(case: Case) -> Iterator[Outcome]:
    limits, shares = case.requirements.cut_off, exclusion_shares(case.calculation)
    assert limits is not None
    if not shares:
        yield _nothing_listed(case)
        return
    if not case.is_own_product:
        own, name = case.settings.product, case.sheet.product
        yield missing(
            Text(
                f"The exclusions are estimated per tonne of '{own}', not of '{name}'.",
                f"舍去项按每吨 '{own}' 估计，不适用于 '{name}'。",
            ),
            Text("Make it the study's product, and estimate them again.", "请将其设为研究的产品，并重新估计。"),
            [case.settings.cell("product")],
        )
        return
    if any(map(math.isnan, shares.values())):
        found = Text("There is no footprint to compare the exclusions with.", "碳足迹为零，无法计算舍去项的占比。")
        yield missing(found, Text("Complete the flows.", "请补全物料流。"), shares)
        return
    by_item = _by_item(shares)
    largest, total = max(by_item.values()), sum(by_item.values())
    values = {"largest": largest, "sum": total, "limit_each": limits.each, "limit_sum": limits.total}
    each, together = f"{limits.each * 100:g} %", f"{limits.total * 100:g} %"
    found = Text(
        f"The largest exclusion is {percent(largest)} (each must be below {each}); "
        f"together they are {percent(total)} (at most {together}).",
        f"最大的舍去项占 {percent(largest)}（每项应小于 {each}），合计 {percent(total)}（不应超过 {together}）。",
    )
    if large := [row for row in shares if not below(by_item[fold(row.item)], limits.each)]:
        remedy = Text(f"Move {_items(large)} into the flows.", f"请将 {_items(large)} 列入物料流。")
        yield breach(found, remedy, large, **values)
    elif not at_most(total, limits.total):
        yield breach(found, Text("Move the largest into the flows.", "请将较大的几项列入物料流。"), shares, **values)
    else:
        yield passed(found, **values)
    if known := [row for row in shares if row.role in CARBON_ROLES | ENERGY_ROLES]:
        found = Text(f"{_items(known):has} emissions that are usually known.", f"{_items(known)} 的排放通常是已知的。")
        yield remark(found, Text("Known emissions belong in the flows.", "已知的排放不应舍去。"), known)
    if bare := [row for row in shares if not row.reason]:
        found = Text(f"No reason is given for leaving out {_items(bare)}.", f"未说明舍去 {_items(bare)} 的理由。")
        yield missing(found, Text("Fill in 'reason'.", "请填写“理由”。"), [row.cell("reason") for row in bare])


def _is_auxiliary(case: Case, row: Exclusion) -> bool:
    if row.role:
        return row.role in ("material", "carbonate", "service")
    fuel = case.plant.lookup.fuel(row.item)
    energy = fuel is not None and fuel.ncv and not topics.MAINTENANCE.named_in(row.item)
    return not (energy or topics.ENERGY.named_in(row.item) or topics.WATER.named_in(row.item))


def by_mass(case: Case) -> Iterator[Outcome]:
    limit, outside = case.requirements.auxiliary_cut_off, case.requirements.excluded
    assert limit is not None
    if not case.study.exclusions:
        yield _nothing_listed(case)
        return
    rows = [r for r in case.study.exclusions if r.toxic == "yes" or not any(one.named_in(r.item) for one in outside)]
    feed = sum(case.tonnes(row) or 0 for row in entering_feed(case.sheet))
    toxic = [row for row in rows if row.toxic == "yes" or (not row.toxic and topics.TOXIC.named_in(row.item))]
    barred = [row for row in rows if row not in toxic and not _is_auxiliary(case, row)]
    rows = [row for row in rows if row not in (*toxic, *barred)]
    shares = {row: row.mass / feed if feed else math.nan for row in rows if row.mass is not None}
    by_item = _by_item(shares)
    heavy = [row for row in shares if not below(by_item[fold(row.item)], limit)]
    unknown = [row for row in rows if row not in heavy and (row.mass is None or not row.toxic)]
    largest, shown = max(by_item.values(), default=0.0), f"{limit * 100:g} %"
    found = Text(
        f"The heaviest auxiliary left out is {percent(largest)} of the {significant(feed)} t of raw materials "
        f"(each must be below {shown}).",
        f"舍去的辅料最多占原料总耗 {significant(feed)} t 的 {percent(largest)}（每项应小于 {shown}）。",
    )
    if toxic:
        said = Text(
            f"{_items(toxic):is} toxic, and may not be left out.", f"{_items(toxic)} 为有毒有害物质，不得舍去。"
        )
        yield breach(said, _BRING_IN, toxic)
    if barred:
        said = Text(
            f"Only auxiliaries may be left out, and {_items(barred):is} not.",
            f"只有辅料可以舍去，{_items(barred)} 不是辅料。",
        )
        yield breach(said, _BRING_IN, barred)
    if heavy:
        yield breach(found, _BRING_IN, heavy, largest=largest, limit_each=limit)
    if unknown:
        said = Text(
            f"The mass or toxicity of {_items(unknown)} is not given.", f"未给出 {_items(unknown)} 的质量或毒性。"
        )
        yield missing(said, Text("Fill in 'mass t' and 'toxic'.", "请填写“质量 t”和“有毒有害”。"), unknown)
    if doubtful := [row for row in rows if topics.TOXIC.named_in(row.item)]:
        said = Text(
            f"{_items(doubtful):is} marked as not toxic, though the name suggests otherwise.",
            f"{_items(doubtful)} 被标为无毒，但从名称看似为有毒有害物质。",
        )
        yield remark(said, Text("If it is toxic, move it into the flows.", "如确有毒害，请列入物料流。"), doubtful)
    if not (toxic or barred or heavy or unknown or doubtful):
        yield passed(found, largest=largest, limit_each=limit)
