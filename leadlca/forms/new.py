"""Write a data-collection workbook."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from leadlca.arguments import require_language
from leadlca.defaults import USUAL_EDITION, editions, embedded
from leadlca.findings import refusal, refusing
from leadlca.forms.blank import completed, route_tables
from leadlca.forms.drafting import with_ledger
from leadlca.forms.saving import WORKBOOK, protect_other_sheets, with_paths_from, write_workbook
from leadlca.lca.loading import Source, changed_study, load
from leadlca.lca.localising import is_shipped, translated
from leadlca.names import did_you_mean, fold, use_one_of
from leadlca.standards import PROFILES, profile_named
from leadlca.standards.forms import FormRoute
from leadlca.standards.profile import Profile
from leadlca.study.schema import FORMAT, Table
from leadlca.study.study import Study
from leadlca.text import ENGLISH, Text, quoted


def new_form(
    path: str | os.PathLike[str],
    *,
    standard: str | None = None,
    route: str | None = None,
    lang: str | None = None,
    study: Source | None = None,
    ledger: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    scenario: str | Sequence[str] | None = None,
    parameters: Mapping[str, float | str] | None = None,
) -> Path:
    """Write an .xlsx form with the usual rows of a standard's `route`, or filled from `study`.

    The standard and the language default to the study's, and without one to `ila` and English. A blank form
    names the newest edition of the embedded tables. A shipped model's rows are translated; a user's own never are.
    With a `ledger`, an export of the plant's books, a blank form starts with a row for each of its items.
    """
    path = Path(path)
    if path.suffix.lower() != WORKBOOK:
        cause = Text("A form is an {workbook} workbook, which '{path}' is not.", workbook=WORKBOOK, path=path)
        raise refusal(cause, Text("Give it a name that ends in {workbook}.", workbook=WORKBOOK))
    require_language(lang)
    if study is None:
        if scenario or parameters:
            raise refusal(Text("A blank form has no parameters or scenarios."), Text("Name a study to fill it from."))
        lang, profile = lang or ENGLISH, _profile(standard or next(iter(PROFILES)))
        chosen = _route(profile, route)
        tables = route_tables(chosen, profile, embedded(editions()[-1]), lang)
        if ledger is not None:
            tables = with_ledger(tables, os.fspath(ledger), chosen, lang)
        tables = completed(tables, profile, chosen.country, lang)
        subject = Text("{title} ({form}): {label}", title=profile.title, form=chosen.form, label=chosen.label)
    elif ledger is not None or route is not None:
        of_route = Text("A form starts from a route or from a study, not from both.")
        cause = of_route if ledger is None else Text("A form starts from a ledger or from a study, not from both.")
        raise refusal(cause, Text("Leave one of them out."))
    else:
        protect_other_sheets(study, path)
        filled = changed_study(load(study), scenario, parameters)
        lang = lang or filled.lang
        tables, subject = _filled(filled, standard, lang, translate=is_shipped(study))
    write_workbook(with_paths_from(tables, path.parent), path, lang, overwrite=overwrite, guide_for=subject)
    return path


def form_to_download(path: Path, *, study: Source, lang: str) -> Path:
    """A filled form with suppliers' paths as they were typed, since `path` is not where it will be kept."""
    tables, subject = _filled(load(study), None, lang, translate=is_shipped(study))
    write_workbook(tables, path, lang, overwrite=False, guide_for=subject)
    return path


def _filled(study: Study, standard: str | None, lang: str, *, translate: bool) -> tuple[dict[str, Table], Text]:
    """A study's tables as a form, and the subject of its guide."""
    profile = _profile(standard or study.settings.standard)
    keys = {"format": FORMAT, "defaults": study.settings.defaults or USUAL_EDITION}
    tables = dict(study.with_settings(**keys, **({"standard": profile.name} if standard else {})).tables)
    tables = translated(tables, lang) if translate else tables
    return completed(tables, profile, study.settings.country, lang), profile.title


def _route(profile: Profile, typed: str | None) -> FormRoute:
    routes = profile.forms
    if route := routes.get(fold(typed) if typed else next(iter(routes))):
        return route
    cause = Text("The standard '{profile}' has no route '{typed}'.", profile=profile.name, typed=typed)
    raise refusal(cause, did_you_mean(typed or "", routes) + use_one_of([quoted(routes)]))


def _profile(typed: str) -> Profile:
    with refusing():
        return profile_named(typed)
