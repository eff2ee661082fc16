"""The outline for a standard that has none of its own, in the four phases of ISO 14044; and parts that others reuse."""

from leadlca.report.outlines.outline import Outline, annex, front, part
from leadlca.report.sections import (
    allocation,
    basics,
    conformity,
    factors,
    inventory,
    quality,
    results,
    robustness,
    scope,
    summary,
)
from leadlca.text import Text

TITLE = Text("Product carbon footprint report", "产品碳足迹报告")
SUMMARY = front("Summary", "摘要", summary.summary)
GOAL = basics.facts("purpose", "application", "audience", optional=("disclosure",))
SCOPE_CHANGES = basics.if_any(
    "scope_changes", otherwise=Text("The study records no revision of its scope.", "本研究未记录对范围的修改。")
)
GRID = basics.facts(optional=("geographic_grid",))
SENSITIVITY = part("Sensitivity analysis", "敏感性分析", robustness.choices, robustness.inputs)
UNCERTAINTY = part("Uncertainty analysis", "不确定性分析", robustness.uncertainty)
COMPLETENESS = part(
    "Completeness and consistency", "完整性与一致性检查", conformity.completeness, inventory.metal_balance
)
HOTSPOTS = part("Hotspots", "显著环节识别", results.hotspots)
RECOMMENDATIONS = part("Recommendations", "改进建议", basics.prose("recommendations"))
SITE_DATA = annex("Site data", "现场数据", inventory.site_data, inventory.transport)
FINDINGS = annex("Conformity findings", "符合性检查", conformity.findings, conformity.warnings)
PROVENANCE = annex("Provenance", "计算溯源", conformity.provenance)

GOAL_AND_SCOPE = part(
    "Goal and scope",
    "目的与范围",
    part(
        "Producer",
        "生产者信息",
        basics.facts("company", "address", "contact", optional=("phone", "email")),
        basics.if_any("company_profile"),
    ),
    part("Goal", "目的", GOAL, basics.standards),
    part(
        "Product and declared unit",
        "产品与声明单位",
        scope.unit,
        basics.product("grade"),
        basics.if_any("product_description"),
    ),
    part(
        "System boundary",
        "系统边界",
        scope.boundary,
        basics.if_any("process_description"),
        scope.processes,
        basics.if_any("scope_changes"),
    ),
    part("Cut-off and exclusions", "取舍准则与排除项", scope.cut_off),
    part("Reference year and validity", "基准年与有效期", scope.period),
)
INVENTORY = part(
    "Inventory and modelling parameters",
    "清单与建模参数",
    part(
        "Data collection",
        "数据收集",
        basics.prose("data_collection"),
        basics.if_any("missing_data"),
        inventory.recycled_feed,
    ),
    part("Allocation", "分配", allocation.allocation),
    part("Credits", "系统扩展与抵扣", allocation.credits),
    part("Electricity mix", "电力组合", factors.electricity),
    part("Fuel combustion", "燃料燃烧", factors.fuels),
    part("Primary and secondary data", "初级数据与次级数据", quality.primary_and_secondary, factors.datasets),
    part("Data quality", "数据质量", quality.scores),
)
IMPACT = part(
    "Impact assessment",
    "影响评价",
    part("Method", "评价方法", results.method),
    part("Greenhouse gases and their GWPs", "温室气体及其 GWP", results.greenhouse_gases, results.characterisation),
    part("Results by scope, with and without credits", "各范围的排放及抵扣", results.by_scope),
    part("Results by stage and process", "各阶段与各工序的排放", results.by_stage, results.by_process),
    part("Fossil and biogenic emissions", "化石源与生物源排放", results.by_gas),
    part("The burden through allocation", "排放的传递与分配", allocation.burden),
)
INTERPRETATION = part(
    "Interpretation",
    "结果解释",
    HOTSPOTS,
    SENSITIVITY,
    UNCERTAINTY,
    COMPLETENESS,
    part("Assumptions and limitations", "假设与局限性", robustness.limitations),
    part("Conclusions", "结论", results.conclusion, basics.if_any("recommendations")),
)
ANNEXES = (
    SITE_DATA,
    annex("Inventory per declared unit", "每声明单位的清单", inventory.per_declared_unit),
    FINDINGS,
    PROVENANCE,
)

OUTLINE = Outline(
    TITLE, ("company", "report_date"), (SUMMARY, GOAL_AND_SCOPE, INVENTORY, IMPACT, INTERPRETATION, *ANNEXES)
)
