"""Rows that do not mean what a user would take them to."""

from collections.abc import Iterator

from leadlca.checks.case import Case
from leadlca.checks.route import is_mined
from leadlca.checks.tallies import water
from leadlca.names import did_you_mean, fold
from leadlca.problems import Problem
from leadlca.text import Text


def stray_rows(case: Case) -> Iterator[Problem]:
    known = [one.name for one in case.study.processes] + [one.name for one in (*case.study.datasets, *case.datasets)]
    seen = set()
    for row in case.study.quality:
        if fold(row.item) in seen:
            cause = Text(
                f"'{row.item}' is rated twice; the first row counts.", f"'{row.item}' 被评价了两次，以第一行为准。"
            )
            yield Problem(cause, Text("Join the rows.", "请合并这两行。"), row.cell("item"))
        elif fold(row.item) not in map(fold, known) and not case.plant.lookup.dataset(row.item):
            cause = Text(
                f"'{row.item}' is no data set or process of the study.", f"'{row.item}' 不是本研究的数据集或工序。"
            )
            yield Problem(cause, did_you_mean(row.item, known), row.cell("item"))
        seen.add(fold(row.item))
    design = case.requirements.green_design
    itemised = {one.name for one in design.indicators if one.limit is None} if design else set()
    for entered in case.study.indicators:
        if entered.indicator in itemised and (entered.value, entered.base) != (None, None):
            cause = Text(
                "This indicator has no single figure, so the row is not used.", "该指标没有单一数值，本行不起作用。"
            )
            yield Problem(
                cause, Text("Enter each item in the limits table.", "请在限值表中逐项填写。"), entered.cell("indicator")
            )
    for rows, field in ((case.study.attestations, "by"), (case.study.limits, "edition")):
        if copied := [one for one in rows if case.is_copied(getattr(one, field))]:
            cause = Text(
                "This table still has an example's invented rows, which do not count.",
                "本表仍有示例中虚构的行，不作为依据。",
            )
            yield Problem(cause, Text("Replace them with your own.", "请改为贵方自己的内容。"), copied[0].cell(field))
    options = set()
    for option in case.study.improvements:
        if option.option in options:
            cause = Text(f"The option '{option.option}' stands twice.", f"改进方案 '{option.option}' 出现了两次。")
            yield Problem(cause, Text("Give each its own name.", "请分别命名。"), option.cell("option"))
        options.add(option.option)


def uncounted_ore(case: Case) -> Iterator[Problem]:
    metal = case.profile.metal
    for row in [*case.bought("feed"), *case.rows("resource")] if case.profile.counts_resource_and_waste else ():
        counted = row.origin == "primary" or row.role == "resource"
        mined = is_mined(row) or (row.role == "resource" and water(case, row) is None)
        if mined and not (counted and metal in row.assays):
            cause = Text(f"'{row.name}' is missing from resource depletion.", f"资源消耗中未计入 '{row.name}'。")
            remedy = Text(
                f"Give its '{metal} %' and, for feed, its origin.", f"请填写其“{metal} %”；原料还需注明来源。"
            )
            yield Problem(cause, remedy, row.cell(metal))
