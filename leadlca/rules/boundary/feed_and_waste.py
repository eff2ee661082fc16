"""The origin and upstream burden of bought feed, the recycled share, and the burden of treating waste."""

from collections.abc import Iterable, Iterator

from leadlca.findings import CUT_OFF, Finding
from leadlca.flowsheet.joining import study_behind
from leadlca.flowsheet.tracing import entering_feed, metal_by_origin, recycled_share
from leadlca.rules.metals import route_range
from leadlca.rules.registry import clause, rule
from leadlca.rules.system import ProductSystem, is_metallic, is_residue
from leadlca.rules.verdicts import breach, cells_of, doubt, missing, names, passed, remark
from leadlca.rules.works import works_of
from leadlca.standards import topics
from leadlca.standards.profile import FeedClass
from leadlca.study.rows import Flow
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import ORIGINS, RECYCLED_ORIGINS, SCRAP_STAGES
from leadlca.text import NO_TEXT, Text, listed, percent

_IF_MINED = Text("If it was mined, its origin is primary.")

_SMELTED = topics.Topic(
    NO_TEXT,
    "waelz oxide|calcine|sinter|ingot|(?:refined|cathode|electrolytic) (?:lead|zinc|tin)",
    "焙砂|烧结块|锭|(?:精|电解?)[铅锌锡](?!矿)",
)
_PLAIN_METAL = topics.Topic(  # which may be scrap, unless a supplier's study makes it
    NO_TEXT,
    "^(?:(?:primary|virgin|secondary|soft|hard|pure|pig|shg) )*(?:lead|zinc|tin)(?: (?:metal|cathode|pig|block)s?)?$",
    "^(?:原生|再生|软|硬|纯|金属)*[铅锌锡]块?$",
)
_SCRAP = topics.Topic(
    NO_TEXT,
    "scrap|reject|off.spec|dust|off.?cut|trimming|turning|cutting|clipping|chip|swarf|shaving|runner|sprue|skimming",
    "废|边角|下脚|屑|回炉",
)


def _listed_as(system: ProductSystem, row: Flow) -> FeedClass | None:
    return next((kind for kind in system.requirements.feed_classes if kind.topic.named_in(row.name)), None)


def unlisted_feed(system: ProductSystem) -> list[Flow]:
    return [row for row in system.bought("feed") if row.origin != "primary" and _listed_as(system, row) is None]


def _recycled(system: ProductSystem) -> list[Flow]:
    return [row for row in system.bought("feed") if row.origin in RECYCLED_ORIGINS]


def _without_origin(feed: Iterable[Flow], cause: Text) -> Iterator[Finding]:
    if rows := [row for row in feed if not row.origin]:
        yield missing(cause.with_arguments(rows=names(rows)), Text("Fill in 'origin'."), cells_of(rows, "origin"))


def _supplied_content(system: ProductSystem, row: Flow) -> float | None:
    """The highest recycled content of the suppliers' studies behind a feed. None unless each of them tells it."""
    studies = [study_behind(dataset) for dataset in system.mix(row)]
    contents = [study.calculation.recycled_content if study else None for study in studies]
    return max(content or 0.0 for content in contents) if contents and None not in contents else None


def _origin_faults(system: ProductSystem) -> Iterator[Finding]:
    """Bought feed with no origin, or whose burden or name contradicts its origin."""
    untold = (row for row in system.bought("feed") if not row.origin and _supplied_content(system, row) is None)
    yield from _without_origin(untold, Text("The bought feed {rows} {rows:has|have} no origin."))
    bought = (row for row in system.bought("feed") if row.origin and row.origin not in system.profile.free_origins)
    if rows := [row for row in bought if system.is_free(row)]:
        found = Text("{rows} {rows:has|have} a factor of zero, but must carry an upstream burden.", rows=names(rows))
        yield breach(found, Text("Use the supplier's figure, or a secondary one."), rows)
    if rows := [row for row in _recycled(system) if topics.ORE.named_in(row.name)]:
        found = Text("{rows} {rows:is|are} named as ore or concentrate, but classed as recycled.", rows=names(rows))
        yield remark(found, _IF_MINED, cells_of(rows, "origin"))


