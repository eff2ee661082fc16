"""The four phases of ISO 14044: the outline of the ILA report and of a standard that prescribes none."""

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
