"""Downloads, and the start page with its blank forms. A file is written in a scratch folder and sent from memory."""

import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from leadlca import shipped
from leadlca.analysis.products import products
from leadlca.analysis.scenarios import scenarios
from leadlca.export.writing import write_export
from leadlca.findings import Finding
from leadlca.forms.new import form_to_download, new_form
from leadlca.grouping import grouped_by
from leadlca.lca.loading import load
from leadlca.lca.localising import localised
from leadlca.present.results.footprint import placeholder_advice
from leadlca.report.statement import write_statements
from leadlca.report.writing import write_report
from leadlca.results import Reported, WrittenStatements
from leadlca.rules.boundary.scope import sold_products
from leadlca.standards import PROFILES, profile_named
from leadlca.study.settings import Settings
from leadlca.text import ENGLISH, Text, in_context
from leadlca.view.jobs import Job
from leadlca.view.visit import Visit
from leadlca.view.widgets import Html, Tag, button, close_button, note, notice, notices, part, short_id, when_done

_UNFIT = re.compile(r"\W+")  # for the name of a file
_FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
_EXPORTS = {
    "catena-x": ("Catena-X", "json"),
    "openlca": ("openLCA", "zip"),
    "brightway-excel": ("Brightway Excel", "xlsx"),
}


class Offer(NamedTuple):
    group: Text
    label: Text | str
    file: str
    write: Callable[[Path], object]  # what it returns may have `cautions` and `placeholders`


class MadeFile(NamedTuple):
    name: str
    content: bytes
    warnings: Sequence[Finding]
    placeholders: Sequence[str]


def blank_forms(visit: Visit) -> Iterator[Offer]:
    for name, profile in PROFILES.items():
        for route, form in profile.forms.items():
            write = partial(new_form, standard=name, route=route, lang=visit.lang)
            named = route if visit.lang == ENGLISH else _UNFIT.sub("-", form.label(visit.lang)).strip("-")
            yield Offer(profile.title, form.label, f"{name}-{named}.xlsx", write)


def _of_study(visit: Visit) -> Iterator[Offer]:
    """The calls are given the study's path, as the commands would give it."""
    path, options = visit.saved.path, visit.typed_options
    shown = path if visit.saved.names_in == ENGLISH else visit.study
    stem = path.resolve().name if path.is_dir() else path.stem

    sheet, sold = visit.solved.sheet, sold_products(visit.solved.sheet)
    dated = stem + _in_file_name(str(visit.solved.study.period or ""))
    grade = dict.fromkeys([sheet.product if len(visit.products) > 1 else "", sheet.settings.grade])
    graded = dated + "".join(map(_in_file_name, grade))

    def file(kind: Text, ending: str, start: str = graded) -> str:
        return f"{start}-{kind(visit.lang)}.{ending}"

    report = partial(write_report, path, lang=visit.lang, **options)
    full, short = Text("Full report"), Text("Report for customers, without amounts and prices")
    for ending, label in _FORMATS.items():
        yield Offer(full, label, file(in_context("file name", "report"), ending), report)
    yield Offer(full, Text("Audit workbook, with formulas"), file(in_context("file name", "audit"), "xlsx"), report)
    for ending, label in (_FORMATS | {"xlsx": "Excel"}).items():
        yield Offer(short, label, file(in_context("file name", "customer"), ending), partial(report, customer=True))
    for number, product in enumerate(sold, 1):
        kind = in_context("file name", "statement-{number}-{name}", number=number, name=_UNFIT.sub("-", product)[:40])
        chosen: dict[str, Any] = options | {"product": visit.saved.as_typed(product), "lang": visit.lang}
        write = partial(_statement, path, **chosen)
        yield Offer(Text("One-page statement (PDF)"), product, file(kind, "pdf", dated), write)

    def workbook(analysis: Callable[..., Reported]) -> Callable[[Path], Path]:
        return lambda target: analysis(shown, **visit.options).write_workbook(target, lang=visit.lang)

    if len(sold) > 1:
        name = file(in_context("file name", "products"), "xlsx", dated)
        yield Offer(Text("All products side by side"), "Excel", name, workbook(products))
    if visit.study.scenarios:
        name = file(in_context("file name", "scenarios"), "xlsx")
        yield Offer(Text("Scenarios, ranked by cost"), "Excel", name, workbook(scenarios))
    for to, (label, ending) in _EXPORTS.items():
        export = partial(write_export, path, to=to, **options)
        yield Offer(Text("Data for other programs"), label, f"{graded}-{to}.{ending}", export)
    filled = partial(form_to_download, study=path if visit.follows else path.name, lang=visit.lang)
    name = file(in_context("file name", "form"), "xlsx", stem)
    yield Offer(Text("The study as a filled form"), "Excel", name, filled)


