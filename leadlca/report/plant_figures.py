"""The flowsheet with its system boundary, and the Sankey diagram of the burden."""

from collections.abc import Iterator
from functools import partial

from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode
from leadlca.grouping import grouped_by
from leadlca.present.charts import PlantDiagram, Sankey, Words
from leadlca.present.document import Picture, say
from leadlca.present.figures.flowsheet import Box, Fate
from leadlca.present.figures.lanes import InternalFlow
from leadlca.present.figures.sankey import Branch, Kind
from leadlca.present.wording import with_unit
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import named
from leadlca.rules.structure.streams import UNUSED_LIMIT
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import INPUT_ROLES, STAGES
from leadlca.text import Text, capital, listed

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
        return list(
            dict.fromkeys(
                said(process.name) for process in map(plant.process_of.__getitem__, rows) if process in inside
            )
        )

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
    chart = PlantDiagram(
        list(map(box, inside)), streams, title, upstream, list(map(said, excluded)), subject.lang, life_cycle
    )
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
    chart = Sankey(processes, links, branches, show=subject.figures.show, lang=subject.lang)
    return Picture(caption.with_arguments(unit=subject.unit, product=subject.product), chart, sides + scale)
