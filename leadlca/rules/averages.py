"""The rules of an average. Those about plants run on its members, and are answered in their studies."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from leadlca.findings import Finding, LeadlcaError, Problems
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.members import FEWEST_MEMBERS, Member, hides_its_parts, members_of
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.rules.boundary.scope import is_intermediate
from leadlca.rules.factors.suppliers import suppliers_findings
from leadlca.rules.gate import OF_MEMBER
from leadlca.rules.registry import Phase, average_rule, precondition
from leadlca.rules.slips import amounts
from leadlca.rules.system import ProductSystem, purity
from leadlca.rules.verdicts import doubt, doubt_if_at_stake, names
from leadlca.study.study import Study
from leadlca.study.units import TONNE
from leadlca.text import Text

_MOST_YEARS_APART = 3
_LEAST_OF_ALLOY = 5  # per cent of the standard's metal, for a product such as solder to be an alloy of it
_ROUNDING = 1e-4  # of a sum of tonnes


@precondition(Phase.LOOPS)
def only_members(sheet: Flowsheet, problems: Problems) -> None:
    """Any other burden, or a product that is not their sum, would make the result no mean."""
    study, members = sheet.plant.study, members_of(sheet)
    if not study.settings.is_average:
        return
    products = [row for row in sheet.links if row.role == "product" and row.unit.dimension == "mass"][:1]
    known = {*products, *(member.row for member in members)}
    cause = Text("An average has one product, and takes nothing but the products of its members' studies.")
    remedy = Text("Move this row to a member's study, or clear the key 'average'.")
    others = [*(row for row in sheet.links if row not in known and row.amount), *study.transport]
    for other in others:
        problems.error(other.cell(), cause, remedy)
    bought = sum(member.tonnes for member in members)
    for row in () if others else products:
        if not math.isclose(row.base_amount / TONNE.size, bought, rel_tol=_ROUNDING):
            cause = Text("The product of an average is the sum of its members' amounts.")
            problems.error(row.cell("amount"), cause, Text("Enter {tonnes:.12g} t.", tonnes=bought))
    _require_alike(sheet, members, problems)


def why_no_member(name: str, study: Study, seen: dict[str, str]) -> tuple[Text, Text] | None:
    """The cause and the remedy, if a study cannot be a member. `seen` gathers the members' names by their hashes."""
    if study.sha256 in seen:
        cause = Text("'{twin}' and '{name}' are the same study.", twin=seen[study.sha256], name=name)
        return cause, Text("Give each plant once.")
    seen[study.sha256] = name
    if study.settings.is_average:
        return Text("'{name}' is an average itself.", name=name), Text("Give its members instead.")
    return None


def _require_alike(sheet: Flowsheet, members: Sequence[Member], problems: Problems) -> None:
    seen: dict[str, str] = {}
    for member in members:
        plant, name, cell = member.bought.study.sheet.plant, member.row.name, member.row.cell("dataset")
        if why := why_no_member(name, plant.study, seen):
            problems.error(cell, *why)
        elif plant.profile.name != sheet.plant.profile.name:
            theirs, ours = plant.profile.title, sheet.plant.profile.title
            cause = Text("'{name}' follows {theirs}, and the average {ours}.", name=name, theirs=theirs, ours=ours)
            problems.error(cell, cause, Text("Name the same standard in the study of each."))


@average_rule
def members_findings(system: ProductSystem) -> Iterator[Finding]:
    return (replace(found, values={**found.values, OF_MEMBER: True}) for found in suppliers_findings(system))


@average_rule
def member_years(system: ProductSystem) -> Iterator[Finding]:
    years = {member.row: period.last.year for member in system.members if (period := member.bought.period)}
    if years and (apart := max(years.values()) - min(years.values())) > _MOST_YEARS_APART:
        cause = Text(
            "The members' data are of {first} to {last}, which is over {most} years apart.",
            first=str(min(years.values())),
            last=str(max(years.values())),
            most=_MOST_YEARS_APART,
        )
        oldest = min(years, key=years.__getitem__)
        yield doubt("member-years", cause, Text("Ask for newer data, or leave the oldest out."), [oldest], figure=apart)


