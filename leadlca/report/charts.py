"""The figures of a study, each with its caption: bars of its results, its flowsheet, and the Sankey of its burden."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from leadlca.flowsheet.contributions import BOUGHT_FEED, KIND_LABELS, Contribution, stage_label
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode, Line
from leadlca.grouping import grouped_by
from leadlca.present.breakdowns import Groups, burdened, gross_of, total
from leadlca.present.document import Chart, Picture, Words, say
from leadlca.present.figures import Priorities, StackedBars, Waterfall
from leadlca.present.figures.flowsheet import Box, Fate, InternalFlow, flowsheet
from leadlca.present.figures.sankey import Branch, Kind, sankey
from leadlca.present.wording import with_unit
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import GROSS, NET, NOT_STATED, item_number, named
from leadlca.rules.structure.streams import UNUSED_LIMIT
from leadlca.study.rows import Flow, Improvement, Process
from leadlca.study.vocabulary import INPUT_ROLES, STAGES
from leadlca.text import Text, capital, listed, so_many_others

_MOST_BARS = 12
_FLOW_LABELS = {
    "direct": Text("direct emissions from {name}"),
    "supply": Text("supply of {name}"),
    "transport": Text("transport of {name}"),
    "waste": Text("treatment of {name}"),
    "credit": Text("credit for {name}"),
}


def _stacked(subject: ReportSubject, caption: Text, groups: Groups) -> Picture:
    labels, rows = {bucket.name: capital(bucket.label) for bucket in subject.classes}, []
    for name, parts in burdened(groups).items():
        values = subject.calculation.breakdown(subject.classes, parts)
        rows.append((name, {labels[key]: value * subject.profile.scale for key, value in values.items()}))
    return Picture(caption, StackedBars(rows, subject.unit, subject.figures.show, labels.get("credits")))


def stages(subject: ReportSubject) -> Picture:
    caption = Text("Footprint of {product} by life-cycle stage", product=subject.product)
    return _stacked(subject, caption, {capital(label): parts for label, parts in subject.by_stage.items()})


def processes(subject: ReportSubject) -> Picture:
    return _stacked(subject, Text("Footprint by process"), subject.by_process)


def by_name(parts: Iterable[Contribution], label: Callable[[Line], Text]) -> Groups:
    """Contributions by their flow's name, which fills a `label`. An id stands there only if all of them have it."""
    groups = {}
    for (template, name), own in grouped_by(parts, lambda part: (label(part.line), part.line.flow.name)).items():
        has_one_id = len({part.line.flow.id for part in own}) == 1
        groups[template.with_arguments(name=named(own[0].line.flow) if has_one_id else name)] = own
    return groups


def by_flow(subject: ReportSubject) -> Groups:
    """Contributions by flow and kind, over all processes."""
    return by_name((part for part in subject.contributions if part.value), lambda line: _FLOW_LABELS[line.kind])


def contributions(subject: ReportSubject) -> Picture:
    """The largest flows first, and the rest together."""
    ranked = sorted(by_flow(subject).items(), key=lambda group: -abs(total(group[1])))
    if len(rest := ranked[_MOST_BARS - 1 :]) > 1:
        ranked[_MOST_BARS - 1 :] = [(so_many_others(len(rest)), [part for _, parts in rest for part in parts])]
    return _stacked(subject, Text("The largest contributions"), dict(ranked))


def waterfall(subject: ReportSubject) -> Picture:
    def credit_name(part: Contribution) -> Text:
        name = Text("Credit: {name}", name=named(part.line.flow))
        return capital(KIND_LABELS["credit"]) if subject.customer else name

    scale = subject.profile.scale
    burdens = ((capital(label), gross_of(parts) * scale) for label, parts in subject.by_class.items())
    steps: list[tuple[Words, float | None]] = [(name, value) for name, value in burdens if value]
    if credits := grouped_by(subject.credits, credit_name):
        steps += [(GROSS, None), *((name, total(parts) * scale) for name, parts in credits.items())]
    chart = Waterfall([*steps, (NET, None)], subject.unit, subject.figures.show)
    return Picture(Text("From the gross burden to the net footprint"), chart)


def site_shares(subject: ReportSubject) -> dict[Text, dict[Text, float]]:
    """For each category in which the site has an impact, each stage's part in per cent."""
    shares = {}
    for impact in subject.assessment.impacts.values():
        if (whole := impact.total.site) > 0:
            own = ((stage, split.site) for stage, split in impact.by_stage.items() if stage != BOUGHT_FEED.name)
            shares[capital(impact.method.title)] = {stage_label(stage): site / whole * 100 for stage, site in own}
    return shares


