"""The layout of Yuguang's 2019 lead ingot report, which applies the NDRC guideline."""

from leadlca.report.outlines import general
from leadlca.report.outlines.outline import FUNCTIONAL_UNIT, Outline, annex, front, part
from leadlca.report.sections import (
    allocation,
    basics,
    conformity,
    quality,
    results,
    robustness,
    scope,
    sources,
    summary,
)
from leadlca.text import Text

_FOREWORD = basics.words(
    "A product's carbon footprint adds up the greenhouse gases released in making it. This report gives that sum for "
    "the manufacturing stage alone: the CO2 released at the plant, and that of the electricity and heat which the "
    "plant buys.",
    "产品碳足迹是产品生命周期内温室气体排放的总和。本报告仅核算其中的产品制造阶段，即厂内直接排放的二氧化碳，"
    "以及外购电力、热力对应的二氧化碳。",
)
_IMPACT = basics.words(
    "Climate change is the one impact category, and CO2 the one gas. Emissions are classed as direct, energy indirect "
    "and other indirect.",
    "只评价气候变化一种影响类型，只核算 CO2；排放分为直接排放、能源间接排放和其他间接排放三类。",
)
_DATA = basics.words(
    "Consumption is to be the plant's actual figures for the period, from meters to GB 17167, each with its unit and "
    "source.",
    "能源和物料消耗应采用企业在统计期内的实际生产数据，计量器具应符合 GB 17167，每项数据均应注明单位和来源。",
)
_METHOD = basics.words(
    "Emissions are quantified by the NDRC's trial guideline on accounting and reporting greenhouse gases for other "
    "non-ferrous metal smelting and rolling enterprises.",
    "排放量按国家发展改革委《其他有色金属冶炼和压延加工业企业温室气体排放核算方法与报告指南（试行）》量化。",
)
_OTHER = basics.words(
    "Other indirect emissions, such as those of supplying and carrying raw materials, lie outside the boundary.",
    "原辅料的上游生产和运输等其他间接排放不在系统边界内，本报告不予量化。",
)

OUTLINE = Outline(
    Text("Product carbon footprint assessment report", "产品碳足迹评价报告"),
    ("company", "commissioner", "assessor", "report_date"),
    (
        front("Foreword", "前言", _FOREWORD, summary.summary),
        part(
            "The company",
            "企业概况",
            part("Profile", "企业简介", basics.prose("company_profile")),
            part("Main products", "主营产品", basics.products_made),
            part("Production process", "主要生产工艺", basics.prose("process_description"), scope.processes),
        ),
        part(
            "Goal and scope",
            "目的与范围",
            part("Goal", "评价目的", basics.prose("purpose")),
            part(
                "Scope",
                "评价范围",
                part(
                    "Product", "产品信息", basics.product("grade", assayed=False), basics.if_any("product_description")
                ),
                part("Functional unit", "功能单位", scope.unit),
                part("System boundary", "系统边界", scope.boundary),
                part("Cut-off", "取舍原则", scope.cut_off),
                part("Allocation", "多产品分配", allocation.allocation),
                part("Impact category", "环境影响类型", _IMPACT),
                part(
                    "Data quality",
                    "数据质量要求",
                    _DATA,
                    scope.period,
                    basics.if_any("data_collection"),
                    quality.primary_and_secondary,
                ),
            ),
        ),
        part(
            "Quantification of emissions",
            "碳排放量化",
            part("Method", "量化方法", _METHOD),
            part(
                "Direct emissions",
                "直接温室气体排放的量化",
                part("Sources", "直接温室气体排放源", sources.identified),
                part("Formulas", "具体量化方法", sources.direct_method),
                part("Data", "数据收集", sources.data("scope1")),
                part("Result", "量化结果", sources.tonnes("scope1", Text("Direct emissions", "直接温室气体排放量"))),
            ),
            part(
                "Energy indirect emissions",
                "能源间接温室气体排放的量化",
                part("Sources", "能源间接温室气体排放源", sources.indirect_sources),
                part("Formulas", "具体量化方法", sources.indirect_method),
                part("Data", "数据收集", sources.data("scope2")),
                part(
                    "Result",
                    "量化结果",
                    sources.tonnes("scope2", Text("Energy indirect emissions", "能源间接温室气体排放量")),
                ),
            ),
            part("Other indirect emissions", "其他间接温室气体排放的量化", _OTHER),
            part("Total emissions", "碳排放总量", sources.tonnes(None, Text("Total emissions", "碳排放总量"))),
        ),
        part(
            "Footprint and conclusion",
            "产品碳足迹计算与结论",
            part("Footprint per unit of product", "单位产品碳足迹计算", sources.output, results.conclusion),
            part("Analysis of the footprint", "单位产品碳足迹分析", sources.contributions),
            part(
                "Conclusion",
                "结论",
                results.conclusion,
                conformity.verdict,
                robustness.limitations,
                basics.if_any("recommendations"),
            ),
        ),
        annex("Sensitivity and uncertainty", "敏感性与不确定性", general.SENSITIVITY, general.UNCERTAINTY),
        general.FINDINGS,
        general.PROVENANCE,
    ),
    unit_term=FUNCTIONAL_UNIT,
)
