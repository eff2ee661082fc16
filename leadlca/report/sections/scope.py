"""What the study is of and what it covers: the author's texts, product, standard, unit, boundary, period, cut-off."""

from leadlca.findings import Finding
from leadlca.flowsheet.contributions import counted_elsewhere
from leadlca.grouping import grouped_by
from leadlca.present.document import (
    Chart,
    Content,
    Described,
    Facts,
    Paragraph,
    Picture,
    Placeholder,
    ResultTable,
    Words,
)
from leadlca.present.figures.drawing import photo, read_image
from leadlca.present.wording import GATE_TO_GATE, percentage, typed
from leadlca.report import charts
from leadlca.report.sections.inventory import ignored_items
from leadlca.report.subject import ReportSubject, Section
from leadlca.report.wording import (
    PERIOD,
    PROCESS,
    RECYCLED_CONTENT,
    SHARE,
    STAGE,
    TOTAL,
    Rows,
    bullets,
    header,
    item_number,
    names_of,
    naming,
)
from leadlca.rules.boundary.cutoff import exclusion_estimates, exclusion_shares
from leadlca.study.rows import Exclusion
from leadlca.study.settings import Settings
from leadlca.study.vocabulary import CONTROLS, STAGES
from leadlca.text import NO_TEXT, SEMICOLON, Text, capital, in_context, joined, listed, percent

NONE_STATED = Text("The study states none.")


def facts(*required: str, optional: tuple[str, ...] = ()) -> Section:
    """A table of keys of the study."""
    return lambda subject: Facts(rows) if (rows := subject.facts(*required, optional=optional)) else None


def authors_text(name: str, content: Content) -> Described:
    """The text of a key of the study. Its label tells it from the sentences that follow from the data."""
    if not isinstance(content, str):
        yield Paragraph(content)
    elif lines := [line for line in content.splitlines() if line.strip()]:
        yield Text("{label} (author's text): {words}", label=header(Settings, name), words=lines[0])
        yield from map(Paragraph, lines[1:])


def prose(name: str) -> Section:
    """A text that the author must give."""
    return lambda subject: authors_text(name, subject.wanted(name))


def if_any(name: str, *, otherwise: Words = "") -> Section:
    """A text that the author may give."""
    return lambda subject: authors_text(name, subject.wanted(name) if getattr(subject.settings, name) else otherwise)


def composition(subject: ReportSubject) -> Content:
    """The assays of the declared product; several lots give a range."""
    rows = (row for row in subject.plant.flows if (row.role, row.name) == ("product", subject.product))
    assays = grouped_by((assay for row in rows for assay in row.certified.items()), lambda assay: assay[0])
    ranges = []
    for element, found in assays.items():
        ends = dict.fromkeys(f"{end(grade for _, grade in found) * 100:.10g}" for end in (min, max))
        ranges.append(f"{element} {'–'.join(ends)} %")
    return listed(ranges) or Placeholder(f"flows: {subject.profile.metal} %", Text("assay of the product"))


def product(*required: str, assayed: bool = True) -> Section:
    def section(subject: ReportSubject) -> Described:
        rows: list[tuple[Words, Content]] = [(in_context("name", "Product"), subject.product)]
        rows += subject.facts(*required, optional=("grade", "batch", "dispatch_date", "product_id"))
        if assayed or not isinstance(composition(subject), Placeholder):
            rows.append((Text("Composition"), composition(subject)))
        if (recycled := subject.calculation.recycled_content) is not None:
            rows.append((RECYCLED_CONTENT, percent(recycled)))
        yield Facts(rows)
        if name := subject.settings.product_picture:
            yield _photo(subject, name)

    return section


def _photo(subject: ReportSubject, name: str) -> Picture | Paragraph:
    label = header(Settings, "product_picture")
    if (image := read_image(subject.file(name))) is not None:
        return Picture(label, Chart(photo, image))
    cause = Text("'{name}' is no PNG or JPEG file in the study's folder.", name=name)
    remedy = Text("Put the picture there, or clear this cell.")
    subject.warnings.append(Finding(cause, remedy, subject.settings.cell("product_picture")))
    return Paragraph(Placeholder("product picture", label))


def standards(subject: ReportSubject) -> Facts:
    further = subject.wanted("product_rules") if subject.settings.product_rules else NONE_STATED
    return Facts([(Text("Standard"), subject.standard), (Text("Further rules"), further)])


def references(subject: ReportSubject) -> ResultTable | None:
    columns, cited = [Text("Document"), in_context("of a document", "Title")], subject.profile.references
    return ResultTable(Text("Documents referred to"), columns, cited) if cited else None


def unit(subject: ReportSubject) -> Text:
    return Text(
        "The {term}, which is also the reference flow, is {declared}, as weighed at the plant's gate. Results "
        "are in {unit}.",
        declared=subject.declared_unit,
        term=subject.conventions.unit_term,
        unit=subject.unit,
    )


def boundary(subject: ReportSubject) -> Described:
    if subject.profile.gate_to_gate:
        covered = Text(
            "The boundary is the manufacturing stage, from the arrival of raw materials to the product at the "
            "gate. It holds the plant's direct emissions and those of the electricity and heat that it buys."
        )
        yield covered + GATE_TO_GATE
    else:
        yield Text(
            "The boundary is cradle to gate. It holds the processes in the figure, the supply and transport "
            "of the feed, materials and energy that the study lists for them, and the treatment of their "
            "wastes. Its elementary flows are resources taken from nature and releases to air, water and "
            "soil. Use and end of life lie outside it."
        )
    yield charts.boundary(subject)


