"""What every reader gives: activities with one product each, in Brightway's own dictionaries, not yet linked.

Until it is linked, an exchange says what it wants in one of these ways:

- `input`: the key of the provider, whose database is `OWN` for the file itself;
- `flow`: the file's own identifier of the product or elementary flow, and perhaps `activity`, that of the process;
- `name`, and perhaps `reference product`, `location`, `categories` and `database`.

`cell` is its row in the file. `waste` marks an amount that is handed to a treatment:
it takes the sign of the treatment's reference amount. Compartments are ecoinvent's, whatever the file calls them.
"""

import math
import re
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from leadlca.brightway.distributions import SAMPLE, fitted, is_uncertain, make_fixed, scaled
from leadlca.brightway.importers.formulas import FormulaError, ParameterScope
from leadlca.brightway.projects import digest, imported
from leadlca.brightway.units import measure_of
from leadlca.findings import Cell, Finding, LeadlcaError, Problems, refusal
from leadlca.grouping import grouped_by
from leadlca.names import tidy
from leadlca.text import Text, quoted

Node = dict[str, Any]
Exchange = dict[str, Any]
Factors = list[list[float]] | None  # for allocation: each product's factor for each of a process's other exchanges
Track = Callable[[Sequence[Any], Text], Iterable[Any]]  # shows the progress of a loop, and what it is doing

OWN = ""
UNSHARED = "unshared products"  # on an activity until it is linked: its process's products, which have no shares
UNCALCULATED = "uncalculated"  # marks an exchange whose formula has no value
# US LCI gives some processes' shares in a comment on each product, and adds a dummy product for the whole process.
_STATED_MASS = re.compile(r"\bMass \((\d*\.?\d+) kg/[^)]*\) used for allocation")
_DUMMY_PRODUCT = "Product Output added for EcoSpold Semantic validation"
# Classic bw2io lacks openLCA's spellings; an export, which needs only kg, need not import bw2io.
_UNIT_NAMES = {"t*km": "ton kilometer", "Item(s)": "unit", "m2*a": "square meter-year", "kg": "kilogram"}
_ELEMENTARY = {"emission", "natural resource", "resource", "biosphere", "economic", "social", "inventory indicator"}


RESOURCE = "natural resource"
EMITTED_TO = ("air", "water", "soil")
_NOT_PHYSICAL = ("inventory indicator", "economic", "social", "non-material")
_SAYS_NOTHING = ("", "unspecified", "(unspecified)", "elementary flows")
_WORDS = {
    RESOURCE: re.compile(r"resource|^raw$"),
    "air": re.compile(r"\bair\b|sphere$|^(rural|urban)$"),
    "water": re.compile(r"water"),
    "soil": re.compile(r"soil|^(ground|human-dominated|terrestrial)$"),
}

_NO_PRODUCT = Text("Left out, as they make no product")
UNDRAWABLE = Text("Invalid distributions, or ranges that exclude their amount, imported as fixed amounts")
_STATED_SHARES = Text("Shared by the masses that the products' comments give for allocation")
_DRAWN_APART = Text("Distributions taken from parameters; exchanges that share a parameter are drawn independently")
_OWN_SPREAD = Text("Exchanges whose own distribution counts, and not their parameters'")
_NOT_WHOLE = Text("Allocation factors that do not make a whole, scaled so that they do")
_NO_FACTOR = Text("Exchanges without allocation factors, which the reference product bears")
_STORED_AMOUNT = Text("Formulas that cannot be evaluated, so the amount beside them counts")
CORRECT_THE_FILE = Text("Correct the file.")
EXPORT_AGAIN = Text("Correct it, or export or download it again.")


