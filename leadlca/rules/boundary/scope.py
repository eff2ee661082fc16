"""The goal and scope: the products that the standard covers, their description, the GWP set, period and validity."""

import datetime
from collections.abc import Iterator

from leadlca.findings import Finding
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode
from leadlca.flowsheet.tracing import contained
from leadlca.rules.books.months import WHOLE_PLANT
from leadlca.rules.registry import clause, rule
from leadlca.rules.system import ProductSystem, graded_purity, purity
from leadlca.rules.verdicts import at_most, below, breach, doubt, headers, missing, passed, remark
from leadlca.study.periods import DAY, months_later, today
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.substances import CO2E, METALS
from leadlca.study.vocabulary import MINE_STAGES
from leadlca.text import NO_TEXT, Text

_SOLD = 0.05  # an intermediate of which less is left over has only gone to stock
_ALLOYING = 0.05  # per cent of other metals from which they are taken as added, if they make up most of the rest
_FINISHING_STAGES = ("refining", "casting", "packaging")
_ROUNDING = 1e-9

_REFINED = 99.9  # per cent of the metal from which a product is an ingot, whichever stage is said to make it
_IMPURE = 98  # per cent of the metal below which a product is at best an alloy

_WEEK = 7 * DAY  # a fiscal year of 52 or 53 weeks is a year
_RECENT = 2  # years between the data and their report


def sold_products(sheet: Flowsheet) -> list[str]:
    """The made products that the table `products` lists; without that table, all that leave the plant."""
    typed = (sheet.plant.spelled(row.name) for row in sheet.plant.study.products)
    if made := [name for name in typed if name in sheet.products]:
        return made
    streams = {name: sheet.streams[FlowNode("product", name)] for name in sheet.products}
    leaving = (name for name, own in streams.items() if own.dry(own.used) < (1 - _SOLD) * own.dry(own.made))
    return list(dict.fromkeys([sheet.product, *leaving]))


def unmade_grades(sheet: Flowsheet) -> Iterator[Finding]:
    for row in sheet.plant.study.products:
        if sheet.plant.spelled(row.name) not in sheet.products:
            cause = Text("'{name}' is left out, as no mass of it was made in this period.", name=row.name)
            yield Finding(cause, cell=row.cell("name"))


def beyond_scope(sheet: Flowsheet) -> Text:
    """Why the standard does not cover the declared product, if that is a by-product, an alloy or an intermediate.

    A plant that makes little of the standard's metal has the wrong standard, and an ingot that is merely impure is
    no alloy: neither is beyond the scope.
    """
    plant, name, metal = sheet.plant, sheet.product, sheet.plant.profile.metal
    rows, wanted = sheet.streams[FlowNode("product", name)].made, plant.profile.requirements.purity
    is_acid = name != plant.declared and all(plant.process_of[row].stage == "acid plant" for row in rows)
    if is_acid or plant.metal_of(name) != metal:
        refined = [row for row in plant.flows if row.role == "product" and row.main_metal == metal]
        if contained(sheet, refined, metal) <= contained(sheet, rows, plant.metal_of(name)):
            return NO_TEXT
        return Text("This is a by-product, and the standard covers {metal}.", metal=metal)
    if (poorest := min((r for r in rows if metal in r.assays), key=lambda r: r.certified[metal], default=None)) is None:
        return NO_TEXT
    content = 100 * poorest.certified[metal]
    added = 100 * sum(share for symbol, share in poorest.certified.items() if symbol in METALS and symbol != metal)
    is_alloy = added >= max(_ALLOYING, (100 - content) / 2) and plant.process_of[poorest].stage in _FINISHING_STAGES
    if name == plant.declared and not is_alloy:
        return NO_TEXT
    if wanted and content < wanted.percent + (-_ROUNDING if wanted.inclusive else _ROUNDING):
        return Text(
            "This product holds {content:g} % {metal}, and the standard covers metal from {percent:g} %.",
            content=round(content, 3),
            metal=metal,
            percent=wanted.percent,
        )
    return NO_TEXT


def scope_statement(sheet: Flowsheet) -> Text:
    """The sentence on a product that lies beyond the standard's scope."""
    follows = Text(
        "It follows the method of {title} beyond that standard's scope, and claims no conformity.",
        title=sheet.plant.profile.title,
    )
    return beyond_scope(sheet) + follows


def precursor_stage(system: ProductSystem) -> str | None:
    """The stage that makes the product, if the standard lets a study end there."""
    stage = system.process_of[system.product_rows[0]].stage
    return stage if stage in system.requirements.precursors and below(purity(system) or 0, _REFINED) else None


