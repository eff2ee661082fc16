"""T/CNIA 0048-2020, clause 5.2, with the interpretation of its Annex A."""

from leadlca.report.outlines import general
from leadlca.report.outlines.outline import FUNCTIONAL_UNIT, Outline, annex, front, part
from leadlca.report.sections import (
    allocation,
    basics,
    conformity,
    factors,
    green_design,
    inventory,
    results,
    robustness,
    scope,
    summary,
)
from leadlca.text import Text

_SITE = basics.words(
    "The standard's own boundary is the site: crude smelting, refining and packaging. Its impacts are shown apart from "
    "those upstream, and the carbon footprint is the sum of the two.",
    "标准规定的系统边界为生产现场，即粗炼、精炼和包装。本报告将现场影响与上游影响分别列出，碳足迹为两者之和。",
)
_CLIMATE = basics.words(
    "The sensitivity and the uncertainty are those of climate change, site and upstream together.",
    "以下敏感性和不确定性分析针对气候变化（现场与上游之和）。",
)

OUTLINE = Outline(
    Text("Green-design product assessment report", "绿色设计产品评价报告"),
    ("company", "report_number", "report_date"),
    (
        front("Summary", "摘要", green_design.verdict, summary.summary),
        part(
            "Basic information",
            "基本信息",
            part("Report", "报告信息", basics.facts("report_number", "author", "reviewer", "report_date")),
            part(
                "Applicant",
                "申请者信息",
                basics.facts("company", "credit_code", "address", "contact", "phone", optional=("email",)),
            ),
            part("Object of the assessment", "评估对象信息", basics.product("grade", "company", "address")),
            part("Standards applied", "采用的标准信息", basics.standards),
        ),
        part(
            "Conformity assessment",
            "符合性评价",
            part("Basic requirements", "基本要求", green_design.basic_requirements),
            part("Indicators", "评价指标要求", green_design.indicators),
        ),
        part(
            "Life-cycle assessment",
            "生命周期评价",
            part(
                "Object and tools",
                "评价对象及工具",
                part(
                    "Product and functional unit",
                    "产品与功能单位",
                    basics.prose("product_description"),
                    scope.unit,
                    basics.if_any("purpose"),
                ),
                part("System boundary", "系统边界", _SITE, scope.boundary, scope.period),
                part("Cut-off", "数据取舍准则", scope.cut_off),
                part("Software and databases", "软件与数据库", conformity.software),
            ),
            part(
                "Inventory analysis",
                "生命周期清单分析",
                part(
                    "Stages and site data",
                    "生命周期阶段与现场数据",
                    basics.if_any("data_collection"),
                    scope.life_cycle_stages,
                    green_design.inventory,
                ),
                part("Background data", "背景数据", factors.datasets, factors.fuels, factors.electricity),
                part("Allocation", "数据分配", allocation.allocation, allocation.credits, allocation.burden),
                part("Data quality", "数据质量", green_design.checklist),
            ),
            part(
                "Impact assessment",
                "生命周期影响评价",
                part("Categories and factors", "影响类型与特征化因子", green_design.categories),
                part("Results", "评价结果", green_design.impacts),
                part("Distribution over the stages", "各阶段的分布", green_design.impacts_by_stage),
                part("Climate change", "气候变化", results.by_scope, results.by_stage, results.by_process),
            ),
            part(
                "Interpretation",
                "解释",
                general.COMPLETENESS,
                part(
                    "Sensitivity and uncertainty",
                    "敏感性与不确定性检查",
                    _CLIMATE,
                    robustness.choices,
                    robustness.inputs,
                    robustness.uncertainty,
                ),
                part("Hotspots", "热点问题识别", green_design.hotspots, results.hotspots),
                part("Limitations", "限制", robustness.limitations),
            ),
        ),
        part(
            "Eco-design improvements", "生态设计改进方案", green_design.improvements, basics.if_any("recommendations")
        ),
        part("Main conclusions", "评价报告主要结论", green_design.conclusions),
        annex("Assay of the product", "产品化学成分分析检测结果", green_design.assay),
        annex("Process table", "产品工艺表", basics.prose("process_description"), scope.processes),
        annex(
            "Data collection forms",
            "各单元过程的数据收集表",
            inventory.form_heading,
            inventory.site_data,
            inventory.transport,
        ),
        general.FINDINGS,
        general.PROVENANCE,
    ),
    unit_term=FUNCTIONAL_UNIT,
)
