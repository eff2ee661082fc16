"""The tin draft: the six chapters of its Annex E, filled out with what clause 9 adds."""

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
from leadlca.text import Text

_PRODUCER = (
    "company",
    "credit_code",
    "address",
    "legal_representative",
    "contact",
    "phone",
    "email",
    "company_profile",
)
_DRAFT = basics.words(
    "The standard is a draft, and its published form may ask for something else.",
    "所依据的标准为标准草案，正式发布的文本可能与之不同。",
)

OUTLINE = Outline(
    general.TITLE,
    ("grade", "company", "assessor", "report_date"),
    (
        general.SUMMARY,
        part(
            "Basic information",
            "基本情况",
            part("Producer", "生产者信息", basics.facts(*_PRODUCER)),
            part("Product", "产品信息", basics.product("grade", "batch", "dispatch_date", "product_description")),
            part("Method of quantification", "量化方法", basics.standards, _DRAFT),
            part(
                "Parties and report details",
                "委托方、评价方与报告信息",
                basics.facts(
                    "commissioner",
                    "assessor",
                    "report_number",
                    "report_date",
                    optional=("author", "reviewer", "certificate"),
                ),
            ),
        ),
        part("Goal", "量化目的", general.GOAL),
        part(
            "Scope",
            "量化范围",
            part("Declared unit", "声明单位", scope.unit),
            part(
                "System boundary",
                "系统边界",
                scope.boundary,
                scope.life_cycle_stages,
                general.GRID,
                general.SCOPE_CHANGES,
            ),
            part("Cut-off criteria", "取舍准则", scope.cut_off),
            part("Period", "时间范围", scope.period),
        ),
        part(
            "Inventory analysis",
            "清单分析",
            part("Data collection", "数据收集程序", basics.prose("data_collection")),
            part(
                "Unit processes",
                "单元过程的定性和定量描述",
                basics.if_any("process_description"),
                scope.processes,
                inventory.recycled_feed,
            ),
            part(
                "Data",
                "数据说明",
                part(
                    "Primary and secondary data", "初级数据与次级数据", quality.primary_and_secondary, factors.datasets
                ),
                part("Greenhouse gases covered", "纳入考虑范围的 GHG 清单", results.greenhouse_gases, factors.fuels),
                part("Software and databases", "软件与数据库", conformity.software),
            ),
            part(
                "Allocation principles and procedure",
                "分配原则与程序",
                allocation.allocation,
                allocation.credits,
                allocation.burden,
            ),
            part("Inventory calculation and results", "清单计算及结果", inventory.per_declared_unit),
            part("Data quality", "数据质量评价", quality.grades, basics.facts("missing_data")),
        ),
        part(
            "Impact assessment",
            "影响评价",
            part("Characterisation factors", "特征化因子的选择", results.characterisation),
            part(
                "Calculation of the footprint",
                "产品碳足迹结果计算",
                results.method,
                results.stages_by_class,
                results.by_scope,
                results.by_process,
                results.by_gas,
            ),
        ),
        part(
            "Interpretation",
            "结果解释",
            part("Results", "结果说明", results.conclusion, results.by_stage, results.hotspots),
            part("Assumptions and limitations", "假设和局限性说明", robustness.limitations, conformity.choices),
            general.RECOMMENDATIONS,
            general.COMPLETENESS,
            general.SENSITIVITY,
            general.UNCERTAINTY,
            part("Treatment of electricity", "电力处理", factors.electricity),
            part("Performance tracking", "绩效追踪说明", basics.if_any("tracking", otherwise=basics.NONE_STATED)),
            part(
                "Comparison of footprints", "产品碳足迹比较", basics.if_any("comparison", otherwise=basics.NONE_STATED)
            ),
        ),
        general.SITE_DATA,
        general.FINDINGS,
        general.PROVENANCE,
    ),
    seals=(Text("Reporting company", "报告主体"), Text("Assessor, if any", "评价机构（如有）")),
)