def is_intermediate(system: ProductSystem) -> bool:
    """Whether the product is short of the standard's purity, and has not been refined or cast."""
    wanted, content = system.requirements.purity, purity(system)
    is_finished = any(system.process_of[row].stage in _FINISHING_STAGES for row in system.product_rows)
    return not is_finished and content is not None and below(content, wanted.percent if wanted else _REFINED)


@rule
def below_grade(system: ProductSystem) -> Iterator[Finding]:
    grade, metal = system.settings.grade, system.metal
    # The grade of a study that declares an intermediate may still be that of the ingot.
    onward = system.sheet.streams[system.sheet.links[system.product_rows[0]].node].used
    is_final = all(system.process_of[row] in system.chain for row in onward) or not any(
        system.process_of[row].stage in MINE_STAGES | {"smelting"} for row in system.product_rows
    )
    promised = graded_purity(grade, metal) if system.is_described and is_final else None
    poor = [row for row in system.product_rows if promised and row.certified.get(metal, 1) * 100 < promised - 1e-7]
    if promised and poor:
        content = min(row.certified[metal] for row in poor) * 100
        found = Text(
            "'{name}' assays {content:g} % {metal}, below the {promised:g} % of its grade '{grade}'.",
            name=poor[0].name,
            content=content,
            metal=metal,
            promised=promised,
            grade=grade,
        )
        cells = (*(row.cell(metal) for row in poor), system.settings.cell("grade"))
        remedy = Text("Correct the assay, or the grade.")
        values = {"purity": content, "grade": promised}
        yield doubt("below-grade", found, remedy, cells, values, figure=promised - content, impossible=True)


@clause("product/metal")
def declared_metal(system: ProductSystem) -> Iterator[Finding]:
    name, metal, wanted = system.sheet.product, system.profile.metal, system.requirements.purity
    main, content, cell = system.plant.metal_of(name), purity(system), [system.product_rows[0].cell(metal)]
    yield from (too_poor := system.found("below-grade"))
    if beyond_scope(system.sheet):
        yield missing(scope_statement(system.sheet), NO_TEXT, system.product_rows, beyond_scope=True)
    elif main != metal:
        found = Text(
            "'{name}' is a product of {main}, and this standard covers only {metal}.", name=name, main=main, metal=metal
        )
        remedy = Text("Choose the standard for that metal, or declare another product.")
        yield breach(found, remedy, system.product_rows, metal=main)
    elif content is None:
        found = Text("'{name}' has no {metal} assay.", name=name, metal=metal)
        yield missing(found, Text("Enter it in the column '{metal} %'.", metal=metal), cell)
    elif wanted and (below if wanted.inclusive else at_most)(content, wanted.percent):
        bound = Text("at least") if wanted.inclusive else Text("more than")
        found = Text(
            "'{name}' holds {content:g} % {metal}; the standard covers {bound} {percent:g} %.",
            name=name,
            content=content,
            metal=metal,
            bound=bound,
            percent=wanted.percent,
        )
        remedy = Text("Declare the refined metal, with its real assay.")
        if is_intermediate(system):
            remedy += Text(
                "A study of an intermediate cannot conform itself, but its buyer's study can name it as a 'file'."
            )
        yield breach(found, remedy, cell, purity=content)
    elif not too_poor:
        found = Text("The product is '{name}', of {content:g} % {metal}.", name=name, content=content, metal=metal)
        if stage := precursor_stage(system):
            kind = system.requirements.precursors[stage]
            found += Text("It is a precursor product ({kind}).", kind=kind)
        if stage or content >= _IMPURE:
            yield passed(found, purity=content)
        else:
            remedy = Text("That is no ingot of the pure metal: check that the standard covers it.")
            yield remark(found, remedy, cell, purity=content)


@clause("product/by-product")
def not_a_by_product(system: ProductSystem) -> Iterator[Finding]:
    """The standard's metal must be the one of which the smelter's products hold the most."""
    metal = system.profile.metal
    rows = [row for row in system.rows("product") if system.process_of[row].stage not in MINE_STAGES]
    if not rows:
        return
    made = {main: system.tonnes_of(rows, main) for main in sorted({row.main_metal for row in rows if row.main_metal})}
    if not made:
        found = Text("The products have no assays to show which metal is smelted.")
        yield missing(found, Text("Assay the products."), rows)
    elif (main := max(made, key=made.__getitem__)) != metal:
        found = Text(
            "The plant smelts more {main} than {metal}, so its {metal} is a by-product.", main=main, metal=metal
        )
        remedy = Text("Use the standard for the main metal.")
        yield breach(found, remedy, [row for row in rows if row.main_metal == main])
    else:
        yield passed(Text("{metal} is the main metal smelted.", metal=metal))


