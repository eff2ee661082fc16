"""What a check finds, and what all findings add up to."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from leadlca.checks.html import html_table
from leadlca.problems import Cell, Problem
from leadlca.text import NO_TEXT, Text

if TYPE_CHECKING:
    from leadlca.checks.quality import DataQuality

Status = Literal["pass", "warn", "fail", "not assessed", "declare"]
# Gravest first.
STATUSES: Mapping[Status, Text] = {
    "fail": Text("fail", "不符合"),
    "not assessed": Text("not assessed", "未评价"),
    "declare": Text("declare", "待声明"),
    "warn": Text("warn", "提示"),
    "pass": Text("pass", "符合"),
}
SELF_CHECK = Text(
    "This is a check of the study's own data and attestations, not a third-party verification.",
    "以上仅为对研究自身数据和声明的检查，不是第三方核查。",
)


def gravest(statuses: Iterable[Status]) -> Status:
    """The worst of some statuses. No evidence at all is not a pass."""
    return min(statuses, key=list(STATUSES).index, default="not assessed")


@dataclass(frozen=True, kw_only=True)
class Finding:
    check: str
    title: Text
    status: Status
    clause: Text  # such as "ILA 4"
    required: bool  # the standard says "shall"
    found: Text
    remedy: Text = NO_TEXT
    values: Mapping[str, Any] = field(default_factory=dict)
    cells: tuple[Cell, ...] = ()

    @property
    def message(self) -> Text:
        return self.found + self.remedy

    @property
    def blocks(self) -> bool:
        """Whether it stands in the way of conformity."""
        return self.status == "fail" or (self.required and self.status in ("not assessed", "declare"))

    def to_dict(self, *, lang: str = "en") -> dict[str, Any]:
        return {
            "check": self.check,
            "status": self.status,
            "clause": self.clause(lang),
            "required": self.required,
            "message": self.message(lang),
            "values": dict(self.values),
            "cells": [cell.line for cell in self.cells],
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Conformity:
    """The result of `leadlca.check`."""

    standard: str
    title: Text  # of the standard
    findings: tuple[Finding, ...]
    quality: "DataQuality"
    problems: tuple[Problem, ...]  # the calculation's warnings, and evidence that nothing reads

    @property
    def conforms(self) -> bool:
        """True only when nothing that the standard requires has failed, is unassessed or is unattested."""
        return not any(finding.blocks for finding in self.findings)

    @property
    def failed(self) -> bool:
        return any(finding.status == "fail" for finding in self.findings)

    @property
    def summary(self) -> Text:
        counts = Counter(finding.status for finding in self.findings)
        en = ", ".join(f"{counts[status]} {label.en}" for status, label in STATUSES.items() if counts[status])
        zh = "，".join(f"{label.zh} {counts[status]} 项" for status, label in STATUSES.items() if counts[status])
        if self.conforms:
            verdict = Text(f"Conforms to {self.title.en}", f"符合《{self.title.zh}》")
        elif self.failed:
            verdict = Text(f"Does not conform to {self.title.en}", f"不符合《{self.title.zh}》")
        else:
            verdict = Text(f"Not yet shown to conform to {self.title.en}", f"尚不能判定是否符合《{self.title.zh}》")
        return Text(f"{verdict.en}: {en}.", f"{verdict.zh}：{zh}。") + SELF_CHECK

    def gravest_first(self) -> list[Finding]:
        return sorted(self.findings, key=lambda finding: list(STATUSES).index(finding.status))

    def to_dict(self, *, lang: str = "en") -> dict[str, Any]:
        return {
            "format": 1,
            "standard": self.standard,
            "conforms": self.conforms,
            "summary": self.summary(lang),
            "findings": [finding.to_dict(lang=lang) for finding in self.findings],
            "data_quality": self.quality.to_dict(),
            "warnings": [problem.text(lang) for problem in self.problems],
        }

    def __repr__(self) -> str:
        return f"<Conformity: {self.summary}>"

    def _repr_html_(self) -> str:
        rows = [(finding.status, finding.check, finding.clause, finding.message) for finding in self.gravest_first()]
        return html_table(self.summary.en, ("status", "check", "clause", "message"), rows)
