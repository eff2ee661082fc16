"""Where a result comes from: the sources of embedded and linked data, and what it takes to repeat a calculation."""

import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from leadlca.present.document import Words
from leadlca.text import Text, in_context, joined, quoted

if TYPE_CHECKING:  # `leadlca data` should not wait for it
    from leadlca.flowsheet.graph import Linked
    from leadlca.lca.calculation import Calculation

# The embedded tables give their sources in English, and never change.
_CITATIONS = (
    Text("{co2}; CH4 and N2O: {other_gases}"),
    Text("China Products Carbon Footprint Factors Database (CPCD), {code} ({name})"),
    Text("China MEE, NBS and NEA, national electricity carbon footprint factors for {year}, Table {table}"),
    Text("China MEE, NBS and NEA, national electricity carbon footprint factors for {year} (CPCD {code})"),
    Text("China MEE and NBS, CO2 emission factors of electricity for {year}, Table {table}"),
    Text(
        "Average CO2 factors of the Chinese regional grids for 2011 and 2012, as quoted in the Yuguang lead ingot "
        "report (2020), Table 3-7"
    ),
    Text(
        "Default for purchased heat in the Chinese sector guidelines; repeated in the MEE supplementary data "
        "tables (2019)"
    ),
    Text(
        "NDRC, GHG accounting and reporting guideline for other non-ferrous metal smelting and rolling "
        "enterprises (trial), {part}"
    ),
    Text(
        "Annex 2, as quoted in Henan Yuguang Gold and Lead, lead ingot carbon footprint report (2020), Tables 3-3 "
        "and 3-4"
    ),
    Text("reductant factors"),
    Text("median of twelve inorganic chemicals"),
    Text("median of twelve organic chemicals"),
    in_context("part of a guideline", "process emissions"),
    Text("GB/T {number}, Table {table}"),
    Text("Taiwan Ministry of Environment, carbon footprint emission factors CFP_P_02 ({name})"),
    Text("IPCC 2006 Guidelines, Vol. {volume}, Tables {tables} and {last}"),
    Text("IPCC 2006 Guidelines, Vol. {volume}, Table {table} (EFDB {code})"),
    Text("IPCC 2006 Guidelines, Vol. {volume}, Table {table}"),
)


@cache
def citation(source: str) -> Text | str:
    """The message whose English the source is, or else the source as it stands."""
    for template in _CITATIONS:
        pattern = re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+?)", re.escape(template.en))
        if found := re.fullmatch(pattern, source):
            return template.with_arguments(**{name: citation(part) for name, part in found.groupdict().items()})
    if re.fullmatch(r"[\d.]+(, [\d.]+)+", source):
        return joined(source.split(", "))
    return source


def link_label(node: "Linked") -> str:
    return " | ".join(filter(None, (node.name, node.product, node.location)))


def link_source(node: "Linked", typed: str = "") -> str:
    """The database and the activity, with any source that the link's row names."""
    database = node.key[0]
    return f"{database}: {link_label(node)}" + (f" ({typed})" if typed not in ("", database) else "")


def tools(calculation: "Calculation") -> list[tuple[Text, Words]]:
    origin = calculation.provenance
    solver = Text("leadlca {version}, solved with Brightway", version=origin["version"])
    return [
        (Text("Software"), solver),
        (Text("Embedded tables, edition"), joined(sorted({own.provenance["defaults"] for own in calculation.plants}))),
        (Text("Background databases"), origin["background"] or Text("none")),
    ]


def checksums(calculation: "Calculation", *, customer: bool = False) -> Iterator[tuple[Text, Words]]:
    origin = calculation.provenance
    yield Text("Checksum of the study (SHA-256)"), origin["input_sha256"]
    files = {supplier["file"]: supplier["sha256"] for supplier in origin.get("suppliers", ())}
    for number, (file, digest) in enumerate(files.items(), 1):
        name = number if customer else quoted([file])  # a file's name may give the supplier away
        yield Text("Checksum of supplier's file {name} (SHA-256)", name=name), digest
    for ledger in () if customer else origin.get("ledgers", ()):
        yield Text("Checksum of the ledger {name} (SHA-256)", name=quoted([ledger["file"]])), ledger["sha256"]
