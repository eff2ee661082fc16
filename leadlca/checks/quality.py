"""The quality of the data behind a footprint: the share that is primary, and each standard's rating."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from leadlca.checks.case import Case
from leadlca.checks.html import html_table
from leadlca.checks.outcomes import Outcome, at_most, breach, listed, missing, names, passed, percent, remark
from leadlca.standards.ratings import CRITERIA, DQR_LIMIT, Rating, is_elsewhere
from leadlca.study.factors import Dataset
from leadlca.study.rows import Process
from leadlca.text import NO_TEXT, Text

if TYPE_CHECKING:
    from leadlca.footprint.calculation import Calculation

MATTERS = 0.01  # of the footprint
_IMPROVE = Text(
    "Seek better data; 'leadlca sensitivity' shows their effect.", "请寻找更好的数据；其影响见 'leadlca sensitivity'。"
)


@dataclass(frozen=True)
class RatedItem:
    """A data set, or a process for the emissions calculated from its site data."""

    row: Dataset | Process
    data: str  # primary or secondary
    share: float  # of the sum of all contributions, each without its sign
    rating: Rating

    @property
    def name(self) -> str:
        return self.row.name


@dataclass(frozen=True, repr=False)
class DataQuality:
    items: tuple[RatedItem, ...]  # largest first
    primary_share: float | None  # None where there are no emissions at all

    @property
    def secondary(self) -> list[RatedItem]:
        return [item for item in self.items if item.data == "secondary" and item.share]

    @property
    def scores(self) -> Mapping[str, float | None]:
        """TeR, GeR and TiR of the secondary data sets, weighted by contribution; None unless all are rated."""
        items, whole = self.secondary, sum(item.share for item in self.secondary)
        return {
            key: sum((item.rating.scores[key] or 0) * item.share for item in items) / whole
            if items and all(item.rating.scores[key] for item in items)
            else None
            for key in ("TeR", "GeR", "TiR")
        }

    @property
    def dqr(self) -> float | None:
        known = [score for score in self.scores.values() if score is not None]
        return sum(known) / len(known) if len(known) == len(self.scores) else None

    def to_dict(self) -> dict[str, Any]:
        items = [
            {
                "name": item.name,
                "kind": "dataset" if isinstance(item.row, Dataset) else "process",
                "data": item.data,
                "share": item.share,
                **item.rating.scores,
                "dqr": item.rating.dqr,
                "grades": dict(item.rating.grades),
            }
            for item in self.items
        ]
        return {"primary_share": self.primary_share, "dqr": self.dqr, **self.scores, "items": items}

    def __repr__(self) -> str:
        primary = "unknown" if self.primary_share is None else percent(self.primary_share)
        return f"<DataQuality: primary data {primary}, DQR {'not rated' if self.dqr is None else f'{self.dqr:.2f}'}>"

    def _repr_html_(self) -> str:
        rows = [
            (item.name, item.data, percent(item.share), *(score or "" for score in item.rating.scores.values()))
            for item in self.items
        ]
        return html_table(repr(self).strip("<>"), ("item", "data", "share", "TeR", "GeR", "TiR"), rows)


def data_quality(calculation: "Calculation") -> DataQuality:
    return quality_of(Case(calculation))


def quality_of(case: Case) -> DataQuality:
    """A contribution is primary if its amount was measured and its data set, where it has one, is the supplier's."""
    weights: dict[Dataset | Process, float] = {}
    primary = 0.0
    for line, value in case.lines.items():
        item = line.dataset or line.process
        weights[item] = weights.get(item, 0) + abs(value)
        rows = (line.flow, line.transport, line.dataset)
        primary += abs(value) * all(row is None or row.data == "primary" for row in rows)
    whole = sum(weights.values())
    items = (
        RatedItem(row, getattr(row, "data", "primary"), weight / whole if whole else 0.0, case.rating(row))
        for row, weight in sorted(weights.items(), key=lambda item: -item[1])
        if weight or isinstance(row, Dataset)
    )
    return DataQuality(tuple(items), primary / whole if whole else None)


def primary_share(case: Case) -> Iterator[Outcome]:
    if (share := quality_of(case).primary_share) is not None:
        found = Text(
            f"Primary data give {percent(share)} of the emissions.", f"初级数据对应的排放占 {percent(share)}。"
        )
        yield passed(found, primary_share=share)


