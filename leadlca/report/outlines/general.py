"""The outlines that have no sections of their own, and the parts that all outlines share.

`OUTLINE` follows the four phases of ISO 14044, for a standard that prescribes none.
"""

from leadlca.report.outline import Outline, Part, annex, front
from leadlca.report.sections import allocation, analyses, conformity, factors, inventory, results, scope, summary
from leadlca.report.sections.scope import facts, if_any, prose
from leadlca.text import Text, in_context

TITLE = Text("Product carbon footprint report")
SUMMARY = front(Text("Summary"), summary.summary)
GOAL = facts("purpose", "application", "audience", optional=("disclosure",))
SCOPE_CHANGES = if_any("scope_changes", otherwise=Text("The study records no revision of its scope."))
GRID = facts(optional=("geographic_grid",))
SENSITIVITY = Part(Text("Sensitivity analysis"), analyses.choices, analyses.inputs)
UNCERTAINTY = Part(Text("Uncertainty analysis"), analyses.monte_carlo)
COMPLETENESS = Part(Text("Completeness and consistency"), conformity.completeness, inventory.metal_balance)
HOTSPOTS = Part(Text("Hotspots"), results.hotspots)
RECOMMENDATIONS = Part(Text("Recommendations"), prose("recommendations"), analyses.savings)
FUELS = (factors.fuels, inventory.carbon_balance)
ALLOCATION = (allocation.allocation, allocation.credits, allocation.burden)
ALLOCATION_PROCEDURE = Part(Text("Allocation principles and procedure"), *ALLOCATION)
CHECKS = (COMPLETENESS, SENSITIVITY, UNCERTAINTY, Part(Text("Treatment of electricity"), factors.electricity))
SOFTWARE = Part(Text("Software and databases"), conformity.software)
DATA_SOURCES = Part(
    Text("Primary and secondary data"), factors.primary_and_secondary, factors.datasets, inventory.reasons
)
SITE_DATA = annex(Text("Site data"), inventory.site_data, inventory.transport, inventory.parameters)
FINDINGS = annex(Text("Conformity findings"), conformity.findings, conformity.warnings)
PROVENANCE = annex(Text("Provenance"), conformity.provenance)
RECORDS = (SITE_DATA, FINDINGS, PROVENANCE)

_GOAL_AND_SCOPE = Part(
    Text("Goal and scope"),
    Part(
        Text("Producer"),
        facts("company", "address", "contact", optional=("phone", "email", "credit_code", "legal_representative")),
        if_any("company_profile"),
    ),
    Part(Text("Goal"), GOAL, scope.standards, scope.references),
    Part(Text("Product and declared unit"), scope.unit, scope.product("grade"), if_any("product_description")),
    Part(
        Text("System boundary"), scope.boundary, if_any("process_description"), scope.processes, if_any("scope_changes")
    ),
    Part(Text("Cut-off and exclusions"), scope.cut_off),
    Part(Text("Reference year and validity"), scope.period),
)
_INVENTORY = Part(
    Text("Inventory and modelling parameters"),
    Part(Text("Data collection"), prose("data_collection"), if_any("missing_data"), inventory.recycled_feed),
    Part(Text("Allocation"), allocation.allocation),
    Part(in_context("chapter", "Credits"), allocation.credits),
    Part(Text("Electricity mix"), factors.electricity),
    Part(Text("Fuel combustion"), *FUELS),
    DATA_SOURCES,
    Part(Text("Data quality"), factors.representativeness),
)
_IMPACT = Part(
    Text("Impact assessment"),
    Part(Text("Method"), results.method),
    Part(Text("Greenhouse gases and their GWPs"), results.greenhouse_gases, results.characterisation),
    Part(Text("Results by scope, with and without credits"), results.by_scope),
    Part(Text("Results by stage and process"), results.by_stage, results.by_process),
    Part(Text("Fossil and biogenic emissions"), results.by_gas),
    Part(Text("The burden through allocation"), allocation.burden),
)
_INTERPRETATION = Part(
    Text("Interpretation"),
    HOTSPOTS,
    SENSITIVITY,
    UNCERTAINTY,
    COMPLETENESS,
    Part(Text("Assumptions and limitations"), summary.limitations),
    Part(Text("Conclusions"), summary.conclusion, if_any("recommendations"), analyses.savings),
)
_ANNEXES = (SITE_DATA, annex(Text("Inventory per declared unit"), inventory.per_declared_unit), FINDINGS, PROVENANCE)

