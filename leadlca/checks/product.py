"""Whether the declared product is one that the standard covers, and whether the study describes it."""

import re
from collections.abc import Iterator

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Outcome, at_most, below, breach, listed, missing, passed, remark
from leadlca.flowsheet.balance import contained
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.substances import CO2E
from leadlca.study.vocabulary import MINE_STAGES
from leadlca.text import Text

_REFINED = 99.9  # per cent of the metal from which a product is an ingot, whichever stage is said to make it
_IMPURE = 98  # per cent of the metal below which a product is at best an alloy


def purity(case: Case) -> float | None:
    """Per cent of the standard's metal in the product: its lowest assay, or else what its grade says."""
    metal = case.profile.metal
    assays = [row.assays[metal] * 100 for row in case.product_rows if metal in row.assays]
    graded = re.search(rf"{metal}\s*(\d\d(?:\.\d+)?)", case.settings.grade, re.IGNORECASE)
    return min(assays) if assays else float(graded[1]) if graded and case.is_own_product else None


def precursor_stage(case: Case) -> str | None:
    """The stage that makes the product, if the standard lets a study end there."""
    stage = case.plant.process_of[case.product_rows[0]].stage
    return stage if stage in case.requirements.precursors and below(purity(case) or 0, _REFINED) else None


def declared_metal(case: Case) -> Iterator[Outcome]:
    name, metal, wanted = case.sheet.product, case.profile.metal, case.requirements.purity
    main, content, cell = case.plant.metal_of(name), purity(case), [case.product_rows[0].cell(metal)]
    if main != metal:
        yield breach(
            Text(
                f"'{name}' is a product of {main}, and this standard covers only {metal}.",
                f"'{name}' 是 {main} 产品，而本标准只适用于 {metal}。",
            ),
            Text(
                "Choose the standard for that metal, or declare another product.",
                "请改用该金属的标准，或声明其他产品。",
            ),
            case.product_rows,
            metal=main,
        )
    elif content is None:
        yield missing(
            Text(f"'{name}' has no {metal} assay.", f"'{name}' 没有 {metal} 品位。"),
            Text(f"Enter it in the column '{metal} %'.", f"请在“{metal} %”列中填写。"),
            cell,
        )
    elif wanted and (below if wanted.inclusive else at_most)(content, wanted.percent):
        en, zh = ("at least", "不低于") if wanted.inclusive else ("more than", "高于")
        yield breach(
            Text(
                f"'{name}' holds {content:g} % {metal}; the standard covers {en} {wanted.percent:g} %.",
                f"'{name}' 含 {metal} {content:g} %，而本标准要求{zh} {wanted.percent:g} %。",
            ),
            Text("Declare the refined metal, with its real assay.", "请声明精炼金属，并填写其实际品位。"),
            cell,
            purity=content,
        )
    else:
        found = Text(
            f"The product is '{name}', of {content:g} % {metal}.", f"声明产品为 '{name}'，含 {metal} {content:g} %。"
        )
        if stage := precursor_stage(case):
            kind = case.requirements.precursors[stage]
            found += Text(f"It is a precursor product ({kind.en}).", f"属于前序产品（{kind.zh}）。")
        if stage or content >= _IMPURE:
            yield passed(found, purity=content)
        else:
            remedy = Text(
                "That is no ingot of the pure metal: check that the standard covers it.",
                "该品位不属于纯金属锭，请确认其在标准的适用范围内。",
            )
            yield remark(found, remedy, cell, purity=content)


def not_a_by_product(case: Case) -> Iterator[Outcome]:
    """A smelter that makes more of another metal is that metal's smelter."""
    metal, plant = case.profile.metal, case.plant
    rows = [row for row in case.rows("product") if plant.process_of[row].stage not in MINE_STAGES]
    if not rows:
        return
    made = {one: contained(case.sheet, rows, one) for one in sorted({r.main_metal for r in rows if r.main_metal})}
    if not made:
        yield missing(
            Text("The products have no assays to show which metal is smelted.", "产品没有品位，无法判断冶炼的主金属。"),
            Text("Assay the products.", "请填写各产品的品位。"),
            rows,
        )
    elif (main := max(made, key=made.__getitem__)) != metal:
        yield breach(
            Text(
                f"The plant smelts more {main} than {metal}, so its {metal} is a by-product.",
                f"工厂冶炼的 {main} 多于 {metal}，{metal} 属于其他金属冶炼的副产品。",
            ),
            Text("Use the standard for the main metal.", "请改用主金属的标准。"),
            [row for row in rows if row.main_metal == main],
        )
    else:
        yield passed(Text(f"{metal} is the main metal smelted.", f"{metal} 是冶炼的主金属。"))


def description(case: Case) -> Iterator[Outcome]:
    def keys(fields: list[str]) -> Text:
        headers = (columns(Settings)[name].header for name in fields)
        return listed(Text(f"'{header.en}'", f"“{header.zh}”") for header in headers)

    wanted = list(case.requirements.texts)
    if blank := [name for name in wanted if not getattr(case.settings, name)]:
        yield missing(
            Text(f"The study does not give {keys(blank).en}.", f"研究未填写{keys(blank).zh}。"),
            Text("Add these keys to the study table.", "请在研究信息表中补充。"),
            [case.settings.table],
            missing=[columns(Settings)[name].header.en for name in blank],
        )
    else:
        yield passed(Text(f"The study gives {keys(wanted).en}.", f"研究已填写{keys(wanted).zh}。"))


def warming_potentials(case: Case) -> Iterator[Outcome]:
    method, cell = case.calculation.gwp, [case.settings.cell("gwp")]
    used = Text(f"The GWPs are {method.title.en}.", f"采用 {method.title.zh}。")
    clear = Text("Clear 'gwp' to use the standard's own table.", "清空“GWP”即采用标准自带的取值。")
    if method is case.profile.gwp or method.latest:
        yield passed(used, gwp=method.name)
    elif CO2E not in method.factors:
        wrong = Text("The result must use GWP100; others are reported apart.", "结果应采用 GWP100，其他指标单独报告。")
        yield breach(used + wrong, clear, cell, gwp=method.name)
    elif why := case.settings.gwp_reason:
        yield remark(used + Text(f"They are not the latest: {why}", f"并非最新值：{why}"), clear, cell, gwp=method.name)
    else:
        old = Text("They are not the latest, and no reason is given.", "并非最新值，且未说明理由。")
        yield breach(used + old, clear + Text("Or give 'gwp reason'.", "或填写“GWP 选用理由”。"), cell, gwp=method.name)