def _in_file_name(words: str) -> str:
    return f"-{_UNFIT.sub('-', words).strip('-')[:30]}" if words else ""


def _statement(study: Path, target: Path, **options: Any) -> WrittenStatements:
    written = write_statements(study, target.with_name("statement"), **options)
    next(iter(written.paths.values())).rename(target)
    return written


def panel(visit: Visit) -> Html:
    about = Text("Each is made from the study as it is saved, in the language of this page.")
    return note(about), listing(_of_study(visit))


def listing(offers: Iterator[Offer]) -> Html:
    def offered(offer: Offer) -> Tag:
        query = urlencode({"file": offer.file}, errors="replace")
        return button(offer.label, id=short_id(offer.file), data_download=query, title=offer.file)

    groups = grouped_by(offers, lambda offer: offer.group)
    return [Tag("section.offers", Tag("h3", group), Tag("p", [*map(offered, own)])) for group, own in groups.items()]


def _job(visit: Visit) -> Job[MadeFile] | None:
    """`attempt` tells one click from the next. Its job outlasts a save, which may take the offer away."""
    name, attempt = visit.query.get("file"), visit.query.get("attempt")
    key = (name, visit.lang, attempt or (visit.version, repr(visit.options), visit.query.get("model")))
    job: Job[MadeFile] | None = visit.jobs.download(key)
    if job:
        return job
    offers = [*(_of_study(visit) if visit.has_result else ()), *blank_forms(visit)]
    offer = next((offer for offer in offers if offer.file == name), None)
    return offer and visit.jobs.download(key, lambda _: _made(offer, visit.jobs.scratch.name))


def _made(offer: Offer, within: str) -> MadeFile:
    with tempfile.TemporaryDirectory(dir=within, ignore_cleanup_errors=True) as scratch:
        done = offer.write(target := Path(scratch, offer.file))
        warnings, placeholders = getattr(done, "cautions", ()), getattr(done, "placeholders", ())
        return MadeFile(offer.file, target.read_bytes(), warnings, placeholders)


@part("download", needs_result=False)
def _status(visit: Visit) -> Html:
    def show(file: MadeFile) -> Html:
        link = Tag("a", file.name, href=f"download?{urlencode(visit.query)}", download=True, data_save=True)
        lacking = placeholder_advice(file.placeholders)
        return Tag("p", link), notices(file.warnings), notice(lacking) if lacking else None

    close = close_button(data_dismiss=True)
    if (job := _job(visit)) is None:
        gone = Text("The study has changed, and {file} cannot be made. Choose it again.", file=visit.query.get("file"))
        return close, notice(gone, "bad")
    return close, when_done(job, Text("Writing {file}…", file=visit.query.get("file")), show)


def finished(visit: Visit) -> MadeFile | None:
    job = _job(visit)
    is_made = job and job.future.done() and not job.future.cancelled() and not job.future.exception()
    return job.future.result() if job and is_made else None


def start_panel(visit: Visit) -> Html:
    """With no study: the shipped models, and the blank forms."""
    return (
        Tag("h2", Text("Look at a shipped model")),
        Tag("div.cards", [_card(name, visit.lang) for name in shipped.models()]),
        Tag("h2", Text("Start a study of your own")),
        note(Text("Fill in a form, then run `leadlca view FILE.xlsx` and keep the page beside it.")),
        listing(blank_forms(visit)),
    )


@cache
def _settings(model: str, lang: str) -> Settings:
    return load(localised(shipped.models()[model], lang)).settings


def _card(model: str, lang: str) -> Tag:
    settings, query = _settings(model, lang), urlencode({"model": model})
    words = Tag("b", model), Tag("span", settings.name), Tag("small", profile_named(settings.standard).title)
    return Tag("a.card", words, href=f"?{query}", data_set=f"{query}&tab=result")
