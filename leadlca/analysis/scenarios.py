"""`scenarios`: each option's footprint, the site's tonnes saved and their cost."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Any

from leadlca.analysis.abatement import Abatement, Saving
from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.simulation import require_draws
from leadlca.findings import Finding, refusal
from leadlca.lca.calculation import calculation
from leadlca.lca.loading import Source
from leadlca.lca.study_result import StudyResult
from leadlca.results import InJson, Internal, Json, as_frame, taken_from
from leadlca.study.study import Study
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


def scenarios(
    study: Source,
    *,
    combine: Sequence[str | Sequence[str]] = (),
    draws: int | None = None,
    seed: int = SEED,
    background: bool = True,
    default_ranges: bool = True,
    **options: Any,
) -> "Scenarios":
    """Each of a study's scenarios against the study as it is, the cheapest tonnes first.

    `combine` adds scenarios taken together, such as `["biochar + wind power"]`. Where the study is uncertain, all
    share `draws` draws; 0 makes none. Further options are those of `calculate`, and change the base.
    """
    solved = calculation(study, **options)
    if solved.method is not solved.gwp:
        raise refusal(Text("Scenarios are ranked by tonnes of CO2e, and take no `method`."))
    if not solved.study.scenarios:
        raise refusal(
            Text("The study has no scenarios."),
            Text("Add a scenarios table."),
        )
    require_draws(draws or None, seed)
    abatement = Abatement(solved, combine)
    made = 0 if draws == 0 else abatement.draw(draws, seed, background=background, default_ranges=default_ranges)
    steps, left_off = abatement.curve
    sums = accumulate(step.saved_t for step in steps)
    return Scenarios(
        solved,
        currency=solved.study.settings.currency,
        draws=made,
        seed=seed if made else None,
        footprint=solved.footprint,
        total_t=solved.total_t,
        savings={saving.name: saving for saving in abatement.savings},
        steps=[
            taken_from(step, CurveStep, scenario=step.name, cumulative_t=so_far)
            for step, so_far in zip(steps, sums, strict=True)
        ],
        notes=tuple(_notes(solved.study, left_off)),
        of_the_scenarios=tuple(abatement.warnings),
    )


@dataclass(frozen=True)
class CurveStep:
    """A scenario on top of the cheaper ones."""

    scenario: str
    footprint: float
    total_t: float
    saved_t: float
    annual_cost: float
    cost_per_t: float
    cumulative_t: float


@dataclass(eq=False, repr=False)
class Scenarios(StudyResult):
    """Totals and savings are in t CO2e, and costs in `currency`."""

    currency: Internal[str]
    draws: int
    seed: int | None
    footprint: Internal[float]
    total_t: Internal[float]
    savings: Annotated[dict[str, Saving], Json("scenarios")]  # the cheapest tonnes first
    steps: Annotated[list[CurveStep], Json("curve")]
    notes: tuple[Text, ...]
    of_the_scenarios: Internal[tuple[Finding, ...]]

    @property
    def own_findings(self) -> tuple[Finding, ...]:
        return self.of_the_scenarios

    @property
    def base(self) -> InJson[dict[str, float]]:
        return {"footprint": self.footprint, "total_t": self.total_t}

    @property
    def named_currency(self) -> Annotated[str | None, Json("currency")]:
        return self.currency or None

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each scenario alone, and for each combination."""
        return as_frame(self.savings, "scenario")

    @property
    def curve(self) -> "pd.DataFrame":
        """The marginal abatement cost curve: each scenario on top of the cheaper ones, so the savings add up."""
        return as_frame(self.steps).reindex(columns=list(CurveStep.__annotations__)).set_index("scenario")

    def __repr__(self) -> str:
        return f"<Scenarios: {', '.join(self.savings)}>"


def _notes(study: Study, left_off: Mapping[str, Text]) -> Iterator[Text]:
    if (rate := study.settings.discount_rate) is not None and any(row.investment for row in study.costs):
        yield Text("Investments are spread over their lifetimes at a discount rate of {rate:g} %.", rate=rate)
    yield Text("A saving is the whole site's, before allocation: co-products take part of it.")
    if study.costs:
        yield from (Text("'{name}' is not on the cost curve.", name=name) + why for name, why in left_off.items())
