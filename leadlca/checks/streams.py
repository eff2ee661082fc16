"""The burden that bought feed brings with it, and that waste takes away."""

from collections.abc import Iterator

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Outcome, breach, listed, missing, names, passed, percent, remark
from leadlca.flowsheet.recycled import entering_feed, metal_by_origin, recycled_share
from leadlca.standards import topics
from leadlca.standards.requirements import Stream
from leadlca.study.rows import Flow
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ORIGINS, RECYCLED_ORIGINS
from leadlca.text import Text

_ORIGIN = Text("Fill in 'origin'.", "请填写“原料来源”。")


def _listed_as(case: Case, row: Flow) -> Stream | None:
    return next((stream for stream in case.requirements.streams if stream.topic.named_in(row.name)), None)


def unlisted_feed(case: Case) -> list[Flow]:
    return [row for row in case.bought("feed") if row.origin != "primary" and _listed_as(case, row) is None]


def _unclassed(case: Case) -> Iterator[Outcome]:
    if rows := [row for row in case.bought("feed") if not row.origin]:
        found = Text(f"The bought feed {names(rows):has} no origin.", f"外购原料 {names(rows)} 未注明原料来源。")
        yield missing(found, _ORIGIN, [row.cell("origin") for row in rows])


def _free_of_burden(case: Case) -> Iterator[Outcome]:
    bought = (row for row in case.bought("feed") if row.origin and row.origin not in case.profile.free_origins)
    if rows := [row for row in bought if case.is_free(row)]:
        yield breach(
            Text(
                f"{names(rows):has} a factor of zero, but must carry an upstream burden.",
                f"{names(rows)} 应承担上游排放，但其因子为零。",
            ),
            Text("Use the supplier's figure, or a secondary one.", "请采用供应商的数据或次级数据。"),
            rows,
        )


def _ore_as_scrap(case: Case) -> Iterator[Outcome]:
    if rows := [r for r in case.bought("feed") if r.origin in RECYCLED_ORIGINS and topics.ORE.named_in(r.name)]:
        found = Text(
            f"{names(rows):is} named as ore or concentrate, but classed as recycled.",
            f"{names(rows)} 从名称看是矿石或精矿，却被列为再生原料。",
        )
        remedy = Text("If it was mined, its origin is primary.", "若为矿产原料，原料来源应填“原生”。")
        yield remark(found, remedy, [row.cell("origin") for row in rows])


def listed_streams(case: Case) -> Iterator[Outcome]:
    found = [*_unclassed(case), *_free_of_burden(case), *_ore_as_scrap(case)]
    for row in case.bought("feed"):
        stream = _listed_as(case, row)
        if stream is None or row.origin in ("", "primary"):
            continue
        label, at = stream.topic.label, [row.cell("origin")]
        if stream.burdened and not case.mix(row):
            said = Text(
                f"'{row.name}' enters free of burden, but bought {label.en} is classed as a co-product.",
                f"'{row.name}' 未承担上游排放，而外购{label.zh}属于共生产品。",
            )
            remedy = Text("Set its origin to co-product, with a data set.", "请将原料来源改为共生产品，并填写数据集。")
            found.append(remark(said, remedy, at))
        elif not stream.burdened and not case.is_free(row):
            said = Text(
                f"'{row.name}' carries an upstream burden, but {label.en} is classed as free of one.",
                f"'{row.name}' 承担了上游排放，而{label.zh}不承担上游排放。",
            )
            remedy = Text("Keep only its transport, and any preparation.", "请只保留其运输及预处理的排放。")
            found.append(remark(said, remedy, at))
    yield from found
    if not found and (rows := case.bought("feed")):
        yield passed(Text(f"Each bought feed has its class: {names(rows)}.", f"外购原料均已分类：{names(rows)}。"))


