"""The members of an average: the studies whose products it buys, each with its share of the output."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.joining import StudyFootprint, study_behind
from leadlca.study.rows import Flow
from leadlca.study.units import TONNE

FEWEST_MEMBERS, LARGEST_SHARE = 3, 0.75  # of a sum from which no member can be told


@dataclass(frozen=True, eq=False)
class Member:
    row: Flow
    bought: StudyFootprint
    tonnes: float
    weight: float

    @property
    def calculation(self) -> Any:
        return self.bought.calculation


def members_of(sheet: Flowsheet) -> tuple[Member, ...]:
    """The members of a study. Empty unless it is an average."""
    if not sheet.plant.study.settings.is_average:
        return ()
    bought = {
        row: footprint
        for row, link in sheet.links.items()
        if row.role == "feed" and row.amount > 0 and row.unit.dimension == "mass" and len(link.mix) == 1
        if (footprint := study_behind(link.mix[0]))
    }
    tonnes = {row: row.base_amount / TONNE.size for row in bought}
    whole = sum(tonnes.values())
    return tuple(Member(row, bought[row], tonnes[row], tonnes[row] / whole) for row in bought)


def hides_its_parts(parts: Iterable[float]) -> bool:
    """Whether a sum of these may be published. Parts of zero hide nothing, and a sum of none tells nothing."""
    sizes = [abs(part) for part in parts if abs(part) > 1e-12]
    return not sizes or (len(sizes) >= FEWEST_MEMBERS and max(sizes) <= LARGEST_SHARE * sum(sizes) * (1 + 1e-9))


def may_tell_credits(members: Sequence[Member]) -> bool:
    """Whether the footprint may be given without its credits too."""
    return hides_its_parts(member.weight * member.calculation.scopes["credits"] for member in members)


def may_tell_recycled_content(members: Sequence[Member]) -> bool:
    """Not if, with the total output, it would give the tonnage of a sole recycler or a sole primary smelter."""
    contents = [(member.weight, member.calculation.recycled_content or 0) for member in members]
    recycled, primary = [weight * part for weight, part in contents], [weight * (1 - part) for weight, part in contents]
    return hides_its_parts(recycled) and hides_its_parts(primary)


def may_tell_origins(members: Sequence[Member]) -> bool:
    """The same for the recycled content by origin."""
    splits = [(member.weight, member.calculation.recycled_by_origin or {}) for member in members]
    origins = {origin for _, split in splits for origin in split}
    each = (hides_its_parts(weight * split.get(origin, 0) for weight, split in splits) for origin in origins)
    return may_tell_recycled_content(members) and all(each)
