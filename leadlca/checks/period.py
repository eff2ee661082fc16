"""The period that the data cover, and how long the result stays valid."""

import datetime
from collections.abc import Iterator

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Outcome, breach, missing, passed, remark
from leadlca.study.settings import DAY, months_later
from leadlca.text import Text

_WEEK = 7 * DAY  # a fiscal year of 52 or 53 weeks is a year
_RECENT = 2  # years between the data and their report


def today() -> datetime.date:
    return datetime.date.today()


def is_short(case: Case) -> bool:
    span = case.settings.period
    return span is not None and span[1] + DAY < months_later(span[0], 12) - _WEEK


def _no_year(case: Case) -> Outcome:
    return missing(
        Text("The study does not say which period its data cover.", "研究未说明数据的统计期。"),
        Text("Give the key 'year', or 'period start' and 'period end'.", "请填写“年份”，或统计期的起止日期。"),
        [case.settings.cell("year")],
    )


def period(case: Case) -> Iterator[Outcome]:
    settings, wanted = case.settings, case.requirements.period
    if settings.period is None:
        yield _no_year(case)
        return
    (start, end), issued = settings.period, settings.report_date
    covers = Text(f"The data cover {start} to {end}.", f"数据的统计期为 {start} 至 {end}。")
    excess = end + DAY - months_later(start, wanted.months)
    remedy = None
    if end < start or not start.year <= (settings.year or start.year) <= end.year:
        remedy = Text("Correct the dates, or the year, so that they agree.", "请更正起止日期或年份，使其一致。")
    elif issued and end > issued:
        remedy = Text(f"They end after the report of {issued}: correct one.", f"晚于报告日期 {issued}，请更正其一。")
    elif wanted.calendar and (start, end) != (datetime.date(start.year, 1, 1), datetime.date(start.year, 12, 31)):
        remedy = Text("Collect the data for one calendar year.", "请按一个自然年收集数据。")
    elif not wanted.exact and excess.days < 0:
        remedy = Text(f"Collect data for at least {wanted.months} month.", f"统计期应不少于 {wanted.months} 个月。")
    elif wanted.exact and abs(excess) > _WEEK and not (wanted.short_production and is_short(case)):
        remedy = Text("Collect the data for one calendar or fiscal year.", "请按一个日历年或财政年度收集数据。")
    values = {"start": str(start), "end": str(end)}
    if remedy:
        yield breach(covers, remedy, [settings.cell("period_start"), settings.cell("period_end")], **values)
    elif issued and (years := issued.year - end.year) > _RECENT:
        old = Text(f"That is {years} years before the report.", f"比报告日期早 {years} 年。")
        recent = Text("Use the latest full year.", "请采用最近一个完整年度的数据。")
        yield remark(covers + old, recent, [settings.cell("year")], **values)
    else:
        yield passed(covers, **values)


def validity(case: Case) -> Iterator[Outcome]:
    """The standard's term runs from the report's date, or with none from the end of the data."""
    settings, years = case.settings, case.requirements.valid_years
    if settings.period is None:
        yield _no_year(case)
        return
    latest = months_later(settings.report_date or settings.period[1], 12 * years) if years else None
    until, cell = settings.valid_until or latest, [settings.cell("valid_until")]
    if until is None:
        yield missing(
            Text("The study does not say when it is to be updated.", "研究未说明何时更新。"),
            Text("Give the key 'valid until'.", "请填写“有效期至”。"),
            cell,
        )
    elif latest and until > latest:
        yield breach(
            Text(f"A validity until {until} is longer than {years} years.", f"有效期至 {until}，超过了 {years} 年。"),
            Text(f"Set 'valid until' to {latest} or earlier.", f"“有效期至”应不晚于 {latest}。"),
            cell,
            valid_until=str(until),
        )
    elif until < today():
        yield breach(
            Text(f"The result expired on {until}.", f"结果已于 {until} 到期。"),
            Text("Repeat the study with recent data.", "请用最新数据重新评价。"),
            cell,
            valid_until=str(until),
        )
    else:
        yield passed(Text(f"The result is valid until {until}.", f"结果有效期至 {until}。"), valid_until=str(until))