def impacts(subject: ReportSubject) -> Picture | None:
    rows = list(site_shares(subject).items())
    return Picture(Text("The site's impacts, shared among the stages"), StackedBars(rows, "%")) if rows else None


def option_name(subject: ReportSubject, row: Improvement) -> Words:
    number = subject.calculation.study.improvements.index(row) + 1
    return subject.free_text("improvements", row.option) or item_number(number)


def _priorities(subject: ReportSubject, caption: Text, group: Callable[[Improvement], str]) -> Picture | None:
    scores = {ranked.row: ranked.normalised for ranked in subject.assessment.improvements}
    options = [(option_name(subject, row), group(row) or NOT_STATED, score) for row, score in scores.items()]
    options.sort(key=lambda option: say(option[1], subject.lang))
    return Picture(caption, Priorities(options, Text("normalised score"))) if options else None


def priorities_by_group(subject: ReportSubject) -> Picture | None:
    return _priorities(subject, Text("Priorities by who implements them"), lambda row: row.group)


def priorities_by_stage(subject: ReportSubject) -> Picture | None:
    # The standard's codes number the options within a stage: L1.2 and L.1.3 are both of stage L1.
    def stage(row: Improvement) -> str:
        return re.sub(r"^([A-Za-z]+)\.?(\d+)\.\d+$", r"\1\2", row.stage)

    return _priorities(subject, Text("Priorities by life-cycle stage"), stage)


_NEGLIGIBLE = 1e-3  # of the plant's burden: a smaller sale or change of stock gets no band


def boundary(subject: ReportSubject) -> Picture:
    sheet, plant, profile = subject.sheet, subject.plant, subject.profile
    said = partial(say, lang=subject.lang)
    uses = grouped_by(subject.contributions, lambda part: part.line.flow)
    # What works an intermediate further is beyond its gate.
    inside = list(subject.system.chain if sheet.streams[FlowNode("product", sheet.product)].used else plant.rows)
    life_cycle, stage_of = _life_cycle(subject)

    def box(process: Process) -> Box:
        # A shortened list keeps the largest.
        rows = sorted(plant.live(process), key=lambda row: -sum(abs(part.value) for part in uses.get(row, ())))
        bought = [r for r in rows if r.role in {*INPUT_ROLES, "resource"} and sheet.links[r].node not in sheet.streams]
        site = with_unit(process.site, country) if (country := plant.country(process)) else process.site
        return Box(
            said(process.name),
            stage_of.get(process, [*life_cycle][-1]) if life_cycle else said(listed(map(STAGES.label, process.stages))),
            process.control == "supplier",
            list(dict.fromkeys(said(row.name) for row in bought)),
            list(dict.fromkeys((said(row.name), fate) for row in rows if (fate := _fate(sheet, row, inside)))),
            "" if (served := plant.host[process]) is process else said(served.name),
            said(Text("Site: {site}", site=site)) if process.site else "",
        )

    def processes(rows: tuple[Flow, ...]) -> list[str]:
        ends = (plant.process_of[row] for row in rows)
        return list(dict.fromkeys(said(process.name) for process in ends if process in inside))

    streams = []
    for end, stream in sheet.streams.items():
        if (makers := processes(stream.made)) and (users := processes(stream.used)):
            # A waste moves to the process that treats it, though the treatment is what that process supplies.
            origin, goal = (users, makers) if end.kind == "treatment" else (makers, users)
            streams.append(InternalFlow(said(end.name), origin, goal))
    items = (subject.free_text("exclusions", row.item) for row in subject.calculation.study.exclusions)
    excluded: list[Words] = [*filter(None, items), *(topic.label for topic in profile.requirements.excluded)]
    if profile.gate_to_gate:
        excluded.append(Text("supply and transport of materials and fuels"))
    title, upstream = said(Text("System boundary: {kind}", kind=profile.boundary)), not profile.gate_to_gate
    boxes, outside = list(map(box, inside)), list(map(said, excluded))
    chart = Chart(flowsheet, boxes, streams, title, upstream, outside, subject.lang, life_cycle)
    return Picture(Text("System boundary and flowsheet of {product}", product=subject.product), chart)


