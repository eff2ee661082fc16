"""The impact assessment: method, gases, and the footprint in each of its breakdowns."""

from leadlca.flowsheet.contributions import BOUGHT_FEED
from leadlca.flowsheet.graph import Elementary
from leadlca.present.breakdowns import Groups, burdened, gross_of, total
from leadlca.present.document import NOTHING, Content, Described, Paragraph, ResultTable, Words
from leadlca.present.wording import rounded, typed, with_unit
from leadlca.report import charts
from leadlca.report.sections.factors import uncounted_gases
from leadlca.report.sections.scope import authors_text, stages_note
from leadlca.report.subject import ReportSubject, confidential
from leadlca.report.wording import GROSS, NET, OF_GROSS, PROCESS, SHARE, STAGE, TOTAL, Rows, in_words, naming, total_row
from leadlca.standards.methods import Method
from leadlca.standards.profile import BY_SCOPE
from leadlca.study.substances import CH4, CH4_BIOGENIC, CO2, CO2_BIOGENIC, CO2E, N2O
from leadlca.text import NO_TEXT, Text, capital, in_context, listed, percent

_CREDITS = Text("Credits")
_NO_BURDEN = Text("These add nothing to this product's footprint: {names}.")  # in place of a table's rows of zeros
_GAS = Text("Gas")
_GASES = {
    CO2: Text("fossil CO2"),
    CO2_BIOGENIC: Text("biogenic CO2"),
    CH4: Text("fossil CH4"),
    CH4_BIOGENIC: Text("biogenic CH4"),
}
_USUAL = (*_GASES, N2O, "SF6", "NF3", "HFC-23", "HFC-134a", "CF4", "C2F6")


def _named(gas: str) -> Words:
    return capital(_GASES[gas]) if gas in _GASES else gas


def _emitted(subject: ReportSubject) -> list[str]:
    """The characterised gases of the inventory; a background database is taken to hold the usual ones."""
    calculation = subject.calculation
    named = [node.substance for node in calculation.table.externals if isinstance(node, Elementary)]
    gases = [gas for gas in _USUAL if gas in named or calculation.solution.background] + named
    return [gas for gas in dict.fromkeys(gases) if gas != CO2E and calculation.gwp.factors.get(gas)]


def greenhouse_gases(subject: ReportSubject) -> Described:
    factors = subject.calculation.gwp.factors
    direct = (gas for part in subject.contributions for gas in part.gases if factors.get(gas))
    names = listed(_GASES.get(gas, gas) for gas in direct) or Text("none")
    text = Text("The processes' own emissions that count are: {names}.", names=names) + uncounted_gases(subject)
    if not subject.profile.only_co2:
        text += Text("A data set brings the gases that its publisher counted.")
        if subject.calculation.gwp.counts_biogenic_co2_without_uptake:
            text += Text("The release of biogenic CO2 is counted, and its uptake by plants is not.")
        else:
            text += Text("Biogenic CO2 is reported apart from the footprint.")
    yield text
    yield from authors_text("omitted_gases", subject.stated("omitted_gases"))


def method(subject: ReportSubject) -> Described:
    yield Text(
        "The one impact category is climate change. The mass of each gas is multiplied by its global warming "
        "potential (GWP), and the products are added up over all processes, after allocation:"
    )
    yield Paragraph("CFP = Σi Σj (ADi × EFij × GWPj)", "formula")
    term = subject.conventions.unit_term
    symbols = Text("ADi is the amount of activity i per {term} and EFij its emission factor for gas j.", term=term)
    split = Text("A factor that is already in CO2e is split into its gases, by their shares under AR6 GWP100.")
    as_given = Text("A factor that is already in CO2e is taken as given.")
    yield symbols + (split if subject.calculation.gwp.counts_gases_in_factors else as_given)


def characterisation(subject: ReportSubject) -> Described:
    gwp = subject.calculation.gwp
    yield Text("The characterisation factors are: {title}.", title=gwp.title)
    yield from authors_text("gwp_reason", subject.stated("gwp_reason"))
    gases = filter(gwp.factors.get, dict.fromkeys((*_USUAL, *_emitted(subject))))
    rows = [[_named(gas), typed(gwp.factors[gas])] for gas in gases]
    yield ResultTable(Text("Global warming potentials"), [_GAS, with_unit("GWP", "kg CO2e/kg")], rows)


def by_gas(subject: ReportSubject) -> ResultTable:
    calculation, rest = subject.calculation, subject.footprint
    rows: Rows = []
    for gas in _emitted(subject):
        if mass := float(calculation.solution.scores_for(Method(gas, NO_TEXT, {gas: 1.0}))[subject.sheet.demand]):
            rest -= (value := mass * calculation.gwp.factors[gas])
            rows.append([_named(gas), rounded(mass * subject.per.size), subject.detailed(value)])
    if abs(rest) > 1e-9 * abs(calculation.without_credits):
        rows.append([Text("Data sets in CO2e, and other gases"), NOTHING, subject.detailed(rest)])
    columns = [_GAS, with_unit(Text("Mass"), f"kg/{subject.per}"), with_unit(NET, subject.unit)]
    totals = [total_row(columns, subject.detailed(subject.footprint))]
    if (biogenic := calculation.biogenic_co2) and not calculation.gwp.counts_biogenic_co2_without_uptake:
        totals.append([Text("Biogenic CO2, not in the footprint"), rounded(biogenic * subject.per.size), ""])
    note = NO_TEXT if biogenic else Text("The inventory holds no biogenic CO2.")
    return ResultTable(Text("The footprint by gas"), columns, rows, totals, note)