@contextmanager
def reading(file: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading a file into a message that names it."""
    try:
        yield
    except (LeadlcaError, MemoryError):
        raise
    except Exception as error:  # the parsers raise anything from AssertionError to their own classes
        why = textwrap.shorten(str(error), 200, placeholder=" ...") or type(error).__name__
        cause = Text("the field {field} is missing", field=why) if isinstance(error, KeyError) else why.rstrip(".")
        raise refusal(Text("'{file}' cannot be read: {cause}.", file=file.name, cause=cause), EXPORT_AGAIN) from error


@dataclass
class Inventory:
    track: Track
    activities: list[Node] = field(default_factory=list)
    flows: dict[str, Node] = field(default_factory=dict)  # the elementary flows that the file defines, by code
    flows_are_complete: bool = False  # whether `flows` is a whole biosphere, as in ecoinvent's master data
    unallocated: Counter[str] = field(default_factory=Counter)  # co-products that have no allocation factor, by flow
    notes: dict[Text, list[str]] = field(default_factory=dict)  # what the user should know, and of which processes
    problems: Problems = field(default_factory=Problems)  # errors, which linking raises together with its own

    def note(self, what: Text, name: str, cell: Cell | None = None) -> None:
        self.notes.setdefault(what, []).append(f"{name} ({cell.line})".strip() if cell else name)

    def error(self, cause: Text, cell: Cell | None) -> None:
        self.problems.error(cell, cause, CORRECT_THE_FILE)

    def tracked(self, items: Sequence[Any]) -> Iterable[Any]:
        return self.track(items, Text("Reading"))

    def define(
        self, name: str, categories: tuple[str, ...], unit: str, cas: str | None, code: str | None = None
    ) -> str:
        """The code of an elementary flow. Its first definition counts."""
        if code not in self.flows:
            flow = elementary_flow(name, categories, unit, cas, code)
            self.flows.setdefault(code := flow["code"], flow)
        return str(code)

    def evaluated(
        self, formula: str, scope: ParameterScope, activity: str, cell: Cell, stored: float = math.nan
    ) -> float:
        """A formula's value. Failing that, the amount stored beside it, with a warning; failing that, an error.

        Programs store 0 beside a formula that they have not calculated, so that is no amount.
        """
        try:
            return scope.evaluate(formula)
        except FormulaError as error:
            if stored and not math.isnan(stored):
                self.note(_STORED_AMOUNT, f"{activity}: {formula}", cell)
                return stored
            cause = Text("In '{name}', a formula cannot be evaluated: {cause}.", name=activity, cause=error.cause)
            self.error(cause, cell)
            return 1.0  # so that the same row gets no second error

    def sampled(self, formula: str, scope: ParameterScope, activity: str, cell: Cell | None) -> Exchange:
        """The field that carries its parameters' distributions to an exchange, if any is uncertain."""
        try:
            scope.evaluate(formula)
        except FormulaError:  # which `evaluated` reports
            return {}
        try:
            sample = scope.sample(formula)
        except FormulaError:
            self.note(UNDRAWABLE, activity, cell)
            return {}
        return {} if sample is None else {SAMPLE: sample}

    def complete(self, exchange: Exchange, formula: str, scope: ParameterScope, activity: str) -> None:
        """For a format whose amounts go before their formulas, unless they are 0 for want of a calculation."""
        try:
            value = scope.evaluate(formula)
        except FormulaError:
            exchange.update({} if exchange.get("amount") else {"amount": 0.0, UNCALCULATED: True})
            return
        exchange["amount"] = exchange.get("amount") or value
        if math.isclose(exchange["amount"], value, rel_tol=1e-4):  # else it was allocated or rescaled since
            exchange.update(self.sampled(formula, scope, activity, None))

    def spread(self, activity: Node) -> None:
        """Turn the samples of an activity's exchanges into distributions, each for a fixed amount of its product."""
        exchanges = activity["exchanges"]
        if not any(SAMPLE in exchange for exchange in exchanges):
            return
        made = next((each for each in exchanges if each["type"] == "production" and SAMPLE in each), None)
        varied = 0
        with np.errstate(all="ignore"):
            per_product = made["amount"] / made[SAMPLE] if made else 1.0
            for exchange in exchanges:
                sample = exchange.pop(SAMPLE, exchange["amount"]) * per_product
                if exchange["type"] == "production" or not np.ndim(sample):
                    continue
                if is_uncertain(exchange):
                    self.note(_OWN_SPREAD, activity["name"], exchange.get("cell"))
                elif (fields := fitted(exchange["amount"], sample)) is None:
                    self.note(UNDRAWABLE, activity["name"], exchange.get("cell"))
                elif fields:
                    make_fixed(exchange)
                    exchange.update(fields)
                    varied += 1
        if varied:
            self.note(_DRAWN_APART, activity["name"])

    @property
    def warnings(self) -> list[Finding]:
        found = []
        for what, names in self.notes.items():
            listed = quoted(dict.fromkeys(names), limit=3)
            found.append(Finding(Text("{what} ({count}): {listed}.", what=what, count=len(names), listed=listed)))
        return found

    def add_process(self, process: Node, products: list[Exchange], others: list[Exchange], factors: Factors) -> None:
        """Add an activity for each product, with its share of `others`. Without factors, `allocate` shares it out.

        A product's `process` holds the fields in which its activity differs from the others.
        """
        if factors and len(products) > 1 and not any(map(any, factors)):
            factors = None
        if factors is None and len(products) > 1:
            products = [products[0], *(each for each in products[1:] if _DUMMY_PRODUCT not in each.get("comment", ""))]
            stated = [_STATED_MASS.search(product.get("comment", "")) for product in products]
            if all(stated):
                masses = [float(found[1]) for found in stated if found]
                factors = [[mass / sum(masses) for mass in masses]] * len(others)
                self.note(_STATED_SHARES, process["name"])
        if not any(product["amount"] for product in (products[:1] if factors is None else products)):
            self.note(_NO_PRODUCT, process["name"])
            return
        if factors is None:
            main, *rest = products
            if extra := [each for each in rest if each["amount"] and each["flow"] != main["flow"]]:
                process = process | {UNSHARED: [main, *extra]}
            self.activities.append(activity_of(process | main.get("process", {}), main, [*map(dict, others)]))
            return
        shares = list(zip(others, self.normalised(factors, process["name"]), strict=True))
        for position, product in enumerate(products):
            exchanges = [scaled(other, row[position]) for other, row in shares if row[position]]
            if product["amount"]:
                own = product.get("process") or {"code": process["code"] + (f"-{product['flow']}" if position else "")}
                self.activities.append(activity_of(process | own, product, exchanges))
            elif exchanges:
                self.note(_NO_PRODUCT, f"{process['name']}: {product['name']}")

    def normalised(self, factors: list[list[float]], name: str) -> list[list[float]]:
        """Each row of allocation factors as shares that add up to 1. Fractions and percentages need no warning."""
        totals = [sum(row) for row in factors]
        if any(total > 0 and abs(total - 1) > 0.01 and abs(total - 100) > 1 for total in totals):
            self.note(_NOT_WHOLE, name)
        if not all(total > 0 for total in totals):
            self.note(_NO_FACTOR, name)
        return [
            [factor / total if total > 0 else float(position == 0) for position, factor in enumerate(row)]
            for row, total in zip(factors, totals, strict=True)
        ]


def activity_of(process: Node, product: Exchange, exchanges: list[Exchange]) -> Node:
    kept = ("name", "unit", "amount", "properties", "cell", SAMPLE)
    production = {key: product[key] for key in kept if key in product}
    return {
        **process,
        "type": "process",
        "flow": product["flow"],
        "reference product": product["name"],
        "unit": product["unit"],
        "production amount": product["amount"],
        "exchanges": [{**production, "type": "production", "input": (OWN, process["code"])}, *exchanges],
    }


def without(record: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in record.items() if key not in keys}


def made_and_others(activity: Node) -> tuple[list[Exchange], list[Exchange]]:
    """Its production rows, and the rest."""
    sides = grouped_by(activity["exchanges"], lambda exchange: exchange["type"] == "production", (True, False))
    return sides[True], sides[False]


def is_elementary(node: Node) -> bool:
    return node.get("type") in _ELEMENTARY


def unit_name(unit: object) -> str:
    """Brightway's name for a unit: `kilogram` for kg."""
    return _spelled_out(str(unit or "").strip())


@cache
def _spelled_out(unit: str) -> str:
    return _UNIT_NAMES.get(unit) or str(imported("bw2io.units").normalize_units(unit))


def number_in(text: str) -> float:
    """NaN if it is none, which linking refuses by the exchange's name."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def in_usual_unit(stated: str, base: str, factor: float) -> tuple[str, float]:
    """The unit to keep for an amount, and the factor, given that the file's table makes `factor` of `base` of it.

    The table's base unit goes first, unless it is one of time or one that converts to nothing else.
    """
    own, other = (measure_of(unit_name(unit)) for unit in (stated, base))
    return (stated, 1.0) if own and (not other or other[0].keys() == {"time"}) else (base, factor)


@cache
def compartment(path: tuple[str | None, ...]) -> tuple[str, ...]:
    """`('Elementary flows', 'Emission to air', 'low population density')` as ecoinvent 3 has it."""
    steps = [step for raw in path if (step := tidy(raw or "").lower()) not in _SAYS_NOTHING]
    if not steps or steps[0] in _NOT_PHYSICAL:
        return tuple(steps) or ("unspecified",)
    for position, step in enumerate(steps):
        for main, words in _WORDS.items():
            if words.search(step):
                below = ", ".join(steps[position + 1 :])
                return (main, _renamed(main, below)) if below else (main,)
    return (steps[-1],)


def _renamed(main: str, below: str) -> str:
    tables = imported("bw2io.compatibility")
    if main == "air" and below.endswith("long-term"):
        return "low population density, long-term"
    below = tables.SIMAPRO_BIO_SUBCATEGORIES.get(below, below)
    return str(tables.ECOSPOLD_2_3_BIOSPHERE.get((main, below), (main, below))[1])


def as_resource(categories: tuple[str, ...]) -> tuple[str, ...]:
    """The categories of something taken from nature, where the file names only the medium."""
    if categories[0] == RESOURCE or categories[0] in _NOT_PHYSICAL:
        return categories
    medium = {"air": "in air", "water": "in water", "soil": "in ground"}.get(categories[0])
    return (RESOURCE, medium) if medium else (RESOURCE,)


def elementary_flow(name: str, categories: tuple[str, ...], unit: str, cas: str | None, code: str | None) -> Node:
    """The definition of an elementary flow. One without a code gets one that follows from what it is."""
    name, unit = tidy(name), unit_name(unit)
    kind = categories[0] if categories[0] in (RESOURCE, "inventory indicator", "economic", "social") else "emission"
    flow = {"code": code or code_of(name, *categories, unit), "name": name, "categories": categories, "unit": unit}
    return {**flow, "type": kind, **({"CAS number": cas} if cas and cas[0].isdigit() else {})}


def code_of(*parts: object) -> str:
    return digest("\n".join(map(str, parts)), 32)
