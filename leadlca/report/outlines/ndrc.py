"""The layout of Yuguang's 2019 lead ingot report, which applies the NDRC guideline, and the sections of its own.

They give emissions source by source in tonnes of CO2, as the guideline for non-ferrous smelters lays them out.
"""

from collections.abc import Iterable
from functools import partial

from leadlca.flowsheet.contributions import Contribution, line_terms
from leadlca.grouping import grouped_by
from leadlca.present.breakdowns import Groups, burdened, total
from leadlca.present.document import Described, Paragraph, Picture, ResultTable, Words
from leadlca.present.figures import StackedBars
from leadlca.present.wording import typed, with_unit
from leadlca.report.charts import by_name
from leadlca.report.outline import FUNCTIONAL_UNIT, Outline, Part, annex, front
from leadlca.report.outlines import general
from leadlca.report.sections import allocation, analyses, conformity, factors, inventory, results, scope, summary
from leadlca.report.sections.scope import facts, if_any, prose
from leadlca.report.subject import Conventions, ReportSubject, confidential
from leadlca.report.wording import (
    FACTOR,
    PROCESS,
    SHARE,
    SOURCE,
    TOTAL,
    UNIT,
    Rows,
    amount_and_unit,
    named,
    names_of,
    naming,
    unit_name,
    with_references,
)
from leadlca.study.factors import Fuel
from leadlca.study.units import TONNE
from leadlca.text import Number, Text, in_context, joined, listed

_PROCESS = Text("Industrial processes")
_BOUGHT = Text("Net purchased electricity and heat")
_EARLIER = Text("Emitted earlier, for what is drawn from stock")
# By role: its category, and how one of its flows is named as a source.
_SOURCES = {
    "fuel": (in_context("caption", "Fuel combustion"), Text("Combustion of {name}")),
    "reductant": (Text("Energy used as raw material"), Text("Use of {name} as raw material")),
    "carbonate": (_PROCESS, Text("Decomposition of {name}")),
    "emission": (_PROCESS, Text("Process emission of {name}")),
    "electricity": (_BOUGHT, Text("Consumption of {name}")),
    "heat": (_BOUGHT, Text("Consumption of {name}")),
    "credit": (_BOUGHT, Text("Less {name}, which is sold")),
    "stock": (_EARLIER, Text("Making of {name}, drawn from stock")),
}
_VALUE, _CATEGORY = Text("Value"), Text("Category")
_TIMES_FACTOR = Paragraph("E = AD × EF", "formula")


def _lines(subject: ReportSubject, scope_name: str | None = None) -> list[Contribution]:
    """The lines of a scope, ordered by category and then as the study's rows are."""
    counted = {part.line for part in subject.contributions if scope_name in (None, part.line.scope)}
    parts = (part for part in subject.calculation.lines if part.line in counted)
    return sorted(parts, key=lambda part: list(_SOURCES).index(part.line.flow.role))


def _plant_tonnes(subject: ReportSubject, parts: Iterable[Contribution]) -> Number:
    """What some lines emit over the period, before allocation."""
    table, lines = subject.calculation.table, {part.line for part in parts}
    terms = line_terms(table, subject.calculation.solution.scores)
    kg = sum(term.amount.value * score for line, term, score in terms if line in lines)
    return Number(float(kg) / TONNE.size, f"{kg / TONNE.size:,.2f}")


def _by_category(parts: Iterable[Contribution], *, every: bool = False) -> Groups:
    categories = (category for category, _ in _SOURCES.values() if every and category != _EARLIER)
    return grouped_by(parts, lambda part: _SOURCES[part.line.flow.role][0], categories)


def _by_source(parts: Iterable[Contribution]) -> Groups:
    return by_name(parts, lambda line: _SOURCES[line.flow.role][1])


def _products_made(subject: ReportSubject) -> Text:
    sold = [end.name for end, stream in subject.sheet.streams.items() if end.kind == "product" and not stream.used]
    sold += [row.name for row in subject.plant.flows if row.role == "credit"]
    return Text("The study covers these products: {names}.", names=listed([subject.product, *sold]))


def _identified(subject: ReportSubject) -> ResultTable:
    rows = [
        [category, "CO2", names_of(part.line.flow for part in parts), names_of(part.line.process for part in parts)]
        for category, parts in _by_category(_lines(subject), every=True).items()
    ]
    columns = [_CATEGORY, in_context("ndrc report", "Gas"), Text("Energy or material"), PROCESS]
    apart = (process.name for process in subject.apart)
    note = naming(Text("Without the processes kept apart by subdivision: {names}."), apart)
    return ResultTable(Text("Sources of greenhouse gases"), columns, rows, note=note)


def _indirect_sources(subject: ReportSubject) -> Described:
    rows = [part.line.flow for part in _lines(subject, "scope2")]
    none = Text("The study lists no bought electricity or heat.")
    bought = Text("The energy that the plant buys is: {names}.")
    yield naming(bought, (row.name for row in rows if row.role != "credit")) or none
    yield naming(Text("What it sells is deducted: {names}."), (row.name for row in rows if row.role == "credit"))


