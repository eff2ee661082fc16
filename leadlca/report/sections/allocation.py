"""How co-products share the burden, and what is credited."""

from collections.abc import Iterable

from leadlca.flowsheet.rules import WEIGHINGS, Allocation
from leadlca.present.document import NOTHING, Bullets, Described, ResultTable, Words
from leadlca.present.wording import percentage, rounded, typed, with_unit
from leadlca.report import charts
from leadlca.report.sections.factors import source_of
from leadlca.report.subject import ReportSubject, confidential
from leadlca.report.wording import (
    FLOW,
    NET,
    NOT_STATED,
    PROCESS,
    SHARE,
    SOURCE,
    UNIT,
    Rows,
    amount_and_unit,
    header,
    headers,
    in_words,
    named,
    names_of,
    total_row,
    with_references,
)
from leadlca.study.factors import Price
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import INPUT_ROLES, PRODUCT_ROLES, RULES
from leadlca.text import NO_TEXT, Text, in_context, joined, listed, so_many_others

_PRODUCT = Text("Product")
_MOST_NAMED = 3
_BANDS = (
    (0.75, Text("over three quarters")),
    (0.5, Text("over half")),
    (0.25, Text("over a quarter")),
    (0.1, Text("over a tenth")),
    (0, Text("a tenth or less")),
)


def _reason(subject: ReportSubject, split: Allocation) -> Words:
    if not subject.customer:
        return split.reason
    # A typed reason may quote anything, and a derived one quotes the ratio of the prices.
    if split.overridden:
        return Text("Chosen by the study.")
    recommended = Text("As the standard recommends ({clause}).", clause=split.clause)
    return recommended if split.clause else split.standard_reason


def co_products(subject: ReportSubject, above: float = 0) -> Text:
    """The co-products that take most of the burden, in bands so wide that no amount or price follows from them."""
    sheet, plant, metal = subject.sheet, subject.plant, subject.metal
    leading = {(activity.process, activity.product) for activity in sheet.leading_to_product}
    taken: dict[Text, float] = {}
    for process, split in sheet.allocations.items():
        if not any((process, name) in leading for name in split.shares):
            continue
        others: dict[Words, float] = {}
        for node, rows in split.products.items():
            is_grade = split.rule == "mass" and plant.listed(node.name) and plant.metal_of(node.name) == metal
            if (process, node.name) not in leading and not is_grade:
                valued = listed(symbol for row in rows for symbol in row.valued_elements if symbol != metal)
                others[with_unit(node.name, valued) if valued else node.name] = split.shares[node.name]
        if (share := sum(others.values())) > above:
            largest = sorted(others, key=others.__getitem__, reverse=True)
            rest = [so_many_others(len(largest) - _MOST_NAMED)] if len(largest) > _MOST_NAMED else []
            sentence = Text(
                "By {rule} allocation, {part} of the burden up to and including {process} goes to {names}.",
                rule=RULES.label(split.rule),
                part=next(words for least, words in _BANDS if share > least),
                process=process.name,
                names=in_words([*largest[:_MOST_NAMED], *rest]),
            )
            taken[sentence] = share
    return sum(sorted(taken, key=taken.__getitem__, reverse=True)[:_MOST_NAMED], NO_TEXT)


def _subdivision(subject: ReportSubject) -> Described:
    yield Text(
        "The plant is subdivided. The inputs, emissions and credits of {names} are recorded apart and borne by "
        "other products, so none of them is in the footprint of {product}.",
        names=in_words(process.name for process in subject.apart),
        product=subject.product,
    )
    plant, links = subject.plant, subject.sheet.links
    internal = {node for node in subject.sheet.streams if node.kind == "internal"}
    rows: Rows = []
    for process in subject.apart:
        free = (row for row in plant.live(process, *INPUT_ROLES) if links[row].node in internal)
        rows.append([process.name, names_of(plant.live(plant.host[process], *PRODUCT_ROLES)), names_of(free)])
    columns = [PROCESS, Text("Its burden is borne by"), Text("Internal streams that it takes with no burden")]
    yield ResultTable(Text("Processes kept apart by subdivision"), columns, rows).without_empty_columns()


