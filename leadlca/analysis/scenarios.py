"""`scenarios`: what each option saves at the site and what a tonne of that costs, alone and after the cheaper ones.

    saved = total_t of the base − total_t of the scenario
    cost per tonne = (annual cost + investment × r / (1 − (1 + r)^−n)) / saved

The saving is the site's, not the declared product's share of it: co-products take part of it, and pay for none.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, compress
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.inputs import uncertain_inputs
from leadlca.analysis.montecarlo.interpretation import breaches, differences_of_draws, interval_of
from leadlca.analysis.montecarlo.pairing import ALL, paired
from leadlca.analysis.montecarlo.sampling import Variants
from leadlca.analysis.montecarlo.simulation import require_draws, whole_runs
from leadlca.analysis.several import left_out
from leadlca.findings import Finding, LeadlcaError, Problems, refusal
from leadlca.flowsheet.periods import period_of_year
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, WhatIf
from leadlca.lca.result import StudyResult
from leadlca.names import fold
from leadlca.results import InJson, Internal, Json, as_frame, taken_from
from leadlca.study.changes import require_effect, scenario_names
from leadlca.study.parsing.scenarios import changed_flows
from leadlca.study.periods import Period
from leadlca.study.rows import Flow
from leadlca.study.study import Study, draft, with_changes_of
from leadlca.text import Text, percent

if TYPE_CHECKING:
    import pandas as pd


_CANDIDATES = 5  # for each step of the curve, so many of the cheapest are looked at afresh
_NO_COST = Text("It has no cost in the costs table.")
_CONFLICT = Text("It does not go with the cheaper ones.")
_NO_SAVING = Text("It adds no saving.")
_NOTABLE_OUTPUT = 0.005
_LOW_RATE = 0.3  # per cent; a rate below it was probably meant as a fraction
_WORTH_CUTTING = 0.8  # of the rows
_SAME = 1e-10  # totals that differ by less than this part are equal


def capital_recovery(rate: float, years: float) -> float:
    """The part of an investment that is paid each year. `rate` is a fraction."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


def annual_cost(study: Study, names: Sequence[str]) -> float | None:
    """Of some scenarios together. None unless each has a cost."""
    whole, rate = 0.0, study.settings.discount_rate
    for name in names:
        rows = [row for row in study.costs if fold(row.scenario) == fold(name)]
        if all(row.annual is None and row.investment is None for row in rows):
            return None
        for row in rows:
            whole += row.annual or 0
            if row.investment and row.lifetime:
                if rate is None:
                    raise refusal(
                        Text("The investment of '{name}' needs a discount rate.", name=name),
                        Text("Set the key 'discount rate %' in the study table; 0 is allowed."),
                        row.cell("investment"),
                    )
                whole += row.investment * capital_recovery(rate / 100, row.lifetime)
    return whole


def _odd_costs(base: Calculation) -> Iterator[Finding]:
    costs, settings = base.what_if.typed.costs, base.what_if.typed.settings
    if (period := base.study.period) and round(period.months) != 12 and costs:
        cause = Text(
            "The savings are those of {months:.3g} months, and the costs those of a year, so the cost per "
            "tonne is out in that ratio.",
            months=period.months,
        )
        yield Finding(cause, Text("Use a study of twelve months."))
    if 0 < (settings.discount_rate or 0) < _LOW_RATE and any(row.investment for row in costs):
        cause = Text("The discount rate is {rate:g} %, which is next to nothing.", rate=settings.discount_rate)
        yield Finding(cause, Text("It is in per cent: write 8 for 8 %."), settings.cell("discount_rate"))


def _other_output(base: Calculation, changed: Calculation) -> Iterator[Finding]:
    if abs(change := changed.output_t / base.output_t - 1) > _NOTABLE_OUTPUT:
        cause = Text(
            "The output of '{product}' changes by {change}, and the site's total changes with it.",
            product=base.sheet.product,
            change=percent(change, signed=True),
        )
        yield Finding(cause, Text("Judge this scenario by its footprint too."))


def _rows_needed(flows: Sequence[Flow], period: Period, before: Period) -> list[bool]:
    """Of other years the rules ask only which flows occur, so one row stands for each flow that the period lacks.

    If the year `before` has such a flow, they compare all its flows. A formula's limits count in every year.
    """

    def kind(row: Flow) -> tuple[object, ...]:
        return row.process, row.role, row.name, row.id, row.dataset, bool(row.amount)

    others = {row: before.meets(row.period) for row in flows if row.period and not row.period.meets(period)}
    booked = {kind(row) for row in flows if row not in others}
    is_compared = any(is_before and kind(row) not in booked for row, is_before in others.items())
    examples = {
        (kind(row), is_before): row
        for row, is_before in others.items()
        if kind(row) not in booked or (is_before and is_compared)
    }
    needed = set(examples.values())
    return [row not in others or row in needed or bool(row.formulas) for row in flows]


