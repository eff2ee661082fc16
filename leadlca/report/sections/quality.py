"""The quality of the data, in each standard's own terms."""

from collections.abc import Callable, Sequence

from leadlca.checks.quality import RatedItem
from leadlca.footprint.summary import percent
from leadlca.report.document import NOTHING, Content, Number, Paragraph, Table, Words
from leadlca.report.subject import WITHHELD, Blocks, Subject
from leadlca.report.wording import SHARE, capital, fill, percentage, typed
from leadlca.standards.ratings import CRITERIA
from leadlca.study.factors import Dataset
from leadlca.study.vocabulary import DATA_KINDS, GRADES
from leadlca.text import NO_TEXT, Text

_CREDITS_POSITIVE = Text("These shares count credits as positive.", "计算占比时抵扣项取绝对值。")
_UNRATED = Text("A dash marks what the study gives no way to rate.", "“–”表示研究未提供评价所需的信息。")


def primary_and_secondary(subject: Subject) -> Blocks:
    text = Text(
        "Primary data are the plant's own measurements and its suppliers' own factors; all else is secondary.",
        "初级数据为企业的实测和统计数据及供应商提供的实际数据，其余为次级数据。",
    )
    if (share := subject.conformity.quality.primary_share) is not None:
        text += fill(
            "Primary data give {primary} of the emissions, and secondary data {secondary}.",
            "初级数据对应的排放占 {primary}，次级数据占 {secondary}。",
            primary=percent(share),
            secondary=percent(1 - share),
        )
        text += _CREDITS_POSITIVE if subject.has_credits else NO_TEXT
    yield Paragraph(text)


def _rated(
    subject: Subject, items: Sequence[RatedItem], columns: Sequence[Words], cells: Callable[[RatedItem], list[Content]]
) -> Blocks:
    def name(item: RatedItem) -> Words:
        if isinstance(item.row, Dataset):
            return subject.name_of(item.row)
        return fill("Site data of {name}", "{name}的现场数据", name=item.name)

    if subject.customer:
        yield Paragraph(WITHHELD, "note")
    elif items:
        yield Table(
            Text("Assessment of data quality", "数据质量评价结果"),
            [Text("Item", "项目"), Text("Kind", "数据类型"), SHARE, *columns],
            [[name(item), DATA_KINDS.label(item.data), percentage(item.share), *cells(item)] for item in items],
            note=_CREDITS_POSITIVE + _UNRATED,
        )


def scores(subject: Subject) -> Blocks:
    quality = subject.conformity.quality
    if not quality.secondary:
        yield Paragraph(Text("No secondary data need a rating.", "没有需要评分的次级数据。"))
        return
    text = Text(
        "Secondary data are scored from 1 (best) to 5 for technology (TeR), place (GeR) and time (TiR). A data set's "
        "rating (DQR) is the mean of the three, and the overall DQR weights these by contribution. Both formulas are "
        "reconstructed from the wording of DB15/T 4188.1, Annex B.",
        "次级数据按技术（TeR）、地理（GeR）和时间（TiR）代表性评分，1 分最好，5 分最差。"
        "数据质量等级（DQR）为三项的平均值，总体 DQR 按贡献加权。两个公式均依据 DB15/T 4188.1 附录 B 的文字说明复原。",
    )
    if quality.dqr is None:
        text += Text(
            "There is no overall DQR, as some data sets lack a score.", "部分数据集评分不全，无法计算总体 DQR。"
        )
    else:
        text += fill("The overall DQR is {dqr}.", "总体 DQR 为 {dqr}。", dqr=f"{quality.dqr:.2f}")
    yield Paragraph(text)

    def cells(item: RatedItem) -> list[Content]:
        dqr = item.rating.dqr
        return [*map(typed, item.rating.scores.values()), NOTHING if dqr is None else Number(dqr, f"{dqr:.2f}")]

    yield from _rated(subject, quality.secondary, [*quality.scores, "DQR"], cells)


def grades(subject: Subject) -> Blocks:
    def cells(item: RatedItem) -> list[Content]:
        return [GRADES.label(grade) if (grade := item.rating.grades[key]) else NOTHING for key in CRITERIA]

    yield Paragraph(
        Text(
            "The data are graded very good, good, fair or poor on five criteria. The grades are not averaged.",
            "数据质量按五项指标分为很好、好、中等、差四级，各项评级不作平均。",
        )
    )
    yield from _rated(subject, subject.conformity.quality.items, list(map(capital, CRITERIA.values())), cells)