_CHAPTERS = (SUMMARY, _GOAL_AND_SCOPE, _INVENTORY, _IMPACT, _INTERPRETATION)
_COVER, _PARTIES = ("company", "report_date"), ("report_number", "commissioner", "assessor")
_VERDICT = (conformity.verdict, conformity.signatures)

_CONFORMITY = Part(Text("Conformity"), *_VERDICT)
OUTLINE = Outline(TITLE, *_CHAPTERS, _CONFORMITY, *_ANNEXES, cover=_COVER, cover_if_stated=(*_PARTIES, "certificate"))

_ILA_BASIS = Text(
    "The ILA guidance builds on ISO 14040 and ISO 14044, and on the GHG Protocol's principles of relevance, "
    "accuracy, completeness, consistency and transparency. Under its clause 7.5, the data are to be "
    "accompanied by an independent third party's certificate that they were calculated accordingly."
)
# ILA guidance 7.5 lists contents and no order; it adds the verification.
_VERIFICATION = Part(Text("Third-party verification"), _ILA_BASIS, facts("certificate"), *_VERDICT)
ILA = Outline(TITLE, *_CHAPTERS, _VERIFICATION, *_ANNEXES, cover=(*_COVER, "valid_until"), cover_if_stated=_PARTIES)


_BY_STAGE = Text(
    "By stage (clauses 8.3 to 8.5): acquisition is each amount times its factor; transport is tonnes × "
    "kilometres × the factor of each mode; production is each amount times its factor for each gas, times the "
    "GWP."
)

# DB15/T 4188.1-2025, clause 10, items a to g.
ZINC = Outline(
    TITLE,
    SUMMARY,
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
        Part(Text("System boundary"), scope.boundary, scope.period, GRID),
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
            *FUELS,
            inventory.reasons,
        ),
        Part(in_context("zinc report", "Unit processes"), scope.processes, inventory.recycled_feed),
        Part(Text("Greenhouse gases covered"), results.greenhouse_gases),
        ALLOCATION_PROCEDURE,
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
        HOTSPOTS,
        *CHECKS,
        Part(Text("Choices and their reasons"), conformity.choices),
        Part(Text("Scope and its revisions"), SCOPE_CHANGES),
        RECOMMENDATIONS,
    ),
    Part(Text("Product category rules and references"), scope.references, conformity.signatures),
    *RECORDS,
    cover=("company", "commissioner", "assessor", "report_number", "report_date"),
)


_PRODUCER = facts(
    "company", "credit_code", "address", "legal_representative", "contact", "phone", "email", "company_profile"
)
_DRAFT = Text("The standard is a draft, and its published form may ask for something else.")

# The tin draft: the six chapters of its Annex E, filled out with what clause 9 adds.
TIN = Outline(
    TITLE,
    SUMMARY,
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
    Part(in_context("tin report", "Goal"), GOAL),
    Part(
        Text("Scope"),
        Part(Text("Declared unit"), scope.unit),
        Part(Text("System boundary"), scope.boundary, scope.life_cycle_stages, GRID, SCOPE_CHANGES),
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
            DATA_SOURCES,
            Part(Text("Greenhouse gases covered"), results.greenhouse_gases, *FUELS),
            SOFTWARE,
        ),
        ALLOCATION_PROCEDURE,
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
        RECOMMENDATIONS,
        *CHECKS,
        Part(Text("Performance tracking"), analyses.tracking),
        Part(
            Text("Comparison of footprints"), if_any("comparison", otherwise=scope.NONE_STATED), conformity.signatures
        ),
    ),
    *RECORDS,
    cover=("grade", "company", "assessor", "report_date"),
    seals=(Text("Reporting company"), Text("Assessor, if any")),
)