def _recent_years(base: Calculation, study: Study) -> tuple[Study, Calculation]:
    """The study with fewer flows to read again for each scenario, and its calculation, if the result stays the same.

    Stock carries the burden of earlier years, which are then all kept.
    """
    period, year, table = base.study.period, base.study.settings.reference_year, study.tables["flows"]
    if not period or not year or base.sheet.plant.stocks or study.meters or study.ledgers:
        return study, base
    kept = _rows_needed(study.flows, period, period_of_year(study, year - 1))
    if sum(kept) > _WORTH_CUTTING * len(kept):
        return study, base
    records, origins = tuple(compress(table.records, kept)), tuple(compress(table.origins, kept))
    problems = Problems()
    with suppress(LeadlcaError):
        recent = draft({**study.tables, "flows": replace(table, records=records, origins=origins)}, problems)
        problems.raise_errors()
        solved = base.changed(recent, scenario=None, parameters=None)
        if (solved.footprint, solved.total_t) == (base.footprint, base.total_t):
            return recent, solved
    return study, base


@dataclass(frozen=True)
class Saving:
    """Of a scenario, or of several together, against what comes before it."""

    name: Internal[str]
    footprint: float
    total_t: float
    saved_t: float
    annual_cost: float | None
    probability_saves: float | None = None
    saved_interval: tuple[float, float] | None = None  # holds 95 % of the draws

    @property
    def cost_per_t(self) -> InJson[float | None]:
        return self.annual_cost / self.saved_t if self.annual_cost is not None and self.saved_t > 0 else None

    @property
    def rank(self) -> tuple[float, float]:
        """The cheapest tonnes first, and then the largest savings."""
        return math.inf if self.cost_per_t is None else self.cost_per_t, -self.saved_t