@clause("input-streams/listed")
def listed_streams(system: ProductSystem) -> Iterator[Finding]:
    found = list(_origin_faults(system))
    for row in system.bought("feed"):
        feed_class = _listed_as(system, row)
        if feed_class is None or row.origin in ("", "primary"):
            continue
        label, at = feed_class.topic.label, [row.cell("origin")]
        if feed_class.burdened and not system.mix(row):
            said = Text(
                "'{name}' enters free of burden, but bought {label} is classed as a co-product.",
                name=row.name,
                label=label,
            )
            found.append(remark(said, Text("Set its origin to co-product, with a data set."), at))
        elif not feed_class.burdened and not system.is_free(row):
            said = Text(
                "'{name}' carries an upstream burden, but {label} is classed as free of one.",
                name=row.name,
                label=label,
            )
            found.append(remark(said, Text("Keep only its transport, and any preparation."), at))
    yield from found
    if not found and (rows := system.bought("feed")):
        yield passed(Text("Each bought feed has its class: {rows}.", rows=names(rows)))


@clause("input-streams/recycled")
def recycled_feed(system: ProductSystem) -> Iterator[Finding]:
    found, rows = list(_origin_faults(system)), _recycled(system)
    pre = [row for row in rows if row.origin == "pre-consumer"]
    if generic := [row for row in pre if any(dataset.data != "primary" for dataset in system.mix(row))]:
        said = Text("The factor of {rows} is not its supplier's own.", rows=names(generic))
        found.append(remark(said, Text("Ask the supplier for its allocated emissions."), generic))
    if wastes := [row for row in rows if row.origin == "waste" and system.is_free(row)]:
        said = Text(
            "{wastes} {wastes:enters|enter} free as a waste, which is right only if it has no economic value.",
            wastes=names(wastes),
        )
        remedy = Text("If it is paid for, make it pre-consumer, with its supplier's factor.")
        found.append(remark(said, remedy, cells_of(wastes, "origin")))
    raw = [row for row in rows if row.origin == "post-consumer" and system.is_free(row)]
    if raw := [row for row in raw if SCRAP_STAGES.isdisjoint(system.process_of[row].stages)]:
        said = Text(
            "{rows} {rows:carries|carry} no burden for dismantling, sorting and the disposal of residues.",
            rows=names(raw),
        )
        found.append(missing(said, Text("Add a collection process, or a data set for that work."), raw))
    yield from found
    if rows and not found:
        feed = names(rows)
        yield passed(
            Text("The recycled feed {rows} {rows:carries|carry} the burden that the standard gives it.", rows=feed)
        )


def _described(system: ProductSystem, row: Flow) -> dict[str, object]:
    factors = {
        dataset.name: f"{dataset.factor:g} {dataset.unit}" if dataset.unit else dataset.activity
        for dataset in system.mix(row)
    }
    return {
        "flow": row.name,
        "origin": row.origin,
        "t": system.tonnes(row),
        "assays": dict(row.assays),
        "factors": factors,
    }


@clause("input-streams/share")
def share_by_origin(system: ProductSystem) -> Iterator[Finding]:
    metal, feed = system.plant.metal_of(system.sheet.product), entering_feed(system.sheet)
    by_origin, share = metal_by_origin(system.sheet, metal), recycled_share(system.sheet)
    if not feed:
        return
    if not by_origin or share is None:
        rows = [row for row in feed if not row.assays.get(metal)]
        found = Text("The recycled share needs the {metal} in {rows}.", metal=metal, rows=names(rows))
        yield missing(found, Text("Fill in '{metal} %'.", metal=metal), cells_of(rows, metal))
        return
    if by_origin.get(""):
        yield from _without_origin(
            system.bought("feed"), Text("There is no recycled share, as {rows} {rows:has|have} no origin.")
        )
        return
    total = sum(by_origin.values())
    shares = {origin: by_origin[origin] / total for origin in ORIGINS if origin in by_origin}
    parts = listed(
        Text("{origin} {part}", origin=ORIGINS.label(origin), part=percent(part, digits=3))
        for origin, part in shares.items()
    )
    found = Text(
        "{share} of the {metal} in the feed is recycled. By origin: {parts}.",
        share=percent(share, digits=3),
        metal=metal,
        parts=parts,
    )
    yield passed(
        found,
        recycled_share=share,
        by_origin=shares,
        metal_t={origin: by_origin[origin] / TONNE.size for origin in shares},
        feed=[_described(system, row) for row in _recycled(system)],
    )


