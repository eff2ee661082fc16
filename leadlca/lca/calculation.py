"""A solved study, with everything that checks, analyses and reports build on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from leadlca.brightway.caveats import background_findings
from leadlca.brightway.links import linker as project_linker
from leadlca.brightway.methods import ProjectMethod
from leadlca.brightway.solve import Solution, solve
from leadlca.findings import Finding, LeadlcaError, warnings_among
from leadlca.flowsheet.allocation import allocation_shares
from leadlca.flowsheet.claims import claims, without_claims
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.contributions import (
    Contribution,
    added_up,
    arising,
    assert_conserved,
    contributions,
    is_dormant,
    plant_stages,
    sorter,
)
from leadlca.flowsheet.exchanges import ExchangeTable
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Line, Linked
from leadlca.flowsheet.joining import StudyFootprint, SupplierStudy, anonymised, bought_from_studies, has_supplier
from leadlca.flowsheet.members import Member
from leadlca.flowsheet.recycled import recycled_by_origin, recycled_content
from leadlca.flowsheet.tracing import mixed, recycled_share
from leadlca.lca.loading import Calculated, Source, WhatIf, opened_under, options_of
from leadlca.lca.methods import method_named
from leadlca.lca.modelling import model, study_of_period
from leadlca.lca.options import Options
from leadlca.lca.stock import opening_stocks
from leadlca.lca.suppliers import SupplierStudies, supplied
from leadlca.lca.uncharacterised import incomplete_result, uncharacterised
from leadlca.rules.factors.unused import screening_share
from leadlca.rules.gate import Judgement, flowsheet_constraints, judge
from leadlca.rules.metals import PublishedRange
from leadlca.rules.registry import Constraint
from leadlca.rules.system import ProductSystem
from leadlca.rules.works import works_of
from leadlca.standards.methods import BIOGENIC_CO2, Method
from leadlca.standards.profile import BY_SCOPE, Breakdown, Profile
from leadlca.study.rows import Flow
from leadlca.study.study import Study
from leadlca.study.substances import CO2, CO2E
from leadlca.study.units import TONNE
from leadlca.text import Text, joined
from leadlca.version import __version__

_Totals = Callable[["Calculation", Sequence[Contribution]], dict[str, float]]


@dataclass(frozen=True, eq=False)
class Calculation:
    """Figures are in the method's unit per kg of the declared product, as weighed."""

    sheet: Flowsheet
    options: Options
    gwp: Method  # the study's GWP set, which is also `method` unless another was asked for
    solution: Solution
    notes_on_input: tuple[Finding, ...]  # from reading and linking
    what_if: WhatIf  # how `study` differs from the one that was typed

    @property
    def study(self) -> Study:
        return self.sheet.plant.study

    @property
    def project(self) -> str | None:
        return self.options.project

    @property
    def profile(self) -> Profile:
        return self.sheet.plant.profile

    @property
    def table(self) -> ExchangeTable:
        return self.sheet.table

    @property
    def method(self) -> Method | ProjectMethod:
        return self.solution.method

    @property
    def footprint(self) -> float:
        return float(self.solution.score)

    @property
    def without_credits(self) -> float:
        burdens = sum(value for scope, value in self.scopes.items() if scope != "credits")
        return burdens if self.scopes["credits"] else self.footprint

    @property
    def is_empty(self) -> bool:
        """Whether the product has no burden at all, which says that its inventory is missing."""
        return self.method is self.gwp and self.without_credits == 0 and not self.uncharacterised

    @property
    def unit(self) -> str:
        return f"{self.method.unit}/kg"

    @property
    def printed_unit(self) -> tuple[str, float]:
        """The unit that the standard prints, and how many of it make one of the calculation's."""
        if self.method is self.gwp:
            return self.profile.unit, self.profile.scale
        return self.unit, 1.0

    @property
    def basis(self) -> Text:
        return self.basis_under(self.method.title)

    def basis_under(self, *method: Text) -> Text:
        """The standard, the boundary, any method, and whatever the options have changed, in one line."""
        basis = [self.profile.title, self.profile.boundary, *method]
        if self.options.electricity:
            basis.append(Text("location-based electricity"))
        if self.what_if:
            basis.append(Text("what if: {changes}", changes=self.what_if.label))
        return joined(basis, " · ")

    @cached_property
    def contributions(self) -> tuple[Contribution, ...]:
        """The lines, largest first, without flows that the method does not characterise, such as SO2 under GWP."""
        known = self.solution.characterised
        counted = (part for part in self.lines if any(known[node] for node in part.amounts) and not is_dormant(part))
        return tuple(sorted(counted, key=lambda part: -abs(part.value)))

    @cached_property
    def lines(self) -> tuple[Contribution, ...]:
        """Every line in the order of the rows: the inventory."""
        return contributions(self.table, self.solution.supply, self.solution.scores)

    def lines_under(self, method: Method | ProjectMethod) -> tuple[Contribution, ...]:
        """The same inventory under another method, with no new solve."""
        if method is self.method:
            return self.lines
        return contributions(self.table, self.solution.supply, self.solution.scores_for(method))

    @cached_property
    def scopes(self) -> dict[str, float]:
        return self.breakdown(BY_SCOPE)

    @cached_property
    def processes(self) -> dict[str, float]:
        return added_up(self.lines, lambda line: line.process.name, (process.name for process in self.sheet.plant.rows))

    @cached_property
    def sites(self) -> dict[str, float]:
        """Totals by site. Empty if no process names one."""
        sites = self.sheet.plant.sites
        return added_up(self.lines if sites else (), lambda line: sites[line.process], sites.values())

    @property
    def output_t(self) -> float:
        """The period's output of the declared product, as weighed."""
        return float(self.table.outputs[self.sheet.demand]) / TONNE.size

    def changed(self, study: Study | None = None, **options: Any) -> "Calculation":
        """Calculated afresh with other options, or from a `study` with other cells. None unsets an option.

        This is the one way to change the structure, and it refuses whatever `calculate` would.
        """
        return calculation(study or self.what_if.typed, **self.options.keywords | options)

    def of_product(self, product: str) -> "Calculation":
        """The calculation of another of the `products`, on the same factorised matrices."""
        if product == self.sheet.product:
            return self
        sheet, options = self.sheet.declaring(product), replace(self.options, product=product)
        return replace(self, sheet=sheet, options=options, solution=self.solution.for_demand(sheet.demand))

    @cached_property
    def stage_breakdown(self) -> Breakdown:
        return self.profile.stages or plant_stages(*(plant.sheet for plant in self.plants))

    @cached_property
    def stage_labels(self) -> dict[str, Text]:
        return {bucket.name: bucket.label for bucket in self.stage_breakdown}

    @cached_property
    def stages(self) -> dict[str, float]:
        return self.stages_under(self.method)

    def stages_under(self, method: Method | ProjectMethod) -> dict[str, float]:
        return self._of_plants(lambda plant, lines: plant.breakdown(self.stage_breakdown, lines), method)

    @cached_property
    def classes(self) -> dict[str, float]:
        return self._of_plants(lambda plant, lines: plant.breakdown(self.profile.classes, lines))

    @cached_property
    def stages_by_class(self) -> dict[str, dict[str, float]]:
        def classes_of(stage: str, plant: Calculation, lines: Sequence[Contribution]) -> dict[str, float]:
            stage_of = sorter(plant.sheet, self.stage_breakdown)
            return plant.breakdown(self.profile.classes, [part for part in lines if stage_of(part.line).name == stage])

        return {stage: self._of_plants(partial(classes_of, stage)) for stage in self.stages}

    @property
    def members(self) -> tuple[Member, ...]:
        """Empty unless the study is an average."""
        return self.system.members

    @property
    def plants(self) -> list["Calculation"]:
        """Those of an average's members, or else itself."""
        return [member.calculation for member in self.members] or [self]

    def _of_plants(self, totals: _Totals, method: Method | ProjectMethod | None = None) -> dict[str, float]:
        """Totals of the plant's lines, or their weighted mean over the members of an average."""
        plants = [(member.calculation, member.weight) for member in self.members] or [(self, 1.0)]
        return mixed((totals(plant, plant.lines_under(method or self.method)), weight) for plant, weight in plants)

    def breakdown(self, breakdown: Breakdown, lines: Sequence[Contribution] | None = None) -> dict[str, float]:
        """Totals by bucket, the empty ones included."""
        bucket_of, names = sorter(self.sheet, breakdown), [bucket.name for bucket in breakdown]
        return added_up(self.lines if lines is None else lines, lambda line: bucket_of(line).name, names)

    @cached_property
    def products(self) -> dict[str, float]:
        return {name: float(self.solution.scores[index]) for name, index in self.sheet.products.items()}

    @cached_property
    def biogenic_co2(self) -> float:
        return float(self.solution.scores_for(BIOGENIC_CO2)[self.sheet.demand]) + 0.0

    @cached_property
    def total_t(self) -> float:
        """The burden of all the study's rows before allocation, credits included, in t CO2e under any method."""
        scores = self.solution.scores if self.method is self.gwp else self.solution.scores_for(self.gwp)
        return float(arising(self.table, scores).sum()) / TONNE.size + 0.0

    @cached_property
    def recycled_share(self) -> float | None:
        return recycled_share(self.sheet)

    @cached_property
    def recycled_content(self) -> float | None:
        return recycled_content(self.sheet)

    @cached_property
    def recycled_by_origin(self) -> dict[str, float] | None:
        return recycled_by_origin(self.sheet)

    @cached_property
    def is_mass_balanced(self) -> bool:
        """Whether the product rests on a claim by certificate, the study's own or a supplier's."""
        rows = (row for part in self.lines if part.line.dataset and part.value for row in parts_of(part.line.dataset))
        return any(claims(self.sheet)) or any(row.supplier.is_mass_balanced for row in rows if row.supplier)

    @cached_property
    def physical_footprint(self) -> float | None:
        """The footprint with claimed energy shared by all products. None if a supplier's file holds a claim too."""
        if not self.is_mass_balanced:
            return self.footprint
        typed = self.what_if.typed
        suppliers = SupplierStudies(calculated_among, self.options, typed.folder, physical=True)
        physical = calculated_among(typed, self.options, suppliers)
        return None if physical.is_mass_balanced else physical.footprint

    @cached_property
    def gross(self) -> float:
        """The sum of the lines with credits counted as positive: the whole that shares of data are taken of."""
        return sum(abs(part.value) for part in self.lines)

    @cached_property
    def screening_share(self) -> float:
        """The part of the gross result that rests on embedded data sets."""
        return screening_share({part.line: part.value for part in self.lines})

    def carried(self, row: Flow) -> float:
        """The fraction of a row's amount that one kg of the declared product carries, after allocation."""
        users = self.sheet.users[row]
        shares = zip(users, allocation_shares([user.weight for user in users]), strict=True)
        supply, index = self.solution.supply, self.sheet.index
        return float(sum(supply[index[user]] * share.value / user.output.value for user, share in shares))

    @cached_property
    def uncharacterised(self) -> tuple[tuple[Line, str], ...]:
        """The lines that the method should count and cannot, each with the substance at fault."""
        return uncharacterised(self.solution, self.gwp)

    @property
    def climate(self) -> Method:
        """The GWP100 set under which the rules judge the plant, whichever method is asked for."""
        return self.gwp if CO2E in self.gwp.factors else self.profile.gwp

    @property
    def scenarios(self) -> tuple[str, ...]:
        return self.what_if.scenarios

    @cached_property
    def system(self) -> ProductSystem:
        return ProductSystem(self)

    @property
    def earlier_findings(self) -> tuple[Finding, ...]:
        """The findings from reading, linking and solving, which no rule gives."""
        gaps = [incomplete_result(self.uncharacterised, self.system)] if self.uncharacterised else []
        return (*self.notes_on_input, *background_findings(self.solution), *gaps)

    @cached_property
    def judgement(self) -> Judgement:
        """Raises if a rule finds an error."""
        with self.what_if.named_in_errors():
            return judge(self.system, self.earlier_findings)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.judgement.findings

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        """What other values of the cells must keep to, in the study and in its suppliers' studies."""
        solved = (self, *(footprint.calculation for footprint in self.suppliers.values()))
        return tuple(rule for own in solved for rule in (*flowsheet_constraints(own.sheet), *own.judgement.constraints))

    @property
    def suppliers(self) -> dict[SupplierStudy, StudyFootprint]:
        """The studies of all tiers, each with one of the products that are bought from it."""
        return {bought.study: bought for sheet in self.sheet.chain for bought in bought_from_studies(sheet.allocated)}

    def for_outsiders(self) -> "Calculation":
        """The calculation with no supplier's name, and each supplier's study as one activity with its footprint."""
        if not any(activity.dataset and has_supplier(activity.dataset) for activity in self.table.activities):
            return self
        scores = dict(zip(self.table.activities, self.solution.scores_for(self.gwp).tolist(), strict=False))
        substance = CO2E if CO2E in self.gwp.factors else CO2
        sheet = self.sheet.with_graph(anonymised(self.sheet.allocated, scores, substance))
        other = replace(self, sheet=sheet, solution=solve(sheet.table, sheet.demand, self.gwp, project=self.project))
        vars(other)["judgement"] = self.judgement
        return other

    @property
    def doubts(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.level == "doubt"]

    @property
    def open_doubts(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_open_doubt]

    @property
    def provisional(self) -> bool:
        return bool(self.open_doubts)

    @cached_property
    def warnings(self) -> tuple[Finding, ...]:
        return warnings_among(self.findings)

    @property
    def published_range(self) -> PublishedRange | None:
        return works_of(self.system).published if self.method is self.climate and not self.members else None

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """What the result was calculated from: versions, methods, and the hashes of its files."""
        study, lines = self.study, [part.line for part in self.lines]
        databases = sorted({node.key[0] for node in self.table.externals if isinstance(node, Linked)})
        fuels = {line.fuel.name: line.fuel.factor_set or "study" for line in lines if line.fuel}
        files = dict.fromkeys(row for line in lines if line.dataset for row in parts_of(line.dataset) if row.file)
        suppliers = [{"dataset": r.name, "file": r.file, "sha256": r.supplier.sha256} for r in files if r.supplier]
        ledgers = [{"ledger": r.name, "file": r.file, "sha256": r.export.sha256} for r in study.ledgers if r.export]
        return {
            "version": __version__,
            "gwp": self.gwp.name,
            **({"gwp_factors": dict(self.gwp.factors)} if self.gwp.is_own else {}),
            "method": None if self.method is self.gwp else self.method.name,
            "defaults": self.sheet.plant.lookup.defaults.edition,
            "background": ", ".join(databases) or None,
            "electricity": "location" if self.options.electricity else None,
            "fuels": dict(sorted(fuels.items())),
            "input_sha256": study.sha256,
            **({"period": str(study.period)} if study.whole and study.period else {}),
            **({"suppliers": suppliers} if suppliers else {}),
            **({"ledgers": ledgers} if ledgers else {}),
            **self.what_if.provenance(study),
        }


