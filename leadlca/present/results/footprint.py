"""A footprint with its breakdowns, allocation and caveats; those of all grades side by side; and the files written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from leadlca.flowsheet.contributions import KIND_LABELS, Contribution, added_up, counted_elsewhere
from leadlca.lca.calculation import Calculation
from leadlca.lca.result import Result
from leadlca.present.breakdowns import Breakdowns, total, with_bought_feed
from leadlca.present.document import (
    NOTHING,
    Content,
    Described,
    KeyFigures,
    Lines,
    Paragraph,
    Phrase,
    ResultTable,
    ShareBar,
    Words,
    faint,
    strong,
)
from leadlca.present.wording import GATE_TO_GATE, SCOPES, Figures, from_to, with_unit
from leadlca.results import Written, WrittenStatements
from leadlca.rules.boundary.scope import scope_statement
from leadlca.rules.factors.suppliers import primary_share
from leadlca.study.catalogue import table_named
from leadlca.study.study import Study, tables_read
from leadlca.study.vocabulary import RULES
from leadlca.text import NO_TEXT, SEMICOLON, Number, Text, in_context, joined, percent, significant, so_many_others

if TYPE_CHECKING:  # a command loads only its own analysis
    from leadlca.analysis.products import Products, SoldGrade

_LARGEST = 8
_NAMES = Text("product"), in_context("of a metal", "grade"), Text("footprint")


def describe_result(result: Result) -> Described:
    calculation = result.calculation
    yield KeyFigures(list(_key_figures(calculation)))
    yield _breakdown_table(calculation)
    splits = []
    for process, split in result.splits.items():
        label = Phrase("  ", Text("{process} ({rule})", process=process, rule=RULES.label(split.rule)))
        shares = joined((f"{name} {percent(share)}" for name, share in split.shares.items()), SEMICOLON)
        splits.append((label, Lines(shares, faint(split.reason))))
    yield ResultTable(Text("Allocation"), (), splits) if splits else None
    remarks = *_notes(calculation), _read(calculation.study.typed)
    yield Paragraph(Lines(*remarks), "note")


def _breakdown_table(calculation: Calculation) -> ResultTable:
    """Shares are of the result without credits."""
    figure, gross = Figures(calculation), calculation.without_credits
    rows: list[Sequence[Content]] = []  # of one table, so that the figures of all breakdowns line up
    for title, totals in _breakdowns(calculation):
        rows += [(), (strong(title), faint(figure.unit))]
        for label, value in totals.items():
            share = value / gross if gross else None
            rows.append((Phrase("  ", label), figure(value), faint(percent(share)), ShareBar(share or 0)))
    return ResultTable(NO_TEXT, (), rows[1:])


def _read(study: Study) -> Text:
    """The files or sheets that held rows, each with their number."""
    read = (
        f"{table.file if table_named(table.file) == name else table.sheet or table.file} ({rows})"
        for name, table, rows in tables_read(study)
        if rows
    )
    return Text("Tables read, with their rows: {tables}.", tables=joined(read))


def _key_figures(calculation: Calculation) -> Iterator[tuple[Words, Content, Content]]:
    figure = Figures(calculation)
    unit, reservation = figure.unit, Text("(provisional)") if calculation.provisional else NO_TEXT
    reservation = Text("(no footprint)") if calculation.is_empty else reservation
    marked = Phrase(unit, "  ", Phrase(reservation, emphasis="bad")) if reservation else unit
    yield calculation.sheet.product, figure(calculation.footprint), marked
    yield Text("without credits"), figure(calculation.without_credits), unit
    yield from stated_beside(calculation, figure)
    if calculation.recycled_content is not None:
        yield Text("recycled content"), percent(calculation.recycled_content), ""
    if published := calculation.published_range:
        is_footprint, usual = published.quantity == "footprint", published.usual
        label = Text("published for this route") if is_footprint else Text("published process CO2 alone")
        low, high = (figure.alone(end, 3) for end in (usual.low, usual.high))
        yield label, from_to(low, high) if usual.low else f"≤ {high}", unit


def stated_beside(calculation: Calculation, figure: Callable[[float], Number]) -> Iterator[tuple[Text, Content, str]]:
    """The key figures that go with the footprint on every surface."""
    unit = calculation.printed_unit[0]
    if calculation.is_mass_balanced:
        physical = calculation.physical_footprint
        yield Text("physical footprint, without certificates"), NOTHING if physical is None else figure(physical), unit
    if included := calculation.solution.biogenic_part(calculation.method):
        yield Text("of which biogenic CO2"), figure(included), unit
    elif calculation.biogenic_co2:
        mass_unit = unit.replace("CO2e", "CO2") if calculation.method is calculation.gwp else "kg CO2/kg"
        yield Text("biogenic CO2, apart"), figure(calculation.biogenic_co2), mass_unit


def _breakdowns(calculation: Calculation) -> Iterator[tuple[Text, Mapping[Any, float]]]:
    """Each title with its labelled totals. One that would only repeat another is left out."""
    profile, parts = calculation.profile, Breakdowns(calculation)
    classes = {bucket.label: calculation.classes[bucket.name] for bucket in profile.classes}
    yield Text("By scope"), parts.scopes
    if not all(len(bucket.scopes) == 1 for bucket in profile.classes):
        yield Text("By class"), classes
    elif finer := {label: value for label, value in classes.items() if label not in parts.scopes}:
        yield Text("Of which"), finer
    if calculation.members or profile.stages not in ((), profile.classes):
        yield Text("By stage"), {label: calculation.stages[name] for name, label in calculation.stage_labels.items()}
    if calculation.members:
        yield Text("By member"), added_up(calculation.lines, lambda line: line.flow.name)
        return
    if parts.by_site:
        yield Text("By site"), calculation.sites
    if len(parts.by_step) > 1:
        named = {process.name: Phrase(process.name, about=process) for process in calculation.sheet.plant.rows}
        yield Text("By process"), {named.get(step, step): total(group) for step, group in parts.by_step.items()}
    ranked = [part for part in parts.contributions if part.value]
    shown = ranked if len(ranked) <= _LARGEST + 1 else ranked[:_LARGEST]
    largest = {_contributor(part): part.value for part in shown}
    if rest := ranked[len(shown) :]:
        largest[Phrase(so_many_others(len(rest)))] = total(rest)
    yield Text("Largest contributors"), largest


def _contributor(part: Contribution) -> Phrase:
    line, row = part.line, part.line.flow
    kind = (line.transport.fuel or line.transport.dataset) if line.transport else KIND_LABELS[line.kind]
    detail = Text("({kind}, {where})", kind=kind, where=line.process.name)
    return Phrase(Phrase(f"{row.name} [{row.id}]" if row.id else row.name, about=part), " ", faint(detail))


def _notes(calculation: Calculation) -> Iterator[Text]:
    """What a reader should know of the boundary, and of the defaults that the result rests on."""
    if calculation.profile.gate_to_gate:
        yield GATE_TO_GATE
    if calculation.sheet.reconciliation:
        yield Text("The amounts and assays are reconciled; 'leadlca reconcile' shows what moved.")
    if calculation.stages.get("mining") == 0:
        yield from counted_elsewhere(calculation.sheet, calculation.lines)
    yield from (note.cause for note in calculation.system.found("screening-values"))
    burned = [part for part in calculation.lines if part.line.fuel and not part.line.dataset]
    for name, value in added_up(burned, lambda line: line.fuel.factor_set if line.fuel else "").items():
        if name and value:
            share = percent(value / calculation.gross)
            yield Text("{share} rests on the default fuel factors of {name}.", share=share, name=name)
    prices = (price for split in calculation.sheet.allocations.values() for price in split.prices)
    if items := joined(sorted({price.item for price in prices if price.embedded})):
        yield Text("The allocation rests on the embedded prices of {items}.", items=items)
    if published := calculation.published_range:
        yield Text(
            "The published range is for this mix of feed, and its methods differ from the standard's: {source}.",
            source=published.usual.source,
        )


def describe_products(result: Products) -> Described:
    unit = result.calculation.printed_unit[0]
    columns: list[Words] = [*_NAMES, "2.5 %", "97.5 %", Text("recycled content"), Text("without credits")]
    columns += [*SCOPES.values(), Text("primary data share"), Text("output t"), Text("product id")]
    rows = []
    for sold in result.grades.values():
        grade, figure = sold.result, Figures(sold.result.calculation)
        row = [*_grade_row(sold, sold.interval or (None, None)), percent(grade.recycled_content)]
        row += map(figure, (grade.without_credits, *grade.scopes.values()))
        row += percent(primary_share(grade.calculation.lines)), significant(sold.output_t), sold.product_id
        rows.append(row)
    sheet = in_context("sheet", "Products")
    table = ResultTable(with_unit(sheet, unit), columns, rows, stub=1, sheet=sheet)
    yield table.with_columns([at for at, cells in enumerate(zip(*rows, strict=True)) if at < len(_NAMES) or any(cells)])
    feed = with_bought_feed(result.calculation)
    for title, breakdown, note in ((Text("By process"), "processes", feed), (Text("By site"), "sites", NO_TEXT)):
        if names := list(getattr(result.calculation, breakdown)):
            rows = [_grade_row(sold, getattr(sold.result, breakdown).values()) for sold in result.grades.values()]
            yield ResultTable(with_unit(title, unit), [*_NAMES, *names], rows, note=note, collapsed=True, sheet=title)
    yield Paragraph(Lines(*_grade_notes(result)), "note")


def _grade_row(sold: SoldGrade, values: Iterable[float | None]) -> list[Content]:
    figure = Figures(sold.result.calculation)
    figures = ("" if value is None else figure(value) for value in (sold.result.footprint, *values))
    return [sold.result.product, sold.grade, *figures]


def _grade_notes(result: Products) -> Iterable[Text]:
    for name, sold in result.grades.items():
        if sold.beyond_scope:
            yield Text("{product}: {statement}", product=name, statement=scope_statement(sold.result.calculation.sheet))
    if not result.draws:
        yield Text("No input is uncertain, so there are no intervals.")
        return
    yield Text(
        "The intervals hold 95 % of {draws:,} shared draws (seed {seed}), and cover only the inputs that have "
        "an uncertainty.",
        draws=result.draws,
        seed=result.seed,
    )


def describe_written(written: Written) -> Described:
    footprint = Text("Its footprint is {value} kg CO2e/kg.", value=significant(written.footprint))
    yield Lines(Text("Wrote {path}.", path=written.path), footprint)
    yield placeholder_advice(written.placeholders)


def placeholder_advice(keys: Sequence[str]) -> Text:
    advice = Text("Placeholders stand for what only the author can give. Add to the study: {keys}.", keys=joined(keys))
    return advice if keys else NO_TEXT


def describe_written_statements(written: WrittenStatements) -> Described:
    rows = [(name, significant(written.footprints[name]), str(path)) for name, path in written.paths.items()]
    yield ResultTable(NO_TEXT, (Text("product"), "kg CO2e/kg", Text("statement")), rows)