def _data(scope_name: str, subject: ReportSubject) -> Described:
    """The activity data and the factors of one scope, each with its unit and source."""
    if not (parts := _lines(subject, scope_name)):
        yield Text("The study has no such data.")
        return
    activity: Rows = []
    for row in dict.fromkeys(part.line.flow for part in parts):
        name = with_unit(named(row), row.process) if len(subject.calculation.processes) > 1 else named(row)
        source = factors.source_of(row, subject.plant.process_of[row])
        label = Text("{name}, sold", name=name) if row.role == "credit" else Text("Amount of {name}", name=name)
        activity.append([label, *amount_and_unit(row), source])
        if "C" in row.assays:
            activity.append([Text("Carbon in {name}", name=name), typed(row.assays["C"] * 100), "%", source])
            if row.moisture:
                activity.append([Text("Moisture of {name}", name=name), typed(row.moisture), "%", source])
    stated: Rows = []
    burnt = (part.line for part in parts if "C" not in part.line.flow.assays)
    for name, fuel in dict.fromkeys((line.flow.name, line.fuel) for line in burnt if line.fuel):
        per = unit_name(fuel.unit)
        if fuel.ncv and not fuel.co2_per_unit:
            activity += _parameter(name, fuel, Text("Net calorific value"), fuel.ncv, joined(("GJ", per), "/"))
        stated += _parameter(name, fuel, Text("Carbon content"), fuel.carbon, "tC/GJ")
        stated += _parameter(name, fuel, Text("Oxidation rate"), fuel.oxidation, "%")
        stated += _parameter(name, fuel, FACTOR, fuel.co2_per_gj, "kg CO2/GJ")
        stated += _parameter(name, fuel, FACTOR, fuel.co2_per_unit, joined(("t CO2", per), "/"))
        stated += _parameter(name, fuel, Text("Biogenic share"), fuel.biogenic or None, "%")
    for dataset, uses in factors.by_dataset(parts).items():
        stated.append([subject.name_of(dataset), *factors.factor_of(subject, dataset, uses[0])])
    columns = [in_context("ndrc report", "Activity data"), _VALUE, UNIT, SOURCE]
    yield with_references(ResultTable(in_context("ndrc caption", "Activity data"), columns, activity))
    if stated:
        yield with_references(ResultTable(Text("Emission factors"), [Text("Factor"), _VALUE, UNIT, SOURCE], stated))


def _parameter(name: str, fuel: Fuel, label: Text, value: float | None, unit: Words) -> Rows:
    """No row if the fuel lacks it."""
    label = Text("{label} of {name}", label=label, name=name)
    return [] if value is None else [[label, typed(value), unit, factors.source_of(fuel)]]


def _tonnes(scope_name: str | None, caption: Text, subject: ReportSubject) -> ResultTable:
    """The period's emissions in one scope, or in all."""
    parts = _lines(subject, scope_name)
    rows = [[name, _plant_tonnes(subject, found)] for name, found in _by_category(parts).items()]
    counted = [part for part in subject.calculation.contributions if scope_name in (None, part.line.scope)]
    totals = {TOTAL: parts}
    if apart := [part for part in counted if part.line.process in subject.apart]:
        names = names_of(process for process in subject.apart if any(part.line.process is process for part in apart))
        totals = {
            Text("Total of the processes that make {product}", product=subject.product): parts,
            Text("Kept apart, and borne by other products: {names}", names=names): apart,
            Text("Total of the whole plant"): parts + apart,
        }
    summed: Rows = [[label, _plant_tonnes(subject, found)] for label, found in totals.items()]
    return ResultTable(caption, [_CATEGORY, Text("Emissions (t CO2)")], rows, summed)


def _account(scope_name: str, caption: Text) -> tuple[Part, Part]:
    data, tonnes = confidential(partial(_data, scope_name)), confidential(partial(_tonnes, scope_name, caption))
    return Part(Text("Data"), data), Part(Text("Result"), tonnes)


@confidential
def _output(subject: ReportSubject) -> Text:
    made = subject.calculation.output_t
    carried = made * subject.footprint
    text = Text("In the period the plant made {made} t of {product}, which carry {emitted} t CO2.")
    text = text.with_arguments(made=typed(made), product=subject.product, emitted=f"{carried:,.2f}")
    if (rest := _plant_tonnes(subject, _lines(subject)).value - carried) >= 0.005:
        text += Text("The other {rest} t CO2 of the same processes go with their other outputs.", rest=f"{rest:,.2f}")
    return text