@average_rule
def member_twice(system: ProductSystem) -> Iterator[Finding]:
    """Two versions of one study would weigh its plant twice, and pass for two members that hide each other."""

    def plant(member: Member) -> object:
        solved = member.calculation
        name = fold(solved.study.settings.name)
        return (name, fold(solved.sheet.product), member.bought.period, f"{solved.output_t:.6g}") if name else member

    if twins := [member.row for own in grouped_by(system.members, plant).values() if len(own) > 1 for member in own]:
        cause = Text("{names} seem to be one plant: they share a name, product, period and output.", names=names(twins))
        yield doubt("member-twice", cause, Text("Give each plant once."), twins, figure=len(twins))


def _is_unlike(member: ProductSystem) -> bool:
    is_other_metal = member.plant.metal_of(member.sheet.product) != member.profile.metal
    return is_intermediate(member) or (is_other_metal and (purity(member) or 0) < _LEAST_OF_ALLOY)


@average_rule
def member_products(system: ProductSystem) -> Iterator[Finding]:
    """The mean of a refined metal and its bullion, or of two metals, is the footprint of neither."""
    unlike = [member.row for member in system.members if _is_unlike(member.calculation.system)]
    if 0 < len(unlike) < len(system.members):
        cause = Text(
            "The product of {names} is an intermediate or another metal, while the other members make refined {metal}.",
            names=names(unlike),
            metal=system.profile.metal,
        )
        yield doubt("member-products", cause, Text("Average each product apart."), unlike, figure=len(unlike))


@average_rule
def member_outputs(system: ProductSystem) -> Iterator[Finding]:
    """The amounts are written once, and a member's study may change afterwards."""
    outputs = {member: member.calculation.output_t for member in system.members}
    moved = [member.row for member, tonnes in outputs.items() if abs(tonnes / member.tonnes - 1) > _ROUNDING]
    if moved:
        mean = sum(tonnes * member.bought.value for member, tonnes in outputs.items()) / sum(outputs.values())
        stake = system.share(mean - sum(member.weight * member.bought.value for member in outputs))
        cause = Text("The amounts of some members are not the outputs in their studies.")
        remedy = Text("Write the average again with 'leadlca average'.")
        yield doubt_if_at_stake("member-outputs", cause, remedy, amounts(moved), stake)


@average_rule
def traded_product(system: ProductSystem) -> Iterator[Finding]:
    """What one member makes and another works again is in the output of both."""
    made = {member.bought.activity for member in system.members}
    table, supply = system.sheet.table, system.calculation.solution.supply
    if (again := sum(supply[at] for at, activity in enumerate(table.activities) if activity in made) - 1) > _ROUNDING:
        cause = Text("Members work each other's product again. It counts in the output of both.")
        yield Finding(cause, values={"share": float(again)})  # not in words, as it may be one member's tonnage


@average_rule
def member_told(system: ProductSystem) -> Iterator[Finding]:
    members, more = system.members, Text("Add plants before publishing it.")
    if len(members) == FEWEST_MEMBERS - 1:
        cause = Text(
            "Each of two plants can work out the other's figures from this, and so can anyone who knows their outputs."
        )
        yield Finding(cause, more, id="member-told")
    elif not hides_its_parts(member.weight for member in members):
        yield Finding(Text("One plant makes most of the output, so the mean is near its own."), more, id="member-told")


def require_members_hidden(system: ProductSystem) -> None:
    """Nothing is written for outsiders from an average in which a member could be told."""
    needed = Text("An average for outsiders needs at least three members, and none with over 75 % of the output.")
    for told in member_told(system):
        raise LeadlcaError(Finding(told.cause + needed, told.remedy, id=told.id), lang=system.study.lang)