def allocation(subject: ReportSubject) -> Described:
    if subject.apart:
        yield from _subdivision(subject)
    if not (splits := subject.sheet.allocations.values()):
        yield Text(
            "No process of the study has more than one product, so nothing is allocated. Any sub-metering or "
            "apportionment behind the study's figures is the author's to attest."
        )
        return
    principle = Text(
        "Where a process has several products and is neither subdivided nor expanded, they share its burden, "
        "credits included. The shares add up to the whole, so the burden is the same before and after."
    )
    yield sum((WEIGHINGS[rule].meaning for rule in dict.fromkeys(split.rule for split in splits)), principle)
    columns = [PROCESS, Text("Rule"), Text("Products"), header(Process, "reason")]
    rows = [(own.process.name, RULES.label(own.rule), listed(own.shares), _reason(subject, own)) for own in splits]
    yield ResultTable(Text("Allocation rules and their reasons"), columns, rows)
    yield from _shares(subject)


@confidential
def _shares(subject: ReportSubject) -> Described:
    """Each product's share, the flows that some products bear alone, and the prices."""
    splits = subject.sheet.allocations.values()
    rows: Rows = []
    for split in splits:
        for index, (end, made) in enumerate(split.products.items()):
            amounts = listed(joined(amount_and_unit(row), " ") for row in made)
            valued = listed(element for row in made for element in row.valued_elements) or NOTHING
            process, ratio = ("", "") if index else (split.process.name, rounded(split.ratio, 3))
            rows.append([process, end.name, amounts, valued, percentage(split.shares[end.name], decimals=2), ratio])
    columns = [PROCESS, _PRODUCT, Text("Output"), header(Flow, "valued"), SHARE, Text("Price ratio")]
    note = Text("The price ratio is the highest over the lowest value of a dry tonne.")
    yield ResultTable(Text("Allocation shares"), columns, rows, note=note)
    if dedicated := [row for row in subject.plant.flows if row.for_products]:
        yield Bullets(list(map(_borne_alone, dedicated)))
    if prices := dict.fromkeys(price for split in splits for price in split.prices):
        yield with_references(prices_table(prices))


def prices_table(prices: Iterable[Price]) -> ResultTable:
    rows: Rows = []
    for row in prices:
        years = "–".join(map(str, dict.fromkeys(row.years or ())))
        rows.append([row.item, typed(row.price), str(row.unit), years or NOT_STATED, source_of(row)])
    columns = [*headers(Price, "item", "price"), UNIT, header(Price, "years"), SOURCE]
    return ResultTable(Text("Prices on which the allocation rests"), columns, rows)


def _borne_alone(row: Flow) -> Text:
    names = listed(row.for_products)
    return Text("{flow} in {process} is borne by {names} alone.", flow=named(row), process=row.process, names=names)


def credits(subject: ReportSubject) -> Described:
    if not subject.credits:
        yield Text("No credit is taken for this product: its footprint is the same with and without.")
        return
    own, text = subject.own_credits, NO_TEXT
    if bought := in_words(part.line.flow.name for part in subject.credits if part not in own):
        text = Text("The credits that were taken in making {names} count as credits here.", names=bought)
    if own:
        text += Text(
            "The system is expanded for {names}: the burden of what each displaces is taken off the process that "
            "delivers it, and then follows that process's allocation.",
            names=in_words(part.line.flow.name for part in own),
        )
    gross, net = subject.quantity(subject.calculation.without_credits, 4), subject.quantity(subject.footprint, 4)
    yield text + Text("The footprint is {gross} without credits and {net} with them.", gross=gross, net=net)
    if not own or subject.customer:
        return
    rows: Rows = []
    for part in subject.credits:
        row, dataset, value = part.line.flow, part.line.dataset, subject.detailed(part.value)
        displaced = subject.name_of(dataset) if dataset and part in own else NOTHING
        ratio = typed(1 if row.substitution is None else row.substitution) if part in own else NOTHING
        rows.append([row.process, named(row), *amount_and_unit(row), displaced, ratio, value])
    columns = [PROCESS, FLOW, header(Flow, "amount"), UNIT, Text("Displaces"), header(Flow, "substitution")]
    columns.append(with_unit(Text("Credit"), subject.unit))
    summed = total_row(columns, subject.detailed(subject.calculation.scopes["credits"]))
    yield ResultTable(in_context("caption", "Credits"), columns, rows, [summed])


@confidential
def burden(subject: ReportSubject) -> Described:
    """The Sankey diagram, and the footprint of each product."""
    yield charts.burden_sankey(subject)
    if len(products := subject.calculation.products) > 1:
        rows = [[name, rounded(value * subject.profile.scale)] for name, value in products.items() if value]
        columns = [_PRODUCT, with_unit(NET, subject.unit)]
        yield ResultTable(Text("Footprints of all products and intermediates"), columns, rows)
