"""A footprint's contributions in groups: the breakdowns of the terminal, the page and the reports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from leadlca.flowsheet.contributions import BOUGHT_FEED, Contribution, by_step, sorter
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation
from leadlca.present.wording import by_scope_label
from leadlca.standards.profile import BY_SCOPE, Breakdown
from leadlca.study.rows import Process
from leadlca.text import NO_TEXT, Text

Groups = Mapping[Any, list[Contribution]]  # by a label or a name


@dataclass(eq=False)
class Breakdowns:
    calculation: Calculation

    def __post_init__(self) -> None:
        self.sheet, self.system = self.calculation.sheet, self.calculation.system
        self.plant, self.profile = self.sheet.plant, self.calculation.profile

    @cached_property
    def apart(self) -> list[Process]:
        """The processes none of whose burden reaches the product."""
        plant, chain = self.plant, set(self.sheet.upstream)
        return [process for process in plant.rows if process not in chain and plant.live(process)]

    @cached_property
    def contributions(self) -> list[Contribution]:
        """Largest first, without those of processes that the product does not rest on."""
        parts, lines, apart = self.calculation.contributions, self.system.lines, set(self.apart)
        return [part for part in parts if part.value or (part.line in lines and part.line.process not in apart)]

    @cached_property
    def credits(self) -> list[Contribution]:
        return [part for part in self.contributions if part.line.kind == "credit"]

    @property
    def own_credits(self) -> list[Contribution]:
        """Without those that suppliers took."""
        return [part for part in self.credits if part.line.flow.role == "credit"]

    @cached_property
    def scopes(self) -> dict[Text, float]:
        return by_scope_label(self.calculation.scopes)

    def _by(self, breakdown: Breakdown) -> Groups:
        """Group the contributions by bucket label. Empty buckets are kept."""
        bucket_of, labels = sorter(self.sheet, breakdown), (bucket.label for bucket in breakdown)
        return grouped_by(self.contributions, lambda part: bucket_of(part.line).label, labels)

    @cached_property
    def by_stage(self) -> Groups:
        return self._by(self.calculation.stage_breakdown)

    @property
    def classes(self) -> Breakdown:
        """The standard's classes of emission; where these only subdivide the scopes, the scopes."""
        own = self.profile.classes
        return BY_SCOPE if all(bucket.scopes for bucket in own) else own

    @cached_property
    def by_class(self) -> Groups:
        return self._by(self.classes)

    @cached_property
    def by_step(self) -> Groups:
        """Bought feed, then every process."""
        return by_step(self.contributions, self.calculation.processes)

    @cached_property
    def by_process(self) -> Groups:
        """The steps that give the product a burden."""
        return burdened(self.by_step)

    @cached_property
    def by_site(self) -> Groups:
        """Empty unless there are several."""
        names, site_of = self.calculation.sites, self.plant.sites
        return grouped_by(self.contributions, lambda part: site_of[part.line.process], names) if len(names) > 1 else {}


def burdened(groups: Groups) -> dict[Any, list[Contribution]]:
    """Drop the groups whose contributions are all zero."""
    return {name: parts for name, parts in groups.items() if any(part.value for part in parts)}


def total(parts: Iterable[Contribution]) -> float:
    return sum(part.value for part in parts)


def gross_of(parts: Iterable[Contribution]) -> float:
    """The total without credits."""
    return total(part for part in parts if part.line.kind != "credit")


def unit_score(calculation: Calculation, part: Contribution, index: int) -> float:
    """What a unit of one node adds to a line. A supplier's credits are a line of their own."""
    if index in calculation.table.joined and part.amounts[index]:
        return part.value / part.amounts[index]
    return float(calculation.solution.scores[index])


def with_bought_feed(calculation: Calculation, *processes: Process) -> Text:
    """A note for the totals of `Calculation.processes`, where they differ from those of `Breakdowns.by_step`."""
    feed = by_step(calculation.contributions, calculation.processes).get(BOUGHT_FEED.label, ())
    if not calculation.members and any(
        part.value and (not processes or part.line.process in processes) for part in feed
    ):
        return Text("A process here includes the burden of the feed that it buys, which other breakdowns show apart.")
    return NO_TEXT
