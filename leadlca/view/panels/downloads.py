"""Downloads: every report, statement, export and form. Each is written in a scratch folder, and sent from memory."""

import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

from leadlca.analysis.products import products
from leadlca.analysis.scenarios import scenarios
from leadlca.export.writing import write_export
from leadlca.findings import Finding
from leadlca.forms.new import form_to_download, new_form
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation
from leadlca.present.results.written import placeholder_advice
from leadlca.report.statement import write_statements
from leadlca.report.writing import write_report
from leadlca.results import Reported, WrittenStatements
from leadlca.rules.boundary.grades import sold_products
from leadlca.standards import PROFILES
from leadlca.text import ENGLISH, Text, in_context
from leadlca.view.jobs import Job
from leadlca.view.markup import Html, Tag, short_id
from leadlca.view.visit import Visit
from leadlca.view.widgets import note, notices, when_done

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


@dataclass(frozen=True)
class MadeFile:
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

    dated, sold = f"{stem}{_period(visit)}", sold_products(visit.solved.sheet)
    graded = dated + _grade(visit.solved, with_name=len(visit.products) > 1)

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
        yield Offer(
            Text("One-page statement (PDF)"), product, file(kind, "pdf", dated), partial(_statement, path, **chosen)
        )

    def workbook(analysis: Callable[..., Reported]) -> Callable[[Path], Path]:
        return lambda target: analysis(shown, **visit.options).write_workbook(target, lang=visit.lang)

    if len(sold) > 1:
        name = file(in_context("file name", "products"), "xlsx", dated)
        yield Offer(Text("All products side by side"), "Excel", name, workbook(products))
    if visit.study.scenarios:
        name = file(in_context("file name", "scenarios"), "xlsx")
        yield Offer(Text("Scenarios, ranked by cost"), "Excel", name, workbook(scenarios))
    for to, (label, ending) in _EXPORTS.items():
        group = Text("Data for other programs")
        yield Offer(group, label, f"{graded}-{to}.{ending}", partial(write_export, path, to=to, **options))
    filled = partial(form_to_download, study=path if visit.follows else path.name, lang=visit.lang)
    yield Offer(
        Text("The study as a filled form"), "Excel", file(in_context("file name", "form"), "xlsx", stem), filled
    )


def _period(visit: Visit) -> str:
    period = visit.solved.study.period
    return f"-{_UNFIT.sub('-', str(period))}" if period else ""


def _grade(solved: Calculation, *, with_name: bool) -> str:
    words = dict.fromkeys([solved.sheet.product if with_name else "", solved.sheet.settings.grade])
    return "".join(f"-{_UNFIT.sub('-', word).strip('-')[:30]}" for word in words if word)


def _statement(study: Path, target: Path, **options: Any) -> WrittenStatements:
    written = write_statements(study, target.with_name("statement"), **options)
    next(iter(written.paths.values())).rename(target)
    return written


def panel(visit: Visit) -> Html:
    about = Text("Each is made from the study as it is saved, in the language of this page.")
    return note(about), listing(_of_study(visit))


def listing(offers: Iterator[Offer]) -> Html:
    def button(offer: Offer) -> Tag:
        query = urlencode({"file": offer.file}, errors="replace")
        return Tag("button", offer.label, type="button", id=short_id(offer.file), data_download=query, title=offer.file)

    groups = grouped_by(offers, lambda offer: offer.group)
    return [Tag("section.offers", Tag("h3", group), Tag("p", [*map(button, own)])) for group, own in groups.items()]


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
        return MadeFile(
            offer.file, target.read_bytes(), getattr(done, "cautions", ()), getattr(done, "placeholders", ())
        )


def status(visit: Visit) -> Html:
    def show(file: MadeFile) -> Html:
        link = Tag("a", file.name, href=f"download?{urlencode(visit.query)}", download=True, data_save=True)
        lacking = placeholder_advice(file.placeholders)
        return Tag("p", link), notices(file.warnings), Tag("p.notice", lacking) if lacking else None

    close = Tag("button.close", "×", type="button", data_dismiss=True, aria_label=Text("Close"))
    if (job := _job(visit)) is None:
        gone = Text("The study has changed, and {file} cannot be made. Choose it again.", file=visit.query.get("file"))
        return close, Tag("p.notice.bad", gone)
    return close, when_done(job, Text("Writing {file}…", file=visit.query.get("file")), show)


def finished(visit: Visit) -> MadeFile | None:
    job = _job(visit)
    is_made = job and job.future.done() and not job.future.cancelled() and not job.future.exception()
    return job.future.result() if job and is_made else None
