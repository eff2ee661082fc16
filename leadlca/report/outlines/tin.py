"""The tin draft: the six chapters of its Annex E, filled out with what clause 9 adds."""

from leadlca.report.outline import Outline, Part
from leadlca.report.outlines import general
from leadlca.report.sections import analyses, conformity, factors, inventory, results, scope, summary
from leadlca.report.sections.scope import facts, if_any, prose
from leadlca.text import Text, in_context

_PRODUCER = facts(
    "company", "credit_code", "address", "legal_representative", "contact", "phone", "email", "company_profile"
)
_DRAFT = Text("The standard is a draft, and its published form may ask for something else.")

OUTLINE = Outline(
    general.TITLE,
    general.SUMMARY,
    Part(
        Text("Basic information"),
        Part(Text("Producer"), _PRODUCER),
        Part(in_context("chapter", "Product"), scope.product("grade", "batch", "dispatch_date", "product_description")),
        Part(Text("Method of quantification"), scope.standards, _DRAFT, scope.references),
        Part(
            Text("Parties and report details"),
            facts(
                "commissioner",
                "assessor",
                "report_number",
                "report_date",
                optional=("author", "reviewer", "certificate"),
            ),
        ),
    ),
    Part(in_context("tin report", "Goal"), general.GOAL),
    Part(
        Text("Scope"),
        Part(Text("Declared unit"), scope.unit),
        Part(Text("System boundary"), scope.boundary, scope.life_cycle_stages, general.GRID, general.SCOPE_CHANGES),
        Part(Text("Cut-off criteria"), scope.cut_off),
        Part(Text("Period"), scope.period),
    ),
    Part(
        Text("Inventory analysis"),
        Part(in_context("tin report", "Data collection"), prose("data_collection")),
        Part(
            in_context("tin report", "Unit processes"),
            if_any("process_description"),
            scope.processes,
            inventory.recycled_feed,
        ),
        Part(
            in_context("tin report", "Data"),
            general.DATA_SOURCES,
            Part(Text("Greenhouse gases covered"), results.greenhouse_gases, *general.FUELS),
            general.SOFTWARE,
        ),
        general.ALLOCATION_PROCEDURE,
        Part(Text("Inventory calculation and results"), inventory.per_declared_unit),
        Part(in_context("tin report", "Data quality"), factors.grades, facts("missing_data")),
    ),
    Part(
        Text("Impact assessment"),
        Part(in_context("tin report", "Characterisation factors"), results.characterisation),
        Part(
            Text("Calculation of the footprint"),
            results.method,
            results.stages_by_class,
            results.by_scope,
            results.by_process,
            results.by_gas,
        ),
    ),
    Part(
        Text("Interpretation"),
        Part(in_context("tin report", "Results"), summary.conclusion, results.by_stage, results.hotspots),
        Part(in_context("tin report", "Assumptions and limitations"), summary.limitations, conformity.choices),
        general.RECOMMENDATIONS,
        *general.CHECKS,
        Part(Text("Performance tracking"), analyses.tracking),
        Part(
            Text("Comparison of footprints"), if_any("comparison", otherwise=scope.NONE_STATED), conformity.signatures
        ),
    ),
    *general.RECORDS,
    cover=("grade", "company", "assessor", "report_date"),
    seals=(Text("Reporting company"), Text("Assessor, if any")),
)
