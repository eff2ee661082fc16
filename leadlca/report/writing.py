"""`write_report` and `figure`, as users call them."""

import importlib
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from leadlca.analysis.execution import require_count
from leadlca.analysis.montecarlo import DRAWS, SEED
from leadlca.export.writing import spare_the_study
from leadlca.files import written_whole
from leadlca.footprint.calculation import Calculation, calculation
from leadlca.footprint.loading import Source, locate
from leadlca.footprint.result import Result
from leadlca.names import did_you_mean
from leadlca.problems import Problem, refusal
from leadlca.report import charts, plant_figures
from leadlca.report.assembly import assemble
from leadlca.report.document import Picture
from leadlca.report.figures.fonts import font_advice, missing_characters
from leadlca.report.outlines import outline_of
from leadlca.report.subject import Subject
from leadlca.study.study import Study
from leadlca.text import Text, quoted

_RENDERERS = {".html": "html", ".htm": "html", ".docx": "word", ".xlsx": "workbook"}
_NO_OPTIONS = Text("The study has no table of improvements.", "研究中没有改进方案表。")
# Each kind of figure, and why a study may not have it.
_FIGURES: Mapping[str, tuple[Callable[[Subject], Picture | None], Text | None]] = {
    "flowsheet": (plant_figures.boundary, None),
    "sankey": (plant_figures.burden, None),
    "waterfall": (charts.waterfall, None),
    "stages": (charts.stages, None),
    "processes": (charts.processes, None),
    "contributions": (charts.contributions, None),
    "tornado": (charts.tornado, Text("No input moves the footprint.", "没有任何参数会改变碳足迹。")),
    "histogram": (
        charts.spread,
        Text("No figure of the study has an uncertainty.", "研究中没有任何数据给出不确定性。"),
    ),
    "impacts": (charts.impacts, Text("The site has no impacts.", "现场没有任何环境影响。")),
    "priorities": (charts.priorities_by_group, _NO_OPTIONS),
    "priorities by stage": (charts.priorities_by_stage, _NO_OPTIONS),
}


@dataclass(frozen=True)
class Written:
    """What `write_report` did. `placeholders` names the texts that the author has yet to give."""

    path: Path
    footprint: float  # kg CO2e/kg
    placeholders: tuple[str, ...]
    warnings: tuple[Problem, ...]


def write_report(
    study: Source,
    path: str | os.PathLike[str],
    *,
    lang: str | None = None,
    customer: bool = False,
    draws: int = DRAWS,
    seed: int = SEED,
    base: Source | None = None,
    product: str | None = None,
    standard: str | None = None,
    gwp: str | None = None,
    allocation: Mapping[str, str] | None = None,
    electricity: str | None = None,
    project: str | None = None,
) -> Written:
    """Write the report as a page (`.html`), a Word file (`.docx`) or the audit workbook (`.xlsx`).

    `lang` is `en` or `zh` (default: the language of the study's headers). The `customer`'s version leaves out the
    plant's amounts and prices. `draws` and `seed` are the Monte Carlo's, `base` is the study of a green-design
    assessment's base year, and the other options are those of `calculate`.
    """
    target = Path(path)
    if (renderer := _RENDERERS.get(target.suffix.lower())) is None:
        raise refusal(
            Text(
                f"The name '{target}' does not say which kind of report to write.",
                f"无法从文件名 '{target}' 判断报告格式。",
            ),
            Text(
                "End it in .html, .docx or .xlsx. For a PDF, print the page from a browser.",
                "请以 .html、.docx 或 .xlsx 结尾；如需 PDF，请在浏览器中打印网页。",
            ),
        )
    spare_the_study(study, target)
    if base is not None:
        spare_the_study(base, target)
    options: dict[str, Any] = {
        "product": product,
        "standard": standard,
        "gwp": gwp,
        "electricity": electricity,
        "project": project,
    }
    _require_valid(lang, draws, seed)
    solved = calculation(study, allocation=allocation, **options)
    subject = _subject(solved, lang, draws, seed, customer=customer, base=base, folder=_folder(study))
    if solved.without_credits == 0:
        raise refusal(
            Text(
                f"There is no footprint to report: '{subject.product}' has no burden at all.",
                f"没有可报告的碳足迹：'{subject.product}' 没有任何排放来源。",
            ),
            Text("Enter the plant's fuels, power and materials.", "请填入工厂的燃料、电力和物料。"),
        )
    if renderer == "workbook" and not customer:
        from leadlca.export.audit import write_audit

        write_audit(solved, target, lang=subject.lang)
        return Written(target, solved.footprint, (), solved.warnings)

    document = assemble(subject)
    blocks = [replace(one, draw=cache(one.draw)) if isinstance(one, Picture) else one for one in document.blocks]
    with written_whole(target) as draft:
        importlib.import_module(f"leadlca.report.render.{renderer}").write(replace(document, blocks=blocks), draft)
    if renderer != "workbook":  # which has no figures
        drawn = (one.draw() for one in blocks if isinstance(one, Picture))
        if missing := set().union(*map(missing_characters, drawn)):
            subject.warnings.append(font_advice(missing))
    found = dict.fromkeys((*subject.conformity.problems, *subject.warnings))
    return Written(target, solved.footprint, tuple(one.key for one in document.placeholders), tuple(found))