def dqr(case: Case) -> Iterator[Outcome]:
    quality = quality_of(case)
    if not quality.secondary:
        yield passed(Text("No secondary data need a rating.", "没有需要评分的次级数据。"), dqr=None)
        return
    if quality.dqr is None:
        unrated = [item.row for item in quality.secondary if item.rating.dqr is None]
        yield missing(
            Text(
                f"There is no DQR, as {names(unrated):is} not fully scored.",
                f"{names(unrated)} 的评分不全，无法计算 DQR。",
            ),
            Text(
                "Give TeR, GeR and TiR (or the year), in the datasets or the quality table.",
                "请在数据集表或数据质量表中填写 TeR、GeR 和 TiR（或年份）。",
            ),
            unrated,
            dqr=None,
        )
        return
    found = Text(
        f"The DQR of the secondary data is {quality.dqr:.2f} (at most {DQR_LIMIT:.1f}).",
        f"次级数据的 DQR 为 {quality.dqr:.2f}（宜不大于 {DQR_LIMIT:.1f}）。",
    )
    poor = [item.row for item in quality.secondary if not at_most(item.rating.dqr or 0, DQR_LIMIT)]
    if poor:
        found += Text(
            f"Poor, and in need of a sensitivity analysis: {names(poor)}.",
            f"质量较差、应做敏感性分析的有：{names(poor)}。",
        )
    values = {"dqr": quality.dqr, "limit": DQR_LIMIT, **quality.scores, "poor": [row.name for row in poor]}
    yield passed(found, **values) if at_most(quality.dqr, DQR_LIMIT) else breach(found, _IMPROVE, poor, **values)


def grades(case: Case) -> Iterator[Outcome]:
    items = quality_of(case).items
    values = {"grades": {item.name: dict(item.rating.grades) for item in items}}
    if ungraded := [item.row for item in items if None in item.rating.grades.values()]:
        criteria = listed(CRITERIA[key] for item in items for key, grade in item.rating.grades.items() if not grade)
        yield missing(
            Text(f"{names(ungraded):lacks} grades for {criteria.en}.", f"{names(ungraded)} 缺少{criteria.zh}的评级。"),
            Text(
                "Grade them in the quality table; time follows from a data set's year.",
                "请在数据质量表中评级；时间评级由数据集的年份得出。",
            ),
            ungraded,
            **values,
        )
    if poor := [item.row for item in items if "poor" in item.rating.grades.values()]:
        found = Text(
            f"{names(poor):is} graded poor, which calls for a sensitivity analysis.",
            f"{names(poor)} 的评级为差，应做敏感性分析。",
        )
        yield breach(found, _IMPROVE, poor, **values)
    if items and not (ungraded or poor):
        yield passed(
            Text(
                "All data are graded on the five criteria, and none is poor.",
                "各项数据均已按五项指标评级，没有评为差的。",
            ),
            **values,
        )


def misfit(case: Case, one: Dataset) -> Text:
    """In what a data set does not match the plant."""
    reasons, place, years = [], one.geography or one.location, case.age(one)
    if years is not None and years >= case.requirements.data_years:
        reasons.append(Text(f"of {one.year}", f"{one.year} 年的数据"))
    if is_elsewhere(place, case.settings.country):
        reasons.append(Text(f"for {place}", f"地域为 {place}"))
    if one.basis == "proxy":
        reasons.append(Text("a stand-in", "替代数据"))
    said = listed(reasons)
    return Text(f"'{one.name}' ({said.en})", f"'{one.name}'（{said.zh}）") if reasons else NO_TEXT


def fit(case: Case) -> Iterator[Outcome]:
    large = {item.row: item.share for item in quality_of(case).secondary if item.share >= MATTERS}
    unfit = {row: text for row in large if isinstance(row, Dataset) and (text := misfit(case, row))}
    if unfit:
        said, share = listed(unfit.values(), long=True), sum(large[row] for row in unfit)
        yield remark(
            Text(
                f"{percent(share)} of the emissions rest on factors that are old, foreign or stand-ins: {said.en}.",
                f"{percent(share)} 的排放所用的因子较旧、来自其他地区或为替代数据：{said.zh}。",
            ),
            Text(
                "Prefer the supplier's figure, then local and recent data.",
                "请优先采用供应商数据，其次是本地的近期数据。",
            ),
            unfit,
            share=share,
        )


def data_age(case: Case) -> Iterator[Outcome]:
    limit, settings = case.requirements.data_years, case.settings
    dated = {one: years for one in case.datasets if not one.embedded and (years := case.age(one)) is not None}
    remedy = Text(f"Use data that are less than {limit} years old.", f"请采用时间差别小于 {limit} 年的数据。")
    year, issued = settings.reference_year, settings.report_date
    if old := [one for one, years in dated.items() if years >= limit]:
        found = Text(f"{names(old):is} {limit} or more years old.", f"{names(old)} 的时间差别达到或超过 {limit} 年。")
        yield breach(found, remedy, [one.cell("year") for one in old])
    if year is None or issued is None:
        found = Text("The age of the site data is not known.", "无法确定现场数据的时间差别。")
        yield missing(
            found, Text("Give 'year' and 'report date'.", "请填写“年份”和“报告日期”。"), [settings.cell("report_date")]
        )
    elif issued.year - year >= limit:
        found = Text(
            f"The site data are of {year}, and the report of {issued.year}.",
            f"现场数据为 {year} 年，报告为 {issued.year} 年。",
        )
        yield breach(found, remedy, [settings.cell("year")])
    elif not old:
        yield passed(
            Text(
                f"The study's dated data are less than {limit} years old.",
                f"研究中注明年份的数据，时间差别均小于 {limit} 年。",
            )
        )
