"""DB15/T 4188.1-2025, clause 10, items a to g."""

from leadlca.report.outlines import general
from leadlca.report.outlines.outline import Outline, part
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
)

_BY_STAGE = basics.words(
    "The stages' formulas are reconstructed likewise. Acquisition is each amount times its factor; transport is "
    "tonnes × kilometres × the factor of each mode; production is each amount times its factor for each gas, times "
    "the GWP.",
    "各阶段的公式同样为复原所得：原辅料获取阶段为消耗量与排放因子之积；运输阶段为运量 × 运距 × 各运输方式的因子；"
    "生产阶段为活动数据 × 各种气体的排放因子 × GWP。",
)

OUTLINE = Outline(
    general.TITLE,
    ("company", "commissioner", "assessor", "report_number", "report_date"),
    (
        general.SUMMARY,
        part(
            "Basic information",
            "基本情况",
            part("Commissioner and assessor", "委托方与评价方信息", basics.facts("commissioner", "assessor")),
            part(
                "Report details",
                "报告信息",
                basics.facts("report_number", "author", "report_date", optional=("reviewer", "certificate")),
            ),
            part("Standards applied", "依据的标准", basics.standards),
            part(
                "Product and producer",
                "产品描述",
                basics.product("grade", "batch", "dispatch_date"),
                basics.facts("company", "address", "contact", "phone", optional=("email", "credit_code")),
                basics.if_any("company_profile"),
            ),
        ),
        part("Goal", "目的", basics.facts("purpose", "application", "audience", "disclosure")),
        part(
            "Scope",
            "量化范围",
            part("Function and technical parameters", "产品说明", basics.prose("product_description")),
            part("Declared unit and reference flow", "声明单位以及基准流", scope.unit),
            part("System boundary", "系统边界", scope.boundary, scope.period, general.GRID),
            part("Cut-off criteria", "取舍准则", scope.cut_off),
            part(
                "Life-cycle stages",
                "生命周期各阶段的描述",
                basics.if_any("process_description"),
                scope.life_cycle_stages,
            ),
        ),
        part(
            "Inventory analysis",
            "清单分析",
            part(
                "Data collection and sources",
                "数据收集信息",
                basics.prose("data_collection"),
                quality.primary_and_secondary,
                factors.datasets,
                factors.fuels,
            ),
            part("Unit processes", "重要的单元过程清单", scope.processes, inventory.recycled_feed),
            part("Greenhouse gases covered", "纳入考虑范围的 GHG 清单", results.greenhouse_gases),
            part(
                "Allocation principles and procedure",
                "分配原则与程序",
                allocation.allocation,
                allocation.credits,
                allocation.burden,
            ),
            part("Data quality", "数据说明与数据质量评价", quality.scores, basics.if_any("missing_data")),
        ),
        part(
            "Impact assessment",
            "影响评价",
            part("Method", "影响评价方法", results.method, _BY_STAGE),
            part("Characterisation factors", "特征化因子", results.characterisation),
            part("Inventory results and calculation", "清单结果与计算", inventory.per_declared_unit, results.by_gas),
            part("Results and their charts", "结果及其图示", results.by_stage, results.by_scope, results.by_process),
        ),
        part(
            "Interpretation",
            "结果解释",
            part("Conclusions and limitations", "结论和局限性", results.conclusion, robustness.limitations),
            general.HOTSPOTS,
            general.COMPLETENESS,
            general.SENSITIVITY,
            general.UNCERTAINTY,
            part("Treatment of electricity", "电力处理", factors.electricity),
            part("Choices and their reasons", "相关选择及其理由", conformity.choices),
            part("Scope and its revisions", "范围和修改后的范围", general.SCOPE_CHANGES),
            general.RECOMMENDATIONS,
        ),
        part("Product category rules and references", "产品种类规则及参考资料", basics.standards),
        general.SITE_DATA,
        general.FINDINGS,
        general.PROVENANCE,
    ),
)