def figure(
    study: Source | Result, kind: str, *, lang: str | None = None, draws: int = DRAWS, seed: int = SEED, **options: Any
) -> Figure:
    """One of the report's figures, as a Matplotlib figure. Further options are those of `calculate`.

    `kind` is `flowsheet`, `sankey`, `waterfall`, `stages`, `processes`, `contributions`, `tornado` or `histogram`;
    for a green-design study also `impacts`, `priorities` or `priorities by stage`. A `Result` is drawn as calculated.
    """
    if kind not in _FIGURES:
        raise refusal(
            Text(f"'{kind}' is not a kind of figure.", f"没有 '{kind}' 这种图。"),
            did_you_mean(str(kind), _FIGURES) + Text(f"Use one of {quoted(_FIGURES)}.", f"可选：{quoted(_FIGURES)}。"),
        )
    _require_valid(lang, draws, seed)
    if isinstance(study, Result) and options:
        raise refusal(
            Text(
                f"A result is already calculated, and takes no {quoted(options)}.",
                f"结果已经算出，不能再指定 {quoted(options)}。",
            ),
            Text("Pass its `study` instead.", "请改为传入其 `study`。"),
        )
    solved = study._calculation if isinstance(study, Result) else calculation(study, **options)
    if solved.method is not solved.gwp:
        raise refusal(
            Text("The figures show carbon footprints, and take no `method`.", "这些图只用于碳足迹，不接受 `method`。")
        )
    subject = _subject(solved, lang, draws, seed)
    make, why_not = _FIGURES[kind]
    if (picture := make(subject)) is None:
        assert why_not
        raise refusal(Text(f"The figure '{kind}' cannot be drawn.", f"无法绘制 '{kind}'。"), why_not)
    drawn = picture.draw()
    if missing := missing_characters(drawn):
        warnings.warn(font_advice(missing).text(subject.lang), stacklevel=2)
    return drawn


def _require_valid(lang: str | None, draws: int, seed: int) -> None:
    if lang not in (None, "en", "zh"):
        raise refusal(
            Text(f"'{lang}' is not a language of the report.", f"报告不支持语言 '{lang}'。"),
            Text("Use en or zh.", "请使用 en 或 zh。"),
        )
    require_count("draws", draws, 2)
    require_count("seed", seed, 0)


def _folder(study: Source) -> Path:
    place = Path() if isinstance(study, Study) else locate(study)
    return place if place.is_dir() else place.parent


def _subject(
    solved: Calculation,
    lang: str | None,
    draws: int,
    seed: int,
    *,
    customer: bool = False,
    base: Source | None = None,
    folder: Path = Path(),
) -> Subject:
    if base is not None and solved.profile.requirements.green_design is None:
        raise refusal(
            Text(
                f"{solved.profile.title.en} makes no comparison with a base year.",
                f"{solved.profile.title.zh}不涉及与基期的比较。",
            ),
            Text(
                "Leave out the base study; 'leadlca compare' sets two studies side by side.",
                "请去掉基期研究；比较两项研究请用 'leadlca compare'。",
            ),
        )
    earlier = None if base is None else calculation(base, standard=solved.profile.name, project=solved.project)
    return Subject(
        calculation=solved,
        base=earlier,
        lang="zh" if (lang or solved.study.lang) == "zh" else "en",
        customer=customer,
        unit_term=outline_of(solved.profile).unit_term,
        draws=draws,
        seed=seed,
        folder=folder,
    )
