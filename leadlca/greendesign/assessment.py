"""The green-design assessment: basic requirements, indicators, impacts, improvements and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from leadlca.findings import Finding, refusal
from leadlca.flowsheet.periods import years_of
from leadlca.greendesign.impacts import Impact, InventoryItem, impact, inventory, uncharacterised_releases
from leadlca.greendesign.indicators import IndicatorResult, base_year, indicator_results
from leadlca.greendesign.interpretation import ChecklistRow, RankedOption, checklist, ranked_options
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, opened
from leadlca.lca.options import without_options
from leadlca.names import fold
from leadlca.results import InJson, Inline, Internal, Reported
from leadlca.rules.conformity import Conformity, conformity_of, rests_on
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import SELF_CHECK
from leadlca.standards import PROFILES
from leadlca.study.evidence import ATTESTED_ITEMS
from leadlca.text import Text, listed

Verdict = Literal["green", "not green", "not assessed"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment(Reported):
    """The result of `leadlca.assess`. Impacts and the inventory are per tonne of the product, after allocation."""

    product: str
    year: int | None
    base_year: int | None
    conformity: Internal[Conformity]  # all findings, those of the two mappings below included
    basic_requirements: Internal[Mapping[str, Finding]]
    indicators: Mapping[str, IndicatorResult]
    impacts: Mapping[str, Impact]
    uncharacterised: tuple[str, ...]  # the site's emissions that no category has a factor for
    apart: Internal[tuple[str, ...]]  # processes whose releases fall wholly on other products
    inventory: tuple[InventoryItem, ...]
    improvements: Internal[tuple[RankedOption, ...]]  # best first
    checklist: Internal[tuple[ChecklistRow, ...]]

    @property
    def unmet(self) -> list[Text]:
        basic = [ATTESTED_ITEMS.label(item) for item, own in self.basic_requirements.items() if own.status == "fail"]
        return basic + [judged.label for judged in self.indicators.values() if judged.status == "fail"]

    @property
    def verdict(self) -> InJson[Verdict]:
        """Not green if a basic requirement or an indicator fails; not assessed if any other finding is open."""
        return "not green" if self.unmet else "green" if self.conformity.conforms else "not assessed"

    @property
    def summary(self) -> InJson[Text]:
        name = self.product
        if self.verdict == "green":
            said = Text("Green: '{name}' meets every requirement.", name=name)
        elif self.verdict == "not green":
            said = Text("Not green: '{name}' misses {unmet}.", name=name, unmet=listed(self.unmet))
        else:
            count = sum(finding.blocks for finding in self.conformity.findings)
            command = f"leadlca check --standard {self.conformity.standard}"
            said = Text(
                "Not assessed: '{name}' has {count} open {count:finding|findings}; see '{command}'.",
                name=name,
                count=count,
                command=command,
            )
        return said + rests_on(self.conformity.explanations) + self.conformity.caveat + SELF_CHECK

    @property
    def standard(self) -> InJson[str]:
        return self.conformity.standard

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.conformity.findings

    @property
    def cautions(self) -> tuple[Finding, ...]:
        return self.conformity.cautions

    @property
    def lang(self) -> str:
        return self.conformity.lang

    @property
    def by_name(self) -> Inline[dict[str, Mapping[str, object]]]:
        return {
            "basic_requirements": {item: finding.status for item, finding in self.basic_requirements.items()},
            "improvements": {ranked.row.option: ranked for ranked in self.improvements},
            "data_quality_table": {row.name: row.answer for row in self.checklist},
        }

    def __repr__(self) -> str:
        return f"<Assessment {self.product!r}: {self.verdict}>"


@without_options("product", "standard", "gwp", "method", "allocation", "electricity")
def assess(study: Source, *, base: Source | None = None, **options: Any) -> Assessment:
    """Assess a study as a green-design product, whichever standard it names.

    `base` is the study of the base year; without it, that year's rows of the study itself are used, or else the base
    values of its tables. The other options are those of `calculate`.
    """
    solved = _solved(study, **options)
    return assessment(solved, None if base is None else _solved(base, project=solved.project))


def _solved(source: Source, **options: Any) -> Calculation:
    own = fold(opened(source)[0].settings.standard)
    green = [name for name, profile in PROFILES.items() if profile.requirements.green_design]
    return calculation(source, standard=own if own in green else green[0], **options)


def with_base_year(solved: Calculation, base: Calculation | None = None) -> ProductSystem:
    """Where no `base` is given, a green-design study that holds rows of its base year is its own."""
    if base is None and solved.profile.requirements.green_design:
        typed, year = solved.what_if.typed, base_year(solved.system)
        if year and year in years_of(typed) and year < (solved.study.settings.reference_year or 0):
            base = solved.changed(year=year, scenario=None, parameters=None)
    return solved.system if base is None else ProductSystem(solved, base.system)


def assessment(solved: Calculation, base: Calculation | None = None) -> Assessment:
    design = solved.profile.requirements.green_design
    if design is None:
        raise refusal(Text("{title} has no green-design assessment.", title=solved.profile.title))
    if solved.members:
        raise refusal(Text("An average is no plant."), Text("Assess each member's study."))
    system = with_base_year(solved, base)
    year, earlier = system.settings.reference_year, base_year(system)
    if base and year and earlier and earlier >= year:
        cause = Text("The base year, {year}, is not before {now}.", year=earlier, now=year)
        raise refusal(cause, Text("Give an earlier year's study as the base."))
    checked = conformity_of(system, solved.what_if.caveat)
    attested = {finding.values.get("item"): finding for finding in checked.findings}
    releasing = (process for process in system.plant.rows if system.plant.live(process, "emission"))
    return Assessment(
        product=solved.sheet.product,
        year=year,
        base_year=earlier,
        conformity=checked,
        basic_requirements={item: attested[item] for item in design.basic_requirements},
        indicators=system.once(indicator_results),
        impacts={method.name: impact(solved, method, design.variants.get(method.name)) for method in design.categories},
        uncharacterised=uncharacterised_releases(system, design.categories),
        apart=tuple(process.name for process in releasing if process not in system.chain),
        inventory=inventory(system),
        improvements=ranked_options(system),
        checklist=system.once(checklist),
    )