@clause("description")
def description(system: ProductSystem) -> Iterator[Finding]:
    wanted = system.requirements.texts
    if blank := [name for name in wanted if not getattr(system.settings, name)]:
        found = Text("The study does not give {blank}.", blank=headers(Settings, blank))
        keys = [columns(Settings)[name].header.en for name in blank]
        yield missing(found, Text("Add these keys to the study table."), [system.settings.table], missing=keys)
    else:
        yield passed(Text("The study gives {wanted}.", wanted=headers(Settings, wanted)))


@clause("gwp")
def warming_potentials(system: ProductSystem) -> Iterator[Finding]:
    method, cell = system.calculation.gwp, [system.settings.cell("gwp")]
    used = Text("The GWPs are {method}.", method=method.title)
    clear = Text("Clear 'gwp' to use the standard's own table.")
    if method is system.profile.gwp or method.latest:
        yield passed(used, gwp=method.name)
    elif CO2E not in method.factors:
        wrong = Text("The result must use GWP100; others are reported apart.")
        yield breach(used + wrong, clear, cell, gwp=method.name)
    elif why := system.settings.gwp_reason:
        yield remark(used + Text("They are not the latest: {why}", why=why), clear, cell, gwp=method.name)
    else:
        old = Text("They are not the latest, and no reason is given.")
        yield breach(used + old, clear + Text("Or give 'gwp reason'."), cell, gwp=method.name)


def is_short(system: ProductSystem) -> bool:
    span = system.settings.period
    return span is not None and span[1] + DAY < months_later(span[0], 12) - _WEEK


def _no_year(system: ProductSystem) -> Finding:
    found = Text("The study does not say which period its data cover.")
    remedy = Text("Give the key 'year', or 'period start' and 'period end'.")
    return missing(found, remedy, [system.settings.cell("year")])


@clause("period")
def period(system: ProductSystem) -> Iterator[Finding]:
    settings, wanted = system.settings, system.requirements.period
    if settings.period is None:
        yield _no_year(system)
        return
    (start, end), issued = settings.period, settings.report_date
    covers = Text("The data cover {start} to {end}.", start=start, end=end)
    excess = end + DAY - months_later(start, wanted.months)
    remedy = None
    if end < start or not start.year <= (settings.year or start.year) <= end.year:
        remedy = Text("Correct the dates, or the year, so that they agree.")
    elif issued and end > issued:
        remedy = Text("They end after the report of {issued}: correct one.", issued=issued)
    elif wanted.calendar and (start, end) != (datetime.date(start.year, 1, 1), datetime.date(start.year, 12, 31)):
        remedy = Text("Collect the data for one calendar year.")
    elif not wanted.exact and excess.days < 0:
        remedy = Text("Collect data for at least {months} month.", months=wanted.months)
    elif wanted.exact and abs(excess) > _WEEK and not (wanted.short_production and is_short(system)):
        remedy = Text("Collect the data for one calendar or fiscal year.")
    values = {"start": str(start), "end": str(end)}
    if remedy:
        yield breach(covers, remedy, [settings.cell("period_start"), settings.cell("period_end")], **values)
    elif gaps := [gap for gap in system.found("missing-period") if gap.id == WHOLE_PLANT]:
        yield from gaps
    elif issued and (years := issued.year - end.year) > _RECENT:
        old = Text("That is {years} years before the report.", years=years)
        yield remark(covers + old, Text("Use the latest full year."), [settings.cell("year")], **values)
    else:
        yield passed(covers, **values)


@clause("validity")
def validity(system: ProductSystem) -> Iterator[Finding]:
    """The validity may last the standard's term from the report's date, or else from the end of the data."""
    settings, years = system.settings, system.requirements.valid_years
    if settings.period is None:
        yield _no_year(system)
        return
    latest = months_later(settings.report_date or settings.period[1], 12 * years) if years else None
    until, cell = settings.valid_until or latest, [settings.cell("valid_until")]
    if until is None:
        found = Text("The study does not say when it is to be updated.")
        yield missing(found, Text("Give the key 'valid until'."), cell)
    elif latest and until > latest:
        found = Text("A validity until {until} is longer than {years} years.", until=until, years=years)
        remedy = Text("Set 'valid until' to {latest} or earlier.", latest=latest)
        yield breach(found, remedy, cell, valid_until=str(until))
    elif until < today():
        found = Text("The result expired on {until}.", until=until)
        yield breach(found, Text("Repeat the study with recent data."), cell, valid_until=str(until))
    else:
        yield passed(Text("The result is valid until {until}.", until=until), valid_until=str(until))