def processes(subject: ReportSubject) -> Described:
    plant, note = subject.plant, NO_TEXT
    rows: Rows = []
    for process in plant.rows:
        feed = names_of(plant.live(process, "feed", "treatment", "resource"))
        outputs = names_of(plant.live(process, "product", "credit", "internal"))
        stages = listed(map(STAGES.label, process.stages))
        rows.append([process.name, stages, CONTROLS.label(process.control), feed, outputs])
        if (host := plant.host[process]) is not process:
            note += Text("The burden of {one} is borne by {other}.", one=process.name, other=host.name)
    columns = [PROCESS, STAGE, Text("Run by"), Text("Feed"), Text("Outputs")]
    yield ResultTable(Text("The unit processes"), columns, rows, note=note)
    texts = ((process.name, subject.free_text("processes", process.description)) for process in plant.rows)
    if described := [(name, words) for name, words in texts if words]:
        yield Facts(described)


def life_cycle_stages(subject: ReportSubject) -> ResultTable:
    """Which rows of the study each of the standard's stages holds."""
    rows = [
        [capital(label), names_of(part.line.process for part in parts), names_of(part.line.flow for part in parts)]
        for label, parts in subject.by_stage.items()
    ]
    columns = [STAGE, PROCESS, Text("Flows whose burden it holds")]
    return ResultTable(Text("The life-cycle stages"), columns, rows, note=stages_note(subject))


def stages_note(subject: ReportSubject) -> Text:
    """The stages with no figure, and those whose burden is counted under another."""
    empty = (label for label, parts in subject.by_stage.items() if not any(part.value for part in parts))
    note = naming(Text("No burden of this product is booked under: {names}."), empty)
    return sum(counted_elsewhere(subject.sheet, subject.contributions), note)


def period(subject: ReportSubject) -> Described:
    settings, requirements = subject.settings, subject.profile.requirements
    countries = dict.fromkeys(filter(None, map(subject.plant.country, subject.system.chain)))
    country = listed(countries) if countries.keys() - {settings.country} else subject.wanted("country")
    year = str(settings.reference_year or "") or Placeholder("year", PERIOD)
    validity = subject.facts("valid_until") if "valid_until" in requirements.texts or settings.valid_until else []
    yield Facts(
        [(Text("Reference year"), year), (PERIOD, subject.period), (header(Settings, "country"), country), *validity]
    )
    if requirements.valid_years:
        text = Text("The standard recommends an update within {years} years, and sooner after a significant change.")
        if (rule := requirements.rules.get("validity")) and rule.required:
            text = Text("The standard requires an update within {years} years, and sooner after a significant change.")
        yield text.with_arguments(years=requirements.valid_years)


def cut_off(subject: ReportSubject) -> Described:
    requirements, rules = subject.profile.requirements, []
    if limits := requirements.cut_off:
        rule = Text(
            "An item may be left out if it is below {each} % of the emissions, and all such items together "
            "are at most {total} %. A share is the item's estimate over the footprint without credits plus "
            "all estimates."
        )
        rules.append(rule.with_arguments(each=f"{limits.each * 100:g}", total=f"{limits.total * 100:g}"))
    if requirements.auxiliary_cut_off:
        rule = Text(
            "An auxiliary may be left out if it is below {share} of the mass of the raw materials and is not toxic."
        )
        rules.append(rule.with_arguments(share=percent(requirements.auxiliary_cut_off)))
    if topics := listed(topic.label for topic in requirements.excluded):
        rules.append(Text("The standard itself excludes: {topics}.", topics=topics))
    return bullets(*rules), _excluded(subject), *ignored_items(subject)


def _excluded(subject: ReportSubject) -> ResultTable | Text:
    if not (shares := exclusion_shares(subject.system)):
        return Text("The study lists no item as cut off.")
    items = {row: subject.free_text("exclusions", row.item) or item_number(n) for n, row in enumerate(shares, 1)}
    if not subject.system.is_described:
        return Text(
            "The study leaves out: {items}. It estimates them per tonne of {own} only, so their share in "
            "{product} is not assessed.",
            items=listed(items.values()),
            own=subject.settings.product,
            product=subject.product,
        )
    worked_out = exclusion_estimates(subject.system)
    estimates = {row: kg if kg == row.estimate else float(f"{kg:.2g}") for row, kg in worked_out.items()}
    rows: Rows = []
    for row, share in shares.items():
        why = joined(filter(None, (row.reason, row.proxy and Text("proxy: {name}", name=row.proxy))), SEMICOLON)
        rows.append([items[row], percentage(share, decimals=2), typed(estimates[row]), why])
    columns = [header(Exclusion, "item"), SHARE, Text("Estimate (kg CO2e/t)"), header(Exclusion, "reason")]
    summed = TOTAL, percentage(sum(shares.values()), decimals=2), typed(sum(estimates.values())), ""
    table = ResultTable(Text("Excluded items"), columns, rows, [summed])
    return table.with_columns(range(2)) if subject.customer else table