def recycled_feed(case: Case) -> Iterator[Outcome]:
    found = [*_unclassed(case), *_free_of_burden(case), *_ore_as_scrap(case)]
    rows = [row for row in case.bought("feed") if row.origin in RECYCLED_ORIGINS]
    pre = [row for row in rows if row.origin == "pre-consumer"]
    if generic := [row for row in pre if any(one.data != "primary" for one in case.mix(row))]:
        said = Text(
            f"The factor of {names(generic)} is not its supplier's own.",
            f"{names(generic)} 的因子不是供应商提供的数据。",
        )
        found.append(
            remark(
                said, Text("Ask the supplier for its allocated emissions.", "请向供应商索取分配后的排放数据。"), generic
            )
        )
    if wastes := [row for row in rows if row.origin == "waste" and case.is_free(row)]:
        said = Text(
            f"{names(wastes):enters} free as a waste, which is right only if it has no economic value.",
            f"{names(wastes)} 作为废物未承担上游排放；仅在其没有经济价值时才可如此。",
        )
        remedy = Text(
            "If it is paid for, make it pre-consumer, with its supplier's factor.",
            "若为有偿购入，请改为消费前物料，并填写供应商的因子。",
        )
        found.append(remark(said, remedy, [row.cell("origin") for row in wastes]))
    handled = {"collection", "preparation"}
    raw = [row for row in rows if row.origin == "post-consumer" and case.is_free(row)]
    if raw := [row for row in raw if handled.isdisjoint(case.plant.process_of[row].stages)]:
        said = Text(
            f"{names(raw):carries} no burden for dismantling, sorting and the disposal of residues.",
            f"{names(raw)} 未承担拆解、分选和残余物处置的排放。",
        )
        remedy = Text(
            "Add a collection process, or a data set for that work.", "请添加收集工序，或填写涵盖这些过程的数据集。"
        )
        found.append(missing(said, remedy, raw))
    yield from found
    if rows and not found:
        yield passed(
            Text(
                f"The recycled feed {names(rows):carries} the burden that the standard gives it.",
                f"再生原料 {names(rows)} 已按规定承担排放。",
            )
        )


def _described(case: Case, row: Flow) -> dict[str, object]:
    factors = {one.name: f"{one.factor:g} {one.unit}" if one.unit else one.activity for one in case.mix(row)}
    return {
        "flow": row.name,
        "origin": row.origin,
        "t": case.tonnes(row),
        "assays": dict(row.assays),
        "factors": factors,
    }


def share_by_origin(case: Case) -> Iterator[Outcome]:
    metal, feed = case.plant.metal_of(case.sheet.product), entering_feed(case.sheet)
    by_origin, share = metal_by_origin(case.sheet, metal), recycled_share(case.sheet)
    if not feed:
        return
    if not by_origin or share is None:
        rows = [row for row in feed if not row.assays.get(metal)]
        yield missing(
            Text(
                f"The recycled share needs the {metal} in {names(rows)}.",
                f"计算再循环材料比例需要 {names(rows)} 的 {metal} 品位。",
            ),
            Text(f"Fill in '{metal} %'.", f"请填写“{metal} %”。"),
            [row.cell(metal) for row in rows],
        )
        return
    if by_origin.get(""):
        yield from _unclassed(case)
        return
    total = sum(by_origin.values())
    shares = {origin: by_origin[origin] / total for origin in ORIGINS if origin in by_origin}
    parts = listed(
        Text(f"{origin} {percent(part)}", f"{ORIGINS.label(origin).zh} {percent(part)}")
        for origin, part in shares.items()
    )
    yield passed(
        Text(
            f"{percent(share)} of the {metal} in the feed is recycled. By origin: {parts.en}.",
            f"原料所含 {metal} 中再循环材料占 {percent(share)}。按来源：{parts.zh}。",
        ),
        recycled_share=share,
        by_origin=shares,
        metal_t={origin: by_origin[origin] / TONNE.size for origin in shares},
        feed=[_described(case, row) for row in case.bought("feed") if row.origin in RECYCLED_ORIGINS],
    )


def waste_treatment(case: Case) -> Iterator[Outcome]:
    wastes = case.rows("waste")
    free = [row for row in case.bought("waste") if case.is_free(row)]
    disposed = [
        row
        for row in free
        if topics.ACID.named_in(row.name) or topics.DISPOSAL.named_in(f"{row.name} {case.sheet.links[row].end.name}")
    ]
    remedy = Text("Give the factor of its treatment.", "请填写其处理过程的排放因子。")
    if disposed:
        found = Text(f"{names(disposed):is} disposed of with no burden.", f"{names(disposed)} 的处置没有计入排放。")
        yield breach(found, remedy, disposed)
    if others := [row for row in free if row not in disposed]:
        found = Text(
            f"{names(others):leaves} with no burden, which is right only if another recovers it.",
            f"{names(others)} 未计处理排放；仅在由他人回收利用时才可如此。",
        )
        yield remark(found, remedy, others)
    if wastes and not free:
        yield passed(Text("Every waste carries the burden of its treatment.", "各项废物均已计入处理过程的排放。"))
