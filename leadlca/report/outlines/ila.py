"""ILA guidance 7.5 lists contents and no order, so the general outline holds them, with the verification added."""

from leadlca.report.outlines import general
from leadlca.report.outlines.outline import Outline, part
from leadlca.report.sections import basics, conformity

_BASIS = basics.words(
    "The ILA guidance builds on ISO 14040 and ISO 14044, and on the GHG Protocol's principles of relevance, accuracy, "
    "completeness, consistency and transparency. Under its clause 7.5, the data are to be accompanied by an "
    "independent third party's certificate that they were calculated accordingly.",
    "ILA 指南以 ISO 14040 和 ISO 14044 为基础，遵循 GHG Protocol 的相关性、准确性、完整性、一致性和透明性原则。"
    "其 7.5 条要求报告的数据附有独立第三方出具的证书，确认计算符合该指南。",
)

OUTLINE = Outline(
    general.TITLE,
    ("company", "report_date", "valid_until"),
    (
        general.SUMMARY,
        general.GOAL_AND_SCOPE,
        general.INVENTORY,
        general.IMPACT,
        general.INTERPRETATION,
        part("Third-party verification", "第三方核查", _BASIS, basics.facts("certificate"), conformity.verdict),
        *general.ANNEXES,
    ),
)