class Abatement:
    """The scenarios of a calculated study, on top of whatever its options have changed."""

    def __init__(self, base: Calculation, combinations: Sequence[str | Sequence[str]] = ()) -> None:
        self.base, self._study, typed = base, base.what_if.study(), base.what_if.typed
        self._solved: dict[frozenset[str], Calculation] = {frozenset(): base}
        self._recent, of_recent = _recent_years(base, self._study)
        self.warnings: list[Finding] = []
        problems = Problems()
        every = scenario_names(typed.parsed, [row.scenario for row in typed.scenarios], problems)
        self._alone = [name for name in every if name not in base.what_if.scenarios]
        together = (scenario_names(typed.parsed, names, problems) for names in combinations)
        self.members = {name: [name] for name in self._alone} | {
            " + ".join(names): names for names in together if names
        }
        problems.raise_errors(typed.lang)
        savings, errors = [], {}
        for name, members in self.members.items():
            try:
                idle = Problems()
                require_effect(typed.tables, typed.parsed, [part for part in members if part in self._alone], idle)
                idle.raise_errors(typed.lang)
                savings.append(self._saving(name, members, ()))
            except LeadlcaError as error:
                errors[name] = error.problems
        for name, own in errors.items():
            problems.extend(own)
            self.warnings += left_out(Text("The scenario '{name}' is left out.", name=name), own)
            del self.members[name]
        if not savings:
            problems.raise_errors(typed.lang)
        self.savings = sorted(savings, key=lambda saving: saving.rank)
        known = {(warning.cause, warning.cell) for warning in (*base.warnings, *of_recent.warnings)}
        for name, members in self.members.items():
            solved = self.solved(members)
            self._warn(name, (found for found in solved.warnings if (found.cause, found.cell) not in known))
            self._warn(name, _other_output(base, solved))
        self.warnings += _odd_costs(base)

    def _warn(self, name: str, warnings: Iterable[Finding]) -> None:
        self.warnings += WhatIf(self._study, (name,)).named_in(warnings)

    def solved(self, names: Sequence[str]) -> Calculation:
        if (key := frozenset(names)) not in self._solved:
            try:
                self._solved[key] = self._calculated(self._recent, names)
            except LeadlcaError:
                if self._recent is self._study:
                    raise
                self._solved[key] = self._calculated(self._study, names)  # so that an error is the whole study's
        return self._solved[key]

    def _calculated(self, study: Study, names: Sequence[str]) -> Calculation:
        with WhatIf(study, tuple(names)).named_in_errors():
            changed = with_changes_of(study, names, self.base.what_if.scenarios)
            return self.base.changed(changed, scenario=None, parameters=None)

    def _saving(self, name: str, members: Sequence[str], after: Sequence[str]) -> Saving:
        before, solved = self.solved(after).total_t, self.solved([*after, *members])
        saved = before - solved.total_t
        cost = annual_cost(self._study, [part for part in members if part not in self.base.what_if.scenarios])
        return Saving(name, solved.footprint, solved.total_t, saved if abs(saved) > _SAME * abs(before) else 0.0, cost)

    def _forget_all_but(self, steps: frozenset[str]) -> None:
        """The curve's earlier calculations would fill the memory."""
        kept = {frozenset(), steps, *map(frozenset, self.members.values())}
        self._solved = {key: solved for key, solved in self._solved.items() if key in kept}

    def _may_interact(self, scenario: str, other: str) -> bool:
        """Unless both change only rows of flows, and different ones."""
        first, second = self._rows_changed[fold(scenario)], self._rows_changed[fold(other)]
        return None in first | second or not first.isdisjoint(second)

    @cached_property
    def _rows_changed(self) -> dict[str, set[Flow | None]]:
        """By each scenario. None stands for a parameter."""
        rows = defaultdict[str, set[Flow | None]](set)
        for change in self._study.scenarios:
            rows[fold(change.scenario)].update([None] if change.parameter else changed_flows(change, self._study.flows))
        return rows

    @cached_property
    def curve(self) -> tuple[list[Saving], dict[str, Text]]:
        """The scenarios taken one after another, cheapest first, each with what it saves on top of the earlier ones.

        Also those that have no place in it, with the reason.
        """
        steps: list[Saving] = []
        waiting = [saving for saving in self.savings if saving.name in self._alone]
        left_off = {saving.name: _NO_COST for saving in waiting if saving.annual_cost is None}
        waiting = [saving for saving in waiting if saving.name not in left_off]
        outdated: set[str] = set()  # those that a step may have made cheaper since they were calculated
        while waiting:
            taken, tried = [saving.name for saving in steps], dict[str, Saving]()
            # The cheapest is always calculated on top of the steps, and so is whichever then takes its place.
            while names := [
                saving.name
                for place, saving in enumerate(waiting[:_CANDIDATES])
                if saving.name not in tried and (place == 0 or saving.name in outdated)
            ]:
                for name in names:
                    try:
                        tried[name] = self._saving(name, [name], taken)
                    except LeadlcaError as error:
                        left_off[name] = _CONFLICT + error.problems[0].cause
                waiting = [tried.get(saving.name, saving) for saving in waiting if saving.name not in left_off]
                waiting.sort(key=lambda saving: saving.rank)
            outdated -= tried.keys()
            if waiting and waiting[0].saved_t > 0:
                steps.append(step := waiting.pop(0))
                outdated |= {saving.name for saving in waiting if self._may_interact(saving.name, step.name)}
                self._forget_all_but(frozenset([*taken, step.name]))
            else:
                left_off |= {saving.name: _NO_SAVING for saving in waiting if saving.name in tried}
                waiting = [saving for saving in waiting if saving.name not in left_off]
        return steps, left_off

    def draw(self, asked: int | None, seed: int, *, background: bool, default_ranges: bool) -> int:
        """Give each saving its chance and its interval, on the draws of the base. Returns how many were made."""
        solved = [self.base, *(self.solved(self.members[saving.name]) for saving in self.savings)]
        first, *others = (uncertain_inputs(case, default_ranges=default_ranges) for case in solved)
        cases = list(zip(solved, [first, *(paired([first, own], [ALL])[1] for own in others)], strict=True))
        runs = whole_runs(cases, draws=asked, seed=seed, background=background, variants=Variants())
        if (base := next(runs, None)) is None:
            return 0
        self.warnings += breaches(base)
        before = np.concatenate(base.finished.totals_t)
        for at, (saving, run) in enumerate(zip(self.savings, runs, strict=True)):
            self._warn(saving.name, breaches(run))
            saved = 0.0 - differences_of_draws(base, run, before, np.concatenate(run.finished.totals_t), _SAME)
            interval = interval_of(saved)
            self.savings[at] = replace(saving, probability_saves=float((saved > 0).mean()), saved_interval=interval)
        return base.draws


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
        raise refusal(Text("The study has no scenarios."), Text("Add a scenarios table."))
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
