"""The data quality table of T/CNIA 0048 (Table A.1), filled from the study."""

from collections.abc import Iterator
from dataclasses import dataclass

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Outcome, at_most, listed, names, passed, remark
from leadlca.checks.quality import misfit
from leadlca.checks.tallies import water
from leadlca.study.rows import Flow
from leadlca.study.schema import Row
from leadlca.study.vocabulary import CARBON_ROLES, STAGES
from leadlca.text import Text, quoted, significant, verbatim
from leadlca.version import __version__

_NONE = Text("none", "无")
_CONTRIBUTION = 0.01  # of an impact category
_SURVEYED = 0.05  # of the product's mass
_NOTED = 0.01


@dataclass(frozen=True)
class ChecklistRow:
    name: str
    label: Text
    answer: Text
    flagged: tuple[Row, ...] = ()


def _large_estimates(case: Case) -> list[Flow]:
    design, large = case.requirements.green_design, dict[Flow, None]()
    estimates = [row for row in case.rows() if row.data == "secondary"]
    for method in design.categories if design and estimates else ():
        parts = case.calculation.lines_under(method)
        whole = sum(abs(part.value) for part in parts)
        for row in estimates:
            if not at_most(sum(abs(part.value) for part in parts if part.line.flow is row), _CONTRIBUTION * whole):
                large[row] = None
    return list(large)


def _heavy(case: Case, share: float) -> list[Flow]:
    """Bought materials of which, over all rows of the name, there is more than this share of the product's mass."""
    rows, tonnes = (
        [r for r in case.bought("feed", "material", *CARBON_ROLES) if water(case, r) is None],
        dict[str, float](),
    )
    for row in rows:
        tonnes[row.name] = tonnes.get(row.name, 0) + (case.tonnes(row) or 0)
    return [row for row in rows if case.mix(row) and not at_most(tonnes[row.name], share * case.output)]


def checklist(case: Case) -> tuple[ChecklistRow, ...]:
    def flags(name: str, label: Text, rows: list[Flow]) -> ChecklistRow:
        return ChecklistRow(name, label, verbatim(f"{names(rows)}") or _NONE, tuple(rows))

    exclusions, edition = case.study.exclusions, case.plant.lookup.defaults.edition
    omitted = [row for row in exclusions if not at_most(row.mass or 0, _NOTED * case.output)]
    unsurveyed = [row for row in _heavy(case, _SURVEYED) if any(one.data != "primary" for one in case.mix(row))]
    unmatched = [r for r in _heavy(case, _NOTED) if any(misfit(case, d) or case.rating(d).poor for d in case.mix(r))]
    items, mass = quoted((row.item for row in exclusions), limit=99), significant(sum(r.mass or 0 for r in exclusions))
    embedded = Text(f"leadlca's embedded tables, edition {edition}", f"leadlca 内置数据表 {edition} 版")
    sources = listed(
        (
            embedded
            if one.embedded
            else verbatim((one.database or case.settings.background) if one.is_link else one.source)
            for one in case.datasets
            if one.embedded or one.is_link or one.source
        ),
        long=True,
    )
    rows = (
        ChecklistRow(
            "coverage",
            Text("Stages covered", "模型完整性"),
            listed(STAGES.label(s) for s in STAGES if s in case.stages),
        ),
        ChecklistRow(
            "exclusions",
            Text("Left out", "数据取舍"),
            Text(f"{items}; {mass} t, as far as given", f"{items}；已知质量合计 {mass} t") if items else _NONE,
        ),
        flags(
            "estimates",
            Text("Estimated site data that give over 1 % of an impact", "贡献大于 1 % 的现场估算数据"),
            _large_estimates(case),
        ),
        flags(
            "unsurveyed",
            Text(
                "Materials over 5 % of the product's mass with no supplier's data",
                "质量大于产品 5 % 而未调查上游的物料",
            ),
            unsurveyed,
        ),
        ChecklistRow(
            "omitted",
            Text("Materials over 1 % of the product's mass that are left out", "质量大于产品 1 % 而被忽略的物料"),
            verbatim(quoted(row.item for row in omitted)) or _NONE,
            tuple(omitted),
        ),
        flags(
            "unmatched",
            Text(
                "Materials over 1 % of the product's mass with ill-matched data",
                "质量大于产品 1 % 而背景数据代表性不一致的物料",
            ),
            unmatched,
        ),
        ChecklistRow("databases", Text("Background data", "采用的背景数据库"), sources or _NONE),
        ChecklistRow(
            "software", Text("Software", "采用的 LCA 软件工具"), verbatim(f"leadlca {__version__}, Brightway")
        ),
    )
    if any(row.flagged for row in rows):
        conclusion = Text(
            "The items named above limit the result, and come first for better data.",
            "上述各项影响结果的可信度，应优先改进。",
        )
    else:
        conclusion = Text("Nothing in this table limits the result.", "本表各项均未发现问题。")
    return (*rows, ChecklistRow("conclusion", Text("Conclusion", "评估结论"), conclusion))


def flagged_items(case: Case) -> Iterator[Outcome]:
    flagged = [row for row in checklist(case) if row.flagged]
    for row in flagged:
        found = Text(f"{row.label.en}: {row.answer.en}.", f"{row.label.zh}：{row.answer.zh}。")
        yield remark(
            found,
            Text("Explain them in the report, or get better data.", "请在报告中说明，或改进数据。"),
            row.flagged,
            item=row.name,
        )
    if not flagged:
        yield passed(Text("Nothing needs flagging in the data quality table.", "数据质量评估表中没有需要说明的项目。"))