def _life_cycle(subject: ReportSubject) -> tuple[dict[str, list[str]], dict[Process, str]]:
    """The stages of a standard that has its own, each with what it holds; and the stage in which each process runs."""
    if not subject.profile.stages or subject.profile.gate_to_gate:
        return {}, {}
    lang = subject.lang
    stages = {say(capital(label), lang): parts for label, parts in subject.by_stage.items()}
    # What a process buys may count under an earlier stage than the process itself.
    stage_of = {part.line.process: name for name, parts in stages.items() for part in parts}
    contents = {}
    for name, parts in stages.items():
        held = (part.line.process if stage_of[part.line.process] == name else part.line.flow for part in parts)
        contents[name] = list(dict.fromkeys(say(row.name, lang) for row in held))
    return contents, stage_of


def _fate(sheet: Flowsheet, row: Flow, inside: list[Process]) -> Fate | None:
    """What becomes of an output that leaves the plant."""
    end = sheet.links[row].node
    if row.role == "product":
        stream = sheet.streams[end]
        used = (consumed for consumed in stream.used if sheet.plant.process_of[consumed] in inside)
        sold = stream.dry(used) < (1 - UNUSED_LIMIT) * stream.dry(stream.made)
        return "declared" if end.name == sheet.product else "product" if sold else None
    if row.role == "waste" and end not in sheet.streams:
        return "waste"
    return "credit" if row.role == "credit" else None


def burden_flows(subject: ReportSubject) -> tuple[list[tuple[str, str, float]], list[Branch]]:
    """The whole plant's burden between, into and out of its processes, per declared unit that leaves the plant."""
    calculation, lang = subject.calculation, subject.lang
    sheet, table, scores = calculation.sheet, calculation.table, calculation.solution.scores
    plant, outputs = sheet.plant, table.outputs

    def name(process: Process) -> str:
        return say(plant.host[process].name, lang)

    def kept(end: FlowNode) -> float:
        stream = sheet.streams[end]
        return 1 - stream.dry(stream.used) / stream.dry(stream.made)

    declared = FlowNode("product", sheet.product)
    scale = subject.profile.scale / (outputs[sheet.demand] * (kept(declared) if kept(declared) > 0 else 1))
    arising: dict[tuple[str, str, Kind], float] = {(name(own), name(own), "burden"): 0.0 for own in plant.rows}
    for term in table.totals:
        if line := term.line:
            label = say(named(line.flow), lang) if term.is_credit else name(line.process)
            key: tuple[str, str, Kind] = name(line.process), label, "credit" if term.is_credit else "burden"
            arising[key] = arising.get(key, 0) + term.amount.value * scores[term.node] * scale
    branches = [Branch(process, label, value, kind) for (process, label, kind), value in arising.items()]
    smallest = _NEGLIGIBLE * sum(abs(branch.value) for branch in branches)

    def takers(index: int) -> Iterator[tuple[Flow, float]]:
        """The rows that use an activity's output, each with its fraction of it, through any mix."""
        for term in (term for term in table.totals if term.node == index):
            part = term.amount.value / table.activities[index].dry_output.value
            further = [(term.flow, 1.0)] if term.flow else takers(term.users[0])
            yield from ((row, part * share) for row, share in further)

    def leaving(process: str, end: FlowNode, carried: float, left: float) -> Iterator[Branch]:
        kind: Kind = "declared" if end == declared else "product"
        label, value = say(end.name, lang), carried * left
        if end != declared and sheet.streams[end].used:
            if abs(value) < smallest:
                return
            why = Text("sold or stocked") if left > 0 else Text("from stock")
            label = Text("{name} ({why})", name=label, why=why)(lang)
        yield Branch(process, label, -value, kind)

    links = []
    for index, activity in table.own_activities.items():
        if activity.process:
            end = FlowNode("treatment" if activity.treats else "product", activity.product)
            carried, taken = float(scores[index] * outputs[index] * scale), list(takers(index))
            links += [(name(activity.process), name(plant.process_of[row]), carried * part) for row, part in taken]
            branches += leaving(name(activity.process), end, carried, 1 - sum(part for _, part in taken))
    return links, branches


def burden_sankey(subject: ReportSubject) -> Picture:
    links, branches = burden_flows(subject)
    processes = list(dict.fromkeys(branch.process for branch in branches))
    caption = Text("The plant's burden on its way through allocation ({unit} of {product})")
    sides = Text(
        "Left: what arises in each process and in those that serve it, before allocation. Right: what each "
        "product, credit and change of stock carries away."
    )
    scale = Text(
        "The whole plant's burden is divided by the {product} that leaves it. Where other products take a share, "
        "a process thus shows more here than in the footprint by process.",
        product=subject.product,
    )
    chart = Chart(sankey, processes, links, branches, show=subject.figures.show, lang=subject.lang)
    return Picture(caption.with_arguments(unit=subject.unit, product=subject.product), chart, sides + scale)
