"""`write_statements`: one page for each grade, for a sales office to send."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from leadlca.arguments import require_language
from leadlca.export.disclosure import qualifications, told_origins
from leadlca.files import remedy_for, require_writable, written_whole
from leadlca.findings import Finding, Problems, reason_of, refusal
from leadlca.flowsheet.members import may_tell_credits
from leadlca.lca.calculation import calculation
from leadlca.lca.loading import Source
from leadlca.lca.localising import local_name, localised_calculation
from leadlca.names import fold
from leadlca.present import render
from leadlca.present.document import NOTHING, Block, Content, Facts, Identifier, KeyFigures, Paragraph, Words
from leadlca.present.render.pdf import Typesetter
from leadlca.present.wording import with_unit
from leadlca.report.sections.allocation import co_products
from leadlca.report.sections.summary import HIDES_MEMBERS, recycled_content
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import NOT_STATED, in_words
from leadlca.report.writing import ENTER_THE_INVENTORY, NO_BURDEN, customer_subject, logo_of
from leadlca.results import WrittenStatements
from leadlca.rules.averages import require_members_hidden
from leadlca.rules.boundary.scope import beyond_scope, scope_statement, sold_products, unmade_grades
from leadlca.rules.factors.suppliers import outbound_transport
from leadlca.rules.gate import require_settled
from leadlca.study.countries import country_name
from leadlca.study.vocabulary import ORIGINS
from leadlca.text import NO_TEXT, Text, in_context, joined, percent

_TEMPLATE = Path(render.__file__).with_name("statement.typ")
_TITLE = Text("Product carbon footprint statement")
_UNFIT_FOR_A_FILE = re.compile(r'[\x00-\x1f<>:"/\\|?*]+')
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # Windows has devices of these names
_LONGEST_NAME, _LONGEST_TEXT = 60, 600  # characters


def write_statements(
    study: Source,
    folder: str | os.PathLike[str],
    *,
    lang: str | None = None,
    logo: str | os.PathLike[str] | None = None,
    **options: Any,
) -> WrittenStatements:
    """Write a one-page PDF into `folder` for each product that `products` lists, or for `product` alone.

    `lang` and `logo` are as in `write_report`. Further options are those of `calculate`.
    """
    solved = calculation(study, **options)
    if solved.method is not solved.gwp:
        raise refusal(Text("A statement gives the carbon footprint, and takes no `method`."))
    require_members_hidden(solved.system)
    names = [solved.sheet.product] if solved.options.product else sold_products(solved.sheet)
    require_language(lang)
    local = localised_calculation(study, solved, lang)
    subjects = {name: customer_subject(study, local.of_product(local_name(study, name, lang)), lang) for name in names}
    picture, problems = logo_of(subjects[names[0]], logo), Problems(warnings=unmade_grades(solved.sheet))
    for name in [name for name in names if not subjects[name].calculation.without_credits > 0]:
        cause = NO_BURDEN.with_arguments(product=name)
        if len(subjects) == 1:
            raise refusal(cause, ENTER_THE_INVENTORY)
        problems.warn(None, cause)
        del subjects[name]
    require_settled([doubt for each in subjects.values() for doubt in each.conformity.doubts], solved.study.lang)
    paths = _paths(Path(folder), list(subjects))
    warnings = [*solved.warnings, *problems.warnings]
    for name, subject in subjects.items():
        pages = Typesetter(subject.lang, picture)
        content = pages.pdf(_TEMPLATE, _page(subject, pages))
        with written_whole(paths[name]) as draft:
            draft.write_bytes(content)
        warnings += [*_shortcomings(subject), *subject.disclosure.warnings, *pages.warnings]
    footprints = {name: subject.calculation.footprint for name, subject in subjects.items()}
    return WrittenStatements(paths, footprints, tuple(dict.fromkeys(warnings)), solved.study.lang)


def _paths(folder: Path, products: list[str]) -> dict[str, Path]:
    """A file for each product, named after it as far as every system allows."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = Text("'{target}' cannot be written: {why}.", target=folder, why=reason_of(error))
        remedy = Text("Name a folder.") if isinstance(error, FileExistsError) else remedy_for(error)
        raise refusal(cause, remedy) from error
    paths: dict[str, Path] = {}
    for product in products:
        stem = _UNFIT_FOR_A_FILE.sub("-", product)[:_LONGEST_NAME].strip(" .-") or "product"
        stem += "-" * bool(_RESERVED.fullmatch(stem))
        taken, name, count = {fold(path.stem) for path in paths.values()}, stem, 1
        while fold(name) in taken:
            name = f"{stem} ({(count := count + 1)})"
        paths[product] = folder / f"{name}.pdf"
        require_writable(paths[product])
    return paths


def _page(subject: ReportSubject, pages: Typesetter) -> dict[str, Any]:
    settings, description = subject.settings, subject.stated("product_description")
    contact = [settings.company, settings.address, settings.contact, settings.phone, settings.email]
    return {
        "title": pages.words(_TITLE),
        "company": pages.words(Identifier(_short(settings.company))),
        "product": pages.words(Identifier(_short(subject.product))),
        "description": pages.words(_short(description)),
        "footer": pages.words(Identifier(_short(" · ".join(filter(None, contact)), 240))),
        "blocks": [pages.block(block) for block in _blocks(subject)],
    }


def _short(words: str, most: int = _LONGEST_TEXT) -> str:
    words = " ".join(words.split())
    return words if len(words) <= most else words[: most - 1] + "…"


