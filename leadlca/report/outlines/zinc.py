"""DB15/T 4188.1-2025, clause 10, items a to g."""

from leadlca.report.outline import Outline, Part
from leadlca.report.outlines import general
from leadlca.report.sections import conformity, factors, inventory, results, scope, summary
from leadlca.report.sections.scope import facts, if_any, prose
from leadlca.text import Text, in_context

_BY_STAGE = Text(
    "By stage (clauses 8.3 to 8.5): acquisition is each amount times its factor; transport is tonnes × "
    "kilometres × the factor of each mode; production is each amount times its factor for each gas, times the "
    "GWP."
)

OUTLINE = Outline(
    general.TITLE,
    general.SUMMARY,
    Part(
        Text("Basic information"),
        Part(Text("Commissioner and assessor"), facts("commissioner", "assessor")),
        Part(
            Text("Report details"),
            facts("report_number", "author", "report_date", optional=("reviewer", "certificate")),
        ),
        Part(Text("Standards applied"), scope.standards),
        Part(
            Text("Product and producer"),
            scope.product("grade", "batch", "dispatch_date"),
            facts("company", "address", "contact", "phone", optional=("email", "credit_code", "legal_representative")),
            if_any("company_profile"),
        ),
    ),
    Part(Text("Goal"), facts("purpose", "application", "audience", "disclosure")),
    Part(
        Text("Scope"),
        Part(Text("Function and technical parameters"), prose("product_description")),
        Part(Text("Declared unit and reference flow"), scope.unit),
        Part(Text("System boundary"), scope.boundary, scope.period, general.GRID),
        Part(Text("Cut-off criteria"), scope.cut_off),
        Part(Text("Life-cycle stages"), if_any("process_description"), scope.life_cycle_stages),
    ),
    Part(
        Text("Inventory analysis"),
        Part(
            Text("Data collection and sources"),
            prose("data_collection"),
            factors.primary_and_secondary,
            factors.datasets,
            *general.FUELS,
            inventory.reasons,
        ),
        Part(in_context("zinc report", "Unit processes"), scope.processes, inventory.recycled_feed),
        Part(Text("Greenhouse gases covered"), results.greenhouse_gases),
        general.ALLOCATION_PROCEDURE,
        Part(in_context("zinc report", "Data quality"), factors.scores, if_any("missing_data")),
    ),
    Part(
        Text("Impact assessment"),
        Part(in_context("zinc report", "Method"), results.method, _BY_STAGE),
        Part(Text("Characterisation factors"), results.characterisation),
        Part(Text("Inventory results and calculation"), inventory.per_declared_unit, results.by_gas),
        Part(Text("Results and their charts"), results.by_stage, results.by_scope, results.by_process),
    ),
    Part(
        Text("Interpretation"),
        Part(Text("Conclusions and limitations"), summary.conclusion, summary.limitations),
        general.HOTSPOTS,
        *general.CHECKS,
        Part(Text("Choices and their reasons"), conformity.choices),
        Part(Text("Scope and its revisions"), general.SCOPE_CHANGES),
        general.RECOMMENDATIONS,
    ),
    Part(Text("Product category rules and references"), scope.references, conformity.signatures),
    *general.RECORDS,
    cover=("company", "commissioner", "assessor", "report_number", "report_date"),
)