@clause("waste-treatment")
def waste_treatment(system: ProductSystem) -> Iterator[Finding]:
    wastes = system.rows("waste")
    free = [row for row in system.bought("waste") if system.is_free(row)]
    disposed = [
        row
        for row in free
        if topics.ACID.named_in(row.name) or topics.DISPOSAL.named_in(f"{row.name} {system.end(row).name}")
    ]
    remedy = Text("Give the factor of its treatment.")
    if disposed:
        found = Text("{rows} {rows:is|are} disposed of with no burden.", rows=names(disposed))
        yield breach(found, remedy, disposed)
    if others := [row for row in free if row not in disposed]:
        found = Text(
            "{rows} {rows:leaves|leave} with no burden, which is right only if another recovers it.", rows=names(others)
        )
        yield remark(found, remedy, others)
    if wastes and not free:
        yield passed(Text("Every waste carries the burden of its treatment."))


def _is_smelted(row: Flow) -> bool:
    return topics.BULLION.named_in(row.name) or (_SMELTED.named_in(row.name) and not _SCRAP.named_in(row.name))


def _wrong_origin(system: ProductSystem, kind: str, rows: list[Flow], cause: Text, remedy: Text, form: str) -> Finding:
    """At stake in free feed is the lowest published burden of its metal in that `form`."""
    row, symbol = rows[0], rows[0].main_metal or system.metal
    usual, tonnes = route_range(symbol, "unknown", form, "upstream"), system.tonnes_of(rows, symbol)
    stake = system.stake_of_co2(row, usual.low * tonnes) if usual and tonnes and system.is_free(row) else None
    cause = cause.with_arguments(name=row.name, origin=ORIGINS.label(row.origin))
    name = system.id_of(kind, row)
    return doubt(name, cause, remedy, cells_of(rows, "origin"), figure=system.mass(rows), stake=stake)


@rule
def bullion_as_scrap(system: ProductSystem) -> Iterator[Finding]:
    """Crude metal has been smelted, whatever it was smelted from."""
    feed = works_of(system).feed
    cause = Text("By its name '{name}' has been smelted, but with the origin '{origin}' it enters free of burden.")
    remedy = Text("Name the data set of its smelting.")
    for rows in system.grouped(row for row in feed if system.end(row).kind == "free" and _is_smelted(row)):
        if sum(feed[row] for row in rows) > CUT_OFF and not is_residue(rows[0]):
            yield _wrong_origin(system, "bullion as scrap", rows, cause, remedy, "metal")


@rule
def concentrates_as_waste(system: ProductSystem) -> Iterator[Finding]:
    cause = Text(
        "By its name or its sulphur, '{name}' is a mined concentrate, but its origin is '{origin}': it counts "
        "as recycled, and mining and milling may be left out."
    )
    for rows in system.grouped(filter(topics.is_concentrate, _recycled(system))):
        yield _wrong_origin(system, "concentrate as waste", rows, cause, _IF_MINED, "concentrate")
    for rows in system.grouped(row for row in system.rows("waste") if topics.is_concentrate(row) and row.main_metal):
        cause = Text(
            "By its name or its sulphur, '{name}' is a concentrate, but as a waste it takes no share of the burden.",
            name=rows[0].name,
        )
        name, remedy = system.id_of("concentrate as waste", rows[0]), Text("If it is sold, make it a product.")
        yield doubt(name, cause, remedy, cells_of(rows, "role"), figure=system.mass(rows))


@rule
def product_as_scrap(system: ProductSystem) -> Iterator[Finding]:
    """A supplier's residue or scrap is recycled whatever it was made from. Its metal is only as its study says."""
    for row in _recycled(system):
        is_named_so = _is_smelted(row) or _PLAIN_METAL.named_in(row.name)
        is_product = is_named_so and is_metallic(row, system.metal) and not is_residue(row)
        if not (is_product or row.origin == "post-consumer") or (content := _supplied_content(system, row)) is None:
            continue
        if (1 - content) * works_of(system).feed.get(row, 0) > CUT_OFF:
            cause = Text(
                "The origin '{origin}' says that all of '{name}' is recycled, but its supplier's study says {share}.",
                origin=ORIGINS.label(row.origin),
                name=row.name,
                share=percent(content),
            )
            remedy = Text("Set the origin to co-product: the supplier's study then gives the content.")
            yield doubt(
                system.id_of("product as scrap", row), cause, remedy, [row.cell("origin")], figure=100 * content
            )