def by_scope(subject: ReportSubject) -> Described:
    """The table from gross to net by scope, with a scope's parts where the standard divides it."""
    calculation, row = subject.calculation, subject.with_share
    rows, empty = [], [scope.label for scope in BY_SCOPE[:-1] if not calculation.scopes[scope.name]]
    for scope in (scope for scope in BY_SCOPE[:-1] if scope.label not in empty):
        rows.append(row(capital(scope.label), calculation.scopes[scope.name]))
        within = [bucket for bucket in subject.profile.classes if bucket.scopes == scope.scopes]
        for bucket in within if len(within) > 1 else ():
            if value := calculation.classes[bucket.name]:
                rows.append(row(Text("– of which {name}", name=bucket.part or bucket.label), value))
    totals = [
        row(Text("Footprint without credits"), calculation.without_credits),
        row(_CREDITS, calculation.scopes["credits"]),
        row(Text("Footprint with credits"), calculation.footprint),
    ]
    if not subject.credits:
        totals = [row(Text("Footprint, with no credit taken"), calculation.footprint)]
    caption, note = Text("The footprint with and without credits"), OF_GROSS + naming(_NO_BURDEN, empty)
    yield ResultTable(caption, [Text("Source of emissions"), subject.unit, SHARE], rows, totals, note)
    yield charts.waterfall(subject)


def _breakdown(subject: ReportSubject, caption: Text, what: Text, groups: Groups, note: Text) -> ResultTable:
    """Where there are credits, each row shows its burden before and after them. Rows of zeros are left out."""

    def row(label: Words, value: float, gross: float) -> list[Content]:
        return [label, subject.cell(gross), subject.share(gross), subject.cell(value - gross), subject.figure(value)]

    rows = [row(name, total(parts), gross_of(parts)) for name, parts in burdened(groups).items()]
    summed = row(TOTAL, subject.footprint, subject.calculation.without_credits)
    net = with_unit(NET, subject.unit)
    columns = [what, with_unit(GROSS, subject.unit) if subject.credits else net, SHARE, _CREDITS, net]
    return ResultTable(caption, columns, rows, [summed], note).with_columns(range(5 if subject.credits else 3))


def by_stage(subject: ReportSubject) -> Described:
    boundary = subject.profile.boundary
    caption = Text("Emissions of {product} by stage, {boundary}", product=subject.product, boundary=boundary)
    groups = {capital(label): parts for label, parts in subject.by_stage.items()}
    return _breakdown(subject, caption, STAGE, groups, stages_note(subject)), charts.stages(subject)


def stages_by_class(subject: ReportSubject) -> Described:
    calculation = subject.calculation
    names = sorted((name for name, value in calculation.classes.items() if value), key=lambda name: name == "credits")
    labels = {bucket.name: bucket.label for bucket in subject.profile.classes}

    def row(label: Words, values: dict[str, float]) -> list[Content]:
        return [label, *(subject.cell(values[name]) for name in names), subject.figure(sum(values.values()))]

    stages = zip(subject.by_stage, calculation.stages_by_class.values(), strict=True)
    rows = [row(capital(label), values) for label, values in stages if any(values.values())]
    caption = with_unit(Text("Each stage by class of emission"), subject.unit)
    columns = [STAGE, *(capital(labels[name]) for name in names), TOTAL]
    yield ResultTable(caption, columns, rows, [row(TOTAL, calculation.classes)], stages_note(subject))


def by_process(subject: ReportSubject) -> Described:
    if len(steps := subject.by_process) > 1:
        apart = Text("The suppliers' burden of bought feed stands apart from the process that takes it in.")
        note = apart if BOUGHT_FEED.label in steps else NO_TEXT
        yield _breakdown(subject, Text("The footprint by process"), PROCESS, steps, note)
    if sites := subject.by_site:
        note = naming(_NO_BURDEN, (name for name in sites if name not in burdened(sites)))
        yield _breakdown(subject, Text("The footprint by site"), in_context("works", "Site"), sites, note)


def ranking(subject: ReportSubject, what: Text, groups: Groups) -> Text:
    """A sentence on the largest of some groups."""
    gross = subject.calculation.without_credits
    burdens = {name: gross_of(parts) for name, parts in groups.items()}
    ranked = [(name, value) for name, value in sorted(burdens.items(), key=lambda item: -item[1]) if value > 0][:3]
    if len(ranked) < 2 or gross <= 0:
        return NO_TEXT
    names = in_words(Text("{name} ({share})", name=name, share=percent(value / gross)) for name, value in ranked)
    return Text("By {what}, the largest parts are {names}.", what=what, names=names)


def statement(subject: ReportSubject) -> Text:
    net, gross = subject.quantity(subject.footprint), subject.quantity(subject.calculation.without_credits)
    text = Text("The carbon footprint of {declared}, {boundary}, is {net}.")
    text = text.with_arguments(declared=subject.declared_unit, boundary=subject.profile.boundary, net=net)
    return text if gross == net else text + Text("Without credits it is {gross}.", gross=gross)


@confidential
def hotspots(subject: ReportSubject) -> Described:
    flows = charts.by_flow(subject)
    if text := ranking(subject, Text("process"), subject.by_process) + ranking(subject, Text("flow"), flows):
        yield text + OF_GROSS
    yield charts.contributions(subject) if flows else None