def calculation(source: Source, **keywords: Any) -> Calculation:
    """The `keywords` are fields of `Options`. A result is not calculated again while its options stay in effect."""
    options = options_of(source, **keywords)
    if isinstance(source, Calculated):
        solved: Calculation = source.calculation
        in_effect = {"standard": solved.profile.name, "product": solved.sheet.product}
        if in_effect | options.keywords == in_effect | solved.options.keywords:
            return solved if options == solved.options else replace(solved, options=options)
    return calculated_among(source, options)


def calculated_among(source: Source, options: Options, suppliers: SupplierStudies | None = None) -> Calculation:
    """Load, model, solve and judge a study. A supplier's study is given the `suppliers` of its buyer."""
    what_if, study, problems = opened_under(source, options)
    suppliers = suppliers or SupplierStudies(calculated_among, options, what_if.typed.folder)
    other_method, project = None, options.project
    try:
        other_method = None if options.method is None else method_named(options.method, project)
    except LeadlcaError as error:
        problems.extend(error.problems)
    with what_if.named_in_errors():
        filled = partial(supplied, study=study.typed, studies=suppliers, problems=problems)
        study = study_of_period(study.typed, options.year, problems, filled)
        stocks = opening_stocks(study, partial(suppliers.earlier_year, study.typed, options), problems)
        study = without_claims(study) if suppliers.is_physical else study
        sheet, gwp_set = model(study, options, project_linker(study, project, problems), problems, stocks, filled)
    solution = solve(sheet.table, sheet.demand, other_method or gwp_set, project=project)
    assert_conserved(sheet, solution.scores)
    solved = Calculation(sheet, options, gwp_set, solution, problems.warnings, what_if)
    if suppliers.is_physical:  # the gate has judged the study as typed
        vars(solved)["judgement"] = Judgement((), ())
    _ = solved.judgement  # the gate
    return solved
