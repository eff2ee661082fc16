"""Write a data-collection workbook."""

import os
from pathlib import Path

from leadlca.footprint.loading import Source, load
from leadlca.forms.blank import completed, route_tables
from leadlca.forms.converting import protect_other_sheets
from leadlca.forms.routes import ROUTES, Route
from leadlca.forms.saving import WORKBOOK, known_language, write_workbook
from leadlca.names import did_you_mean, fold
from leadlca.problems import refusal
from leadlca.standards import profile_named
from leadlca.standards.profile import Profile
from leadlca.study.unreadable import Unreadable
from leadlca.text import Text, quoted


def new_form(
    path: str | os.PathLike[str],
    *,
    standard: str | None = None,
    route: str | None = None,
    lang: str | None = None,
    study: Source | None = None,
    overwrite: bool = False,
) -> Path:
    """Write an .xlsx form with the usual rows of a standard's `route`, or filled from `study`.

    The standard and the language default to the study's, and without one to `ila` and English.
    """
    path = Path(path)
    if path.suffix.lower() != WORKBOOK:
        raise refusal(
            Text(
                f"A form is an {WORKBOOK} workbook, which '{path}' is not.",
                f"数据收集表须为 {WORKBOOK} 工作簿，'{path}' 不是。",
            ),
            Text(f"Give it a name that ends in {WORKBOOK}.", f"请使用以 {WORKBOOK} 结尾的文件名。"),
        )
    if study is None:
        lang, profile = known_language(lang or "en"), _profile(standard or next(iter(ROUTES)))
        chosen = _route(profile, route)
        tables = route_tables(chosen, profile, lang)
        title, form, label = profile.title, chosen.form, chosen.label
        subject = Text(f"{title.en} ({form.en}): {label.en}", f"{title.zh}（{form.zh}）：{label.zh}")
    elif route is not None:
        raise refusal(
            Text(
                "A form starts from a route or from a study, not from both.",
                "数据收集表只能基于工艺路线或已有研究之一生成。",
            ),
            Text("Leave one of them out.", "请去掉其中一项。"),
        )
    else:
        protect_other_sheets(study, path)
        filled = load(study)
        lang, profile = known_language(lang or filled.lang), _profile(standard or filled.settings.standard)
        tables = dict((filled.with_settings(standard=profile.name) if standard else filled).typed)
        subject = profile.title
    write_workbook(completed(tables, profile, lang), path, lang, overwrite=overwrite, guide_for=subject)
    return path


def _profile(typed: str) -> Profile:
    try:
        return profile_named(typed)
    except Unreadable as error:
        raise refusal(error.cause, error.remedy) from None


def _route(profile: Profile, typed: str | None) -> Route:
    routes = ROUTES[profile.name]
    if route := routes.get(fold(typed) if typed else next(iter(routes))):
        return route
    raise refusal(
        Text(
            f"The standard '{profile.name}' has no route '{typed}'.", f"标准 '{profile.name}' 没有 '{typed}' 工艺路线。"
        ),
        did_you_mean(typed or "", routes) + Text(f"Use one of: {quoted(routes)}.", f"可选：{quoted(routes)}。"),
    )
