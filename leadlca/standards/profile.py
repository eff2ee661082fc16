"""All that varies by standard, as data. A new standard is a new `Profile`."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from leadlca.standards.forms import FormRoute
from leadlca.standards.methods import Method
from leadlca.standards.references import Reference
from leadlca.standards.topics import Topic
from leadlca.text import COMMA, NO_TEXT, Text, in_context, joined

OTHER_BALANCES = ("element-balance", "mass-balance", "water-balance", "energy-balance")  # beside the declared metal's


@dataclass(frozen=True)
class Rule:
    """The clause behind a check. A breach fails if the clause says "shall", and warns if it says "should"."""

    clause: str
    required: bool


def shall(clause: str) -> Rule:
    return Rule(clause, required=True)


def should(clause: str) -> Rule:
    return Rule(clause, required=False)


@dataclass(frozen=True)
class Route:
    """A production route, with the stages that a study must cover. The first route that fits the feed applies."""

    label: Text
    steps: tuple[str, ...]
    needs_ore: bool = False  # fits only where ore or concentrate is smelted
    needs_scrap: bool = False  # fits only where recycled feed is bought


@dataclass(frozen=True)
class Purity:
    percent: float
    inclusive: bool  # whether exactly that content is enough


@dataclass(frozen=True)
class DataPeriod:
    months: int = 12
    exact: bool = True  # else at least that long
    calendar: bool = False
    short_production: bool = False  # a product made for less than a year may use its whole run


@dataclass(frozen=True)
class CutOff:
    """Shares of the emissions: each exclusion stays below `each`, and together they reach at most `total`."""

    each: float = 0.01
    total: float = 0.05


@dataclass(frozen=True)
class FeedClass:
    """Bought feed that the standard says does or does not carry an upstream burden. The first that fits applies."""

    topic: Topic
    burdened: bool


@dataclass(frozen=True)
class Indicator:
    name: str
    group: Text
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    attested: bool = False  # rests on the attestation of the same name
    must_list: Topic | None = None  # a substance that must be among its rows of the limits table
    compartment: str = ""  # each pollutant that the flows release there must be among those rows too

    @property
    def limit(self) -> float | None:
        return self.minimum if self.maximum is None else self.maximum


@dataclass(frozen=True)
class GreenDesign:
    indicators: tuple[Indicator, ...]
    categories: tuple[Method, ...]
    variants: Mapping[str, Method]  # category -> the same with a doubtful factor corrected
    basic_requirements: tuple[str, ...]  # items to attest
    score_offset: int  # taken off an improvement's total


@dataclass(frozen=True, kw_only=True)
class Requirements:
    citation: Text  # stands before a clause's number
    rules: Mapping[str, Rule]  # the checks that apply, as `check` or `check/aspect`
    attestations: Mapping[str, Rule]
    routes: tuple[Route, ...]
    purity: Purity | None = None
    precursors: Mapping[str, Text] = field(default_factory=dict)  # stage -> what may be declared after it
    included: tuple[Topic, ...] = ()
    included_if_reduced: tuple[Topic, ...] = ()  # also, if the plant uses a reductant
    included_if_leached: tuple[Topic, ...] = ()  # also, if it uses none
    excluded: tuple[Topic, ...] = ()
    period: DataPeriod = field(default_factory=DataPeriod)
    valid_years: int | None = None
    cut_off: CutOff | None = None
    auxiliary_cut_off: float | None = None  # an auxiliary below this share of the feed's mass may be left out
    economic_needs_ratio: bool = False  # economic allocation is allowed only above the price-ratio limit
    allocation_rules: Set[str] | None = None  # the only rules allowed
    feed_classes: tuple[FeedClass, ...] = ()
    life_cycle_energy: Set[str] = frozenset({"electricity"})  # roles whose factors must include the upstream
    prefers_measured_carbon: bool = True  # else a carbon assay or measured CO2 needs a reason
    data_years: int = 5  # data of this age or more are remarked on
    texts: tuple[str, ...] = ()  # fields of the `study` table that must be filled
    green_design: GreenDesign | None = None

    def cite(self, clause: str) -> Text:
        return joined([self.citation, clause_number(clause)], " ")


def clause_number(clause: str) -> Text:
    """A reference such as `5.2, Tables 7 and 8`, with its words in the reader's language."""
    return joined((_CLAUSE_WORDS.get(piece, piece) for piece in re.split(r"(Tables?|Annex| and |, )", clause)), "")