def _contributions(subject: ReportSubject) -> Described:
    # A single fuel's emissions would give its consumption.
    groups = (_by_category if subject.customer else _by_source)(_lines(subject))
    amount = Text("Emissions ({unit} of {product})", unit=subject.unit, product=subject.product)
    caption = Text("Contributions to the footprint of {product}", product=subject.product)
    yield ResultTable(
        in_context("caption", "{caption}", caption=caption),
        [in_context("of an emission", "Source"), amount, SHARE],
        [subject.with_share(label, total(parts)) for label, parts in burdened(groups).items()],
        [subject.with_share(TOTAL, subject.footprint)],
        Text("Each figure is rounded by itself, so a column may not add up exactly."),
    )
    bars = [(name, {"": total(parts) * subject.profile.scale}) for name, parts in groups.items()]
    yield Picture(caption, StackedBars(bars, subject.unit, subject.figures.show))
    yield results.ranking(subject, in_context("of an emission", "source"), groups)


_FOREWORD = Text(
    "A product's carbon footprint adds up the greenhouse gases released in making it. This report gives that "
    "sum for the manufacturing stage alone: the CO2 released at the plant, and that of the electricity and "
    "heat which the plant buys. Its scope is set as PAS 2050 describes."
)
_IMPACT = Text(
    "Climate change is the one impact category, and CO2 the one gas. Emissions are classed as direct, energy "
    "indirect and other indirect."
)
_DATA = Text(
    "Consumption is to be the plant's actual figures for the period, from meters to GB 17167, each with its "
    "unit and source."
)
_METHOD = Text(
    "Emissions are quantified by the NDRC's trial guideline on accounting and reporting greenhouse gases for "
    "other non-ferrous metal smelting and rolling enterprises."
)
_OTHER = Text(
    "Other indirect emissions, such as those of supplying and carrying raw materials, lie outside the boundary."
)
_DIRECT_METHOD = (
    Text("The CO2 from burning fuels is:"),
    Paragraph("E = Σi (FCi × NCVi × CCi × OFi × 44/12)", "formula"),
    Text(
        "FC is the fuel's net consumption, NCV its net calorific value, CC its carbon per GJ and OF its "
        "oxidation rate. A reductant or carbonate is not also burnt as a fuel; its CO2 is its consumption "
        "times its factor:"
    ),
    _TIMES_FACTOR,
    Text("Where the carbon is assayed, it is dry mass × carbon content × 44/12."),
)
_COMPANY = facts(optional=("credit_code", "address", "legal_representative", "contact", "phone", "email"))

OUTLINE = Outline(
    Text("Product carbon footprint assessment report"),
    front(Text("Foreword"), _FOREWORD, summary.summary),
    Part(
        Text("The company"),
        Part(Text("Profile"), prose("company_profile"), _COMPANY),
        Part(Text("Main products"), _products_made),
        Part(Text("Production process"), prose("process_description"), scope.processes),
    ),
    Part(
        Text("Goal and scope"),
        Part(in_context("ndrc report", "Goal"), prose("purpose")),
        Part(
            in_context("ndrc report", "Scope"),
            Part(
                in_context("chapter", "Product"), scope.product("grade", assayed=False), if_any("product_description")
            ),
            Part(Text("Functional unit"), scope.unit),
            Part(Text("System boundary"), scope.boundary),
            Part(Text("Cut-off"), scope.cut_off),
            Part(in_context("ndrc report", "Allocation"), allocation.allocation),
            Part(in_context("ndrc report", "Impact category"), _IMPACT),
            Part(
                in_context("ndrc report", "Data quality"),
                _DATA,
                scope.period,
                if_any("data_collection"),
                if_any("missing_data"),
                factors.primary_and_secondary,
                inventory.reasons,
            ),
        ),
    ),
    Part(
        Text("Quantification of emissions"),
        Part(in_context("ndrc report", "Method"), _METHOD, scope.references),
        Part(
            in_context("their quantification", "Direct emissions"),
            Part(in_context("of direct emissions", "Sources"), _identified),
            Part(Text("Formulas"), *_DIRECT_METHOD, inventory.carbon_balance, inventory.parameters),
            *_account("scope1", Text("Direct emissions")),
        ),
        Part(
            in_context("their quantification", "Energy indirect emissions"),
            Part(in_context("of indirect emissions", "Sources"), _indirect_sources),
            Part(Text("Formulas"), Text("The CO2 is the net amount bought times its factor:"), _TIMES_FACTOR),
            *_account("scope2", Text("Energy indirect emissions")),
        ),
        Part(Text("Other indirect emissions"), _OTHER),
        Part(Text("Total emissions"), confidential(partial(_tonnes, None, Text("Total emissions")))),
    ),
    Part(
        Text("Footprint and conclusion"),
        Part(Text("Footprint per unit of product"), _output, results.statement),
        Part(Text("Analysis of the footprint"), _contributions),
        Part(
            Text("Conclusion"),
            summary.conclusion,
            summary.limitations,
            if_any("recommendations"),
            analyses.savings,
            conformity.signatures,
        ),
    ),
    annex(Text("Sensitivity and uncertainty"), general.SENSITIVITY, general.UNCERTAINTY),
    general.FINDINGS,
    general.PROVENANCE,
    cover=("company", "commissioner", "assessor", "report_date"),
    conventions=Conventions(FUNCTIONAL_UNIT, rounds=False, cites_clauses=False),
    cover_if_stated=("report_number", "certificate"),
)