def _blocks(subject: ReportSubject) -> Iterator[Block]:
    unit = Text("{mass} per {per} of product", mass=subject.unit.rpartition("/")[0], per=subject.per.name)
    net = in_context("statement", "Carbon footprint"), subject.headline(subject.footprint), unit
    is_told = may_tell_credits(subject.calculation.members)
    gross = (subject.headline(subject.calculation.without_credits), unit) if is_told else (NOTHING, HIDES_MEMBERS)
    yield KeyFigures([net, (Text("Without by-product credits"), *gross), recycled_content(subject)])
    yield from (Paragraph(notice, "notice") for notice in _notices(subject) if notice)
    yield Facts(list(_facts(subject)))
    meaning = Text(
        "The carbon footprint adds up the greenhouse gases from making the product as carbon dioxide "
        "equivalents (CO2e), by the factors named under 'Method'."
    )
    if subject.profile.only_co2:
        meaning = Text(
            "This carbon footprint adds up the carbon dioxide (CO2) from making the product, and no other gas."
        )
    credited = Text("A credit is what a by-product saves by replacing another product.")
    meaning += credited if subject.credits else Text("No credits for by-products are taken.")
    limits = Text(
        "No offsets are counted. It says nothing of other effects on the environment, and can be compared only "
        "with footprints of the same method and boundary."
    )
    yield Paragraph(meaning + limits, "note")


def _notices(subject: ReportSubject) -> Iterator[Text]:
    solved, title = subject.calculation, subject.profile.title
    yield sum(qualifications(solved, subject.quantity), NO_TEXT)
    if beyond_scope(solved.sheet):
        failed = Text("The study behind it also fails checks of that method.") if subject.conformity.failed else NO_TEXT
        yield scope_statement(solved.sheet) + failed
    elif subject.conformity.failed:
        yield Text("The study behind this statement does not conform to {title}.", title=title)
    elif not subject.conformity.conforms:
        yield Text("The study behind this statement has not yet been shown to conform to {title}.", title=title)


def _facts(subject: ReportSubject) -> Iterator[tuple[Words, Content]]:
    solved, settings = subject.calculation, subject.settings
    if settings.grade:
        yield in_context("of a metal", "Grade"), Identifier(_short(settings.grade))
    if settings.product_id:
        yield Text("Product reference"), Identifier(_short(settings.product_id))
    if places := _places(subject):
        yield Text("Made in"), places
    yield Text("What is counted"), _boundary(subject)
    yield Text("Production period"), subject.period if settings.period else NOT_STATED
    yield Text("Method"), joined((subject.standard, solved.gwp.title), "\n")
    if shared := co_products(subject):
        yield Text("Co-products"), _short(shared(subject.lang), 300)
    if origins := told_origins(solved):
        shares = (joined((ORIGINS.label(key), percent(part)), " ") for key, part in origins.items())
        yield Text("Recovered metal ({metal}), by origin", metal=subject.metal), joined(shares)
    # Rounded down, so that a claim is never larger than the figure.
    share = percent(int((subject.conformity.quality.primary_share or 0) * 100 + 1e-6) / 100, decimals=0)
    own = Text("{share} of the footprint rests on the producer's and its suppliers' own data", share=share)
    yield in_context("statement", "Primary data"), own
    if subject.conformity.conforms:
        yield Text("Conformity"), Text("Conforms to {title}, by the producer's own check", title=subject.profile.title)
    yield in_context("statement", "Verification"), _verification(subject)
    if settings.report_date:
        yield Text("Issued"), str(settings.report_date)
    yield in_context("statement", "Valid until"), str(settings.valid_until) if settings.valid_until else NOT_STATED


def _verification(subject: ReportSubject) -> Text:
    """A certificate covers the study as it was typed, and no other year, method or scenario."""
    solved, certificate = subject.calculation, subject.settings.certificate
    options, typed = solved.options, solved.what_if.typed.settings
    own = options.year in (None, typed.reference_year) and fold(options.standard or "") in ("", fold(typed.standard))
    if own and not any((options.gwp, options.allocation, options.electricity, solved.what_if)):
        if certificate:
            return Text("Verified by a third party, certificate {certificate}", certificate=_short(certificate))
        if subject.system.is_own_product and subject.system.attests("certificate"):
            return Text("The producer attests to a third party's certificate, and does not name it")
    return Text("Not verified by a third party")


def _places(subject: ReportSubject) -> Text:
    own = (process for process in subject.system.chain if process.control == "own")
    places = ((process.site, country_name(subject.plant.country(process), subject.lang)) for process in own)
    named = (with_unit(site, country) if site and country else site or country for site, country in places)
    return in_words(filter(None, named))


def _boundary(subject: ReportSubject) -> Text:
    if subject.profile.gate_to_gate:
        return Text(
            "Gate to gate: only the plant's own emissions and the power and heat that it buys. Raw materials are "
            "not included."
        )
    counted = Text("Cradle to gate: from raw materials, energy and transport up to the factory gate.")
    if outbound_transport(subject.sheet, subject.calculation.lines):
        return counted + Text("Delivery is included; use and end of life are not.")
    return counted + Text("Delivery, use and end of life are not included.")


def _shortcomings(subject: ReportSubject) -> Iterator[Finding]:
    if subject.conformity.failed or not (subject.conformity.conforms or beyond_scope(subject.sheet)):
        cause = Text("The statement of '{product}' says that conformity is not shown.", product=subject.product)
        yield Finding(cause, Text("'leadlca check' with --product says why."))
    if subject.conformity.conforms and subject.system.attests("certificate") and not subject.settings.certificate:
        cause = Text("A certificate is attested, but the statement cannot name it.")
        remedy = Text("Give it as 'certificate', in the study or in the table of products.")
        yield Finding(cause, remedy, subject.settings.cell("certificate"))
    for key in ("company", "valid_until"):
        if not getattr(subject.settings, key):
            yield Finding(Text("A statement should give this."), cell=subject.settings.cell(key))
