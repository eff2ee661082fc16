"""`write_report`, as users call it."""

import importlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from leadlca.analysis.impacts import family_for, impacts_under
from leadlca.analysis.montecarlo import SEED
from leadlca.arguments import require_count, require_language
from leadlca.export.writing import spare_the_study
from leadlca.files import written_whole
from leadlca.findings import refusal
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, path_of
from leadlca.lca.localising import localised, localised_calculation
from leadlca.lca.options import without_options
from leadlca.memory import collector_paused
from leadlca.present.figures.drawing import png, read_image
from leadlca.report.outline import Outline, assemble
from leadlca.report.outlines import average, cnia, general, ndrc
from leadlca.report.sections.analyses import further_chapters
from leadlca.report.subject import ReportSubject
from leadlca.results import Written
from leadlca.rules.averages import require_members_hidden
from leadlca.rules.gate import require_settled
from leadlca.standards.profile import Profile
from leadlca.text import Text

OUTLINES = {
    "general": general.OUTLINE,
    "ila": general.ILA,
    "zinc": general.ZINC,
    "tin": general.TIN,
    "ndrc": ndrc.OUTLINE,
    "cnia": cnia.OUTLINE,
}
NO_BURDEN = Text("There is no footprint to report: '{product}' has no burden at all.")
ENTER_THE_INVENTORY = Text("Enter the plant's fuels, power and materials.")
_RENDERERS = {".html": "html", ".htm": "html", ".pdf": "pdf", ".docx": "word", ".xlsx": "workbook"}


@collector_paused()
@without_options("method")
def write_report(
    study: Source,
    path: str | os.PathLike[str],
    *,
    lang: str | None = None,
    customer: bool = False,
    draws: int | None = None,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    base: Source | None = None,
    logo: str | os.PathLike[str] | None = None,
    template: str | os.PathLike[str] | None = None,
    methods: str | None = None,
    weighting: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Written:
    """Write the report as a page (`.html`), a PDF (`.pdf`), a Word file (`.docx`) or the audit workbook (`.xlsx`).

    `lang` is `en` or `zh` (default: the language of the study's headers). The `customer`'s version leaves out the
    plant's amounts and prices. `draws`, `seed`, `background` and `default_ranges` are the Monte Carlo's.
    `base` is the study of a green-design assessment's base year. `logo` is a PNG or JPEG file for the cover, and
    `template` a Word file whose styles, margins, headers and footers a `.docx` report takes. `methods` names a family
    of LCIA methods, which gets a chapter of its own. The other options are those of `calculate`.
    """
    target = Path(path)
    if (renderer := _RENDERERS.get(target.suffix.lower())) is None:
        cause = Text("The name '{target}' does not say which kind of report to write.", target=target)
        raise refusal(cause, Text("End it in .html, .pdf, .docx or .xlsx."))
    for source in (study,) if base is None else (study, base):
        spare_the_study(source, target)
    require_valid(lang, draws, seed)
    solved = localised_calculation(study, calculation(study, **options), lang)
    drawing = {"draws": draws, "seed": seed, "background": background, "default_ranges": default_ranges}
    subject = subject_of(solved, lang, base=base, customer=customer, folder=_folder(study), **drawing)
    if solved.without_credits == 0:
        raise refusal(NO_BURDEN.with_arguments(product=subject.product), ENTER_THE_INVENTORY)
    if customer:
        require_members_hidden(solved.system)
        require_settled(subject.conformity.doubts, solved.study.lang)
    png_logo, word_template = logo_of(subject, logo), _template(subject, template, target)
    if methods is None and weighting is not None:
        raise refusal(Text("Weights apply to a family of methods."), Text("Name it with --methods."))
    if renderer == "workbook" and not customer:
        from leadlca.export.audit import write_audit

        if methods is not None:
            cause = Text("The audit workbook holds the carbon footprint alone.")
            raise refusal(cause, Text("Leave out --methods, or write a report."))
        write_audit(solved, target, lang=subject.lang)
        return Written(target, solved.footprint, solved.warnings, solved.study.lang)

    impacts = None if methods is None else impacts_under(solved, family_for(methods, solved.project, weighting))
    outline = average.OUTLINE if solved.members else outline_of(solved.profile)
    document = assemble(subject, outline, *further_chapters(subject, impacts))
    with written_whole(target) as draft:
        write = importlib.import_module(f"leadlca.present.render.{renderer}").write
        subject.warnings.extend(write(replace(document, logo=png_logo, word_template=word_template), draft))
    found = dict.fromkeys((*solved.open_doubts, *subject.conformity.notes, *subject.warnings))
    keys = tuple(placeholder.key for placeholder in document.placeholders)
    return Written(target, solved.footprint, tuple(found), solved.study.lang, keys)


def outline_of(profile: Profile) -> Outline:
    return OUTLINES[profile.outline]


def _named_file(subject: ReportSubject, key: str, option: str | os.PathLike[str] | None) -> Path | None:
    """The file of an option, or else the one that the study names under `key`."""
    if option is not None:
        return Path(option)
    if not (name := getattr(subject.settings, key)):
        return None
    if (path := subject.file(name)) is None:
        cause = Text("The study's folder has no file '{name}'.", name=name)
        raise refusal(cause, Text("Put the file there, or clear this cell."), subject.settings.cell(key))
    return path


def logo_of(subject: ReportSubject, option: str | os.PathLike[str] | None) -> bytes | None:
    if (path := _named_file(subject, "logo", option)) is None:
        return None
    if (image := read_image(path)) is None:
        raise refusal(Text("The logo '{path}' cannot be read.", path=path), Text("Name a PNG or JPEG file."))
    return png(image)


def _template(subject: ReportSubject, option: str | os.PathLike[str] | None, target: Path) -> Path | None:
    if target.suffix.lower() != ".docx":
        if option is not None:
            raise refusal(Text("A Word template styles Word reports only."), Text("End the report's name in .docx."))
        return None
    path = _named_file(subject, "word_template", option)
    if path and path.is_file() and target.is_file() and target.samefile(path):
        raise refusal(Text("'{target}' is the template itself.", target=target), Text("Choose another file."))
    return path


def require_valid(lang: str | None, draws: int | None, seed: int) -> None:
    require_language(lang)
    if draws is not None:
        require_count("draws", draws, 2)
    require_count("seed", seed, 0)


def _folder(study: Source) -> Path:
    place = path_of(study) or Path()
    return place if place.is_dir() else place.parent


def customer_subject(study: Source, solved: Calculation, lang: str | None) -> ReportSubject:
    return subject_of(solved, lang, customer=True, folder=_folder(study))


def subject_of(solved: Calculation, lang: str | None, *, base: Source | None = None, **fields: Any) -> ReportSubject:
    """`fields` are further fields of the subject."""
    if base is not None:
        if solved.profile.requirements.green_design is None:
            cause = Text("{profile} makes no comparison with a base year.", profile=solved.profile.title)
            raise refusal(cause, Text("Leave out the base study; 'leadlca compare' sets two studies side by side."))
        fields["base"] = calculation(localised(base, lang), standard=solved.profile.name, project=solved.project)
    return ReportSubject(solved, lang or solved.study.lang, outline_of(solved.profile).conventions, **fields)