_CLAUSE_WORDS = {
    "Tables": in_context("of a standard", "Tables"),
    "Table": in_context("of a standard", "Table"),
    "Annex": in_context("of a standard", "Annex"),
    " and ": in_context("between items", " and "),
    ", ": COMMA,
}


ROUNDING = 1e-9  # relative; a ratio of exactly the limit must not exceed it by floating-point error


@dataclass(frozen=True)
class AllocationRule:
    """Economic allocation if a condition that is switched on holds, and else the rule named by `otherwise`."""

    otherwise: str
    clause: str  # empty if the standard sets no rule
    economic_if_precious: bool = False
    economic_if_ratio: bool = False
    needs_ratio: bool = False  # a missing price is an error, rather than a reason to keep to `otherwise`


@dataclass(frozen=True)
class Bucket:
    """A category of a breakdown. A contribution goes to the first whose non-empty conditions it all meets."""

    name: str
    label: Text
    part: Text = NO_TEXT  # the label without its scope, for a table that is grouped by scope
    stages: Set[str] = frozenset()
    roles: Set[str] = frozenset()
    kinds: Set[str] = frozenset()
    scopes: Set[str] = frozenset()
    origins: Set[str] = frozenset()  # of the row
    works: Set[str] = frozenset()  # of the process: "energy" if it makes power or heat, "scrap" if it treats no ore
    controls: Set[str] = frozenset()  # of the process
    spans: Set[str] = frozenset()  # of the process: all its stages, where `stages` looks at its last

    def takes(self, **facts: str) -> bool:
        """Each fact is named as its condition, in the singular: `role="feed"`."""
        return all(not (allowed := getattr(self, f"{name}s")) or value in allowed for name, value in facts.items())


Breakdown = tuple[Bucket, ...]  # buckets of one name add up; the last must take whatever is left
BY_SCOPE: Breakdown = (
    Bucket("scope1", Text("scope 1"), scopes={"scope1"}),
    Bucket("scope2", Text("scope 2"), scopes={"scope2"}),
    Bucket("scope3", Text("scope 3"), scopes={"scope3"}),
    Bucket("credits", Text("credits"), scopes={"credits"}),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    name: str
    title: Text
    full_title: Text = NO_TEXT  # as published, where `title` is a short form
    references: tuple[Reference, ...] = ()  # the documents that it cites
    metal: str
    unit: str  # in which the standard prints its result
    scale: float  # of that unit, per kg CO2e/kg
    gwp: Method
    fuel_sets: tuple[str, ...] = ("NDRC", "GB/T 32151", "IPCC 2006")
    free_origins: Set[str] = frozenset({"post-consumer", "waste"})
    allocation: AllocationRule
    allocation_by_stage: Mapping[str, AllocationRule] = field(
        default_factory=dict
    )  # the stages that differ from `allocation`
    price_ratio_limit: float = 4.0  # highest over lowest price among co-products
    gate_to_gate: bool = False  # only scopes 1 and 2 count
    only_co2: bool = False
    counts_resource_and_waste: bool = False  # mined metal and solid waste enter the inventory, for impact categories
    stages: Breakdown = ()  # its own; without any, those of the plant's processes
    classes: Breakdown = BY_SCOPE  # the same total by kind of emission
    requirements: Requirements
    forms: Mapping[str, FormRoute]  # by the name that `leadlca new --route` takes; the first is the default
    outline: str = "general"  # of its report: a name in `report.writing.OUTLINES`
    sensitivities: Mapping[str, str] = field(default_factory=dict)  # kind of analysis -> the clause that asks for it
    based_on: tuple[str, ...] = ()  # the cross-sectoral standards that it builds on
    tracking_clause: str | None = None

    def is_above_ratio(self, ratio: float) -> bool:
        """Whether co-products differ enough in price to be allocated by value: ratio > limit, beyond rounding."""
        return ratio > self.price_ratio_limit * (1 + ROUNDING)

    @property
    def boundary(self) -> Text:
        return Text("gate to gate") if self.gate_to_gate else Text("cradle to gate")
