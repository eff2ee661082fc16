"""The evidence tables: which statements must be attested, and rows of evidence that nothing reads."""

from collections.abc import Callable, Iterator

from leadlca.findings import Finding
from leadlca.grouping import grouped_by
from leadlca.names import did_you_mean, fold
from leadlca.rules.allocation.weights import credited_acid
from leadlca.rules.boundary.feed_and_waste import unlisted_feed
from leadlca.rules.boundary.scope import is_short
from leadlca.rules.boundary.steps import not_found
from leadlca.rules.contents import water
from leadlca.rules.factors.electricity import supplies
from leadlca.rules.system import ProductSystem, is_mined
from leadlca.rules.verdicts import breach, names, outcome, passed, remark
from leadlca.standards import topics
from leadlca.study.evidence import ATTESTED_ITEMS, STATEMENTS
from leadlca.text import NO_TEXT, SEMICOLON, Text, joined, verbatim

Trigger = Callable[[ProductSystem], Text | None]  # what a statement concerns; None if it is not needed


def _concerning(named: Text) -> Text | None:
    return Text("It concerns {said}.", said=named) if named else None


def _power_of_tier(*tiers: str) -> Trigger:
    return lambda system: _concerning(system.names(supplies(system, *tiers)))


def _rows_not_found(system: ProductSystem) -> Text:
    asks = system.requirements
    besides = asks.included_if_reduced if system.rows("reductant") else asks.included_if_leached
    said = joined((topic.label for topic in not_found(system, *asks.included, *besides)), SEMICOLON)
    return Text("No row was found for: {said}.", said=said) if said else NO_TEXT


def _landfill_gas(system: ProductSystem) -> Text | None:
    is_named = topics.LANDFILL_GAS.named_in
    claims = names(row for row in system.rows("waste", "credit") if is_named(f"{row.name} {row.dataset}"))
    return _concerning(claims or system.names(dataset for dataset in system.datasets if is_named(dataset.activity)))


def _pre_consumer_feed(system: ProductSystem) -> Text | None:
    return _concerning(names(row for row in system.bought("feed") if row.origin == "pre-consumer"))


def _co_products(system: ProductSystem) -> Text | None:
    split = (end for allocation in system.allocations for end in allocation.products if end.kind == "product")
    sold = [end for end in split if end.name != system.sheet.product and not system.sheet.streams[end].used]
    return _concerning(names([*sold, *system.rows("credit")]))


def _expanded_acid(system: ProductSystem) -> Text | None:
    credited = credited_acid(system)
    return _concerning(names(row for row in credited if system.process_of[row].stages != ("acid plant",)))


_TRIGGERS: dict[str, Trigger] = {
    "complete inventory": _rows_not_found,
    "short production": lambda system: NO_TEXT if is_short(system) else None,
    "input streams": lambda system: _concerning(names(unlisted_feed(system))),
    "landfill gas": _landfill_gas,
    "supplier allocation": _pre_consumer_feed,
    "co-product sales": _co_products,
    "no workshop data": _expanded_acid,
    "electricity hierarchy": _power_of_tier("residual mix", "grid mix"),
    "electricity contracts": _power_of_tier("supplier product", "supplier mix"),
    "direct line": _power_of_tier("direct line"),
    "tracking": lambda system: NO_TEXT if system.settings.tracking else None,
}
# The check under which a statement is reported, where that is not `attestation`.
CHECK_OF = {
    "complete inventory": "boundary",
    "short production": "period",
    "no significant change": "validity",
    **dict.fromkeys(("input streams", "supplier allocation"), "input-streams"),
    **dict.fromkeys(("co-product sales", "no workshop data", "sub-metering"), "allocation"),
    **dict.fromkeys(("electricity hierarchy", "electricity contracts", "direct line"), "electricity"),
}


def attestation(system: ProductSystem, item: str) -> Finding | None:
    concerns = _TRIGGERS.get(item, lambda system: NO_TEXT)(system)
    if concerns is None:
        return None
    statement, row = STATEMENTS[item] + concerns, system.attestation(item)
    if row and row.answer == "no":
        found = Text("The study says that this is not so:") + statement
        wait = Text("Leave the answer blank until the verifier has issued it.")
        return breach(found, wait if item == "certificate" else Text("Put it right, then attest it."), [row], item=item)
    if row and system.attests(item):
        dated = Text("Attested by {by} on {date}:", by=row.by, date=row.date)
        found = (dated if row.date else Text("Attested by {by}:", by=row.by)) + statement
        evidence = Text("Evidence:") + verbatim(row.source) if row.source else NO_TEXT
        is_cited = system.settings.certificate or row.source or topics.INVENTED.named_in(row.by)  # an example has none
        if item == "certificate" and not is_cited:
            remedy, at = Text("Give its reference in the key 'certificate'."), [system.settings.cell("certificate")]
            return remark(found, remedy, at, item=item, attested_by=row.by)
        return passed(found + evidence, item=item, attested_by=row.by)
    remedy = Text("Record '{item}' in the attestations table, with 'answer' and 'by'.", item=ATTESTED_ITEMS.label(item))
    return outcome("declare", Text("To be attested:") + statement, remedy, [row] if row else [], item=item)


def unused_evidence(system: ProductSystem) -> Iterator[Finding]:
    known = [row.name for rows in (system.study.processes, system.study.datasets, system.datasets) for row in rows]
    seen = set()
    for row in system.study.quality:
        if fold(row.item) in seen:
            cause = Text("'{item}' is rated twice; the first row counts.", item=row.item)
            yield Finding(cause, Text("Join the rows."), row.cell("item"))
        elif fold(row.item) not in map(fold, known) and not system.lookup.dataset(row.item):
            cause = Text("'{item}' is no data set or process of the study.", item=row.item)
            yield Finding(cause, did_you_mean(row.item, known), row.cell("item"))
        seen.add(fold(row.item))
    design = system.requirements.green_design
    itemised = {indicator.name for indicator in design.indicators if indicator.limit is None} if design else set()
    for entered in system.study.indicators:
        if entered.indicator in itemised and (entered.value, entered.base) != (None, None):
            cause = Text("This indicator has no single figure, so the row is not used.")
            yield Finding(cause, Text("Enter each item in the limits table."), entered.cell("indicator"))
    for rows, field in ((system.study.attestations, "by"), (system.study.limits, "edition")):
        if copied := [row for row in rows if system.is_invented(getattr(row, field))]:
            cause = Text("This table still has an example's invented rows, which do not count.")
            yield Finding(cause, Text("Replace them with your own."), copied[0].cell(field))
    for option, (_, *again) in grouped_by(system.study.improvements, lambda row: row.option).items():
        cause = Text("The option '{option}' stands twice.", option=option)
        yield from (Finding(cause, Text("Give each its own name."), row.cell("option")) for row in again)


def uncounted_ore(system: ProductSystem) -> Iterator[Finding]:
    metal = system.profile.metal
    for row in [*system.bought("feed"), *system.rows("resource")] if system.profile.counts_resource_and_waste else ():
        counted = row.origin == "primary" or row.role == "resource"
        mined = is_mined(row) or (row.role == "resource" and water(system, row) is None)
        if mined and not (counted and metal in row.assays):
            cause = Text("'{name}' is missing from resource depletion.", name=row.name)
            remedy = Text("Give its '{metal} %' and, for feed, its origin.", metal=metal)
            yield Finding(cause, remedy, row.cell(metal))
