"""Claims by certificate: energy that is given to some products of a shared process, and is not metered apart."""

import re
from collections.abc import Iterator
from dataclasses import replace

from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.rules import products_of
from leadlca.study.rows import Flow
from leadlca.study.study import Study
from leadlca.study.vocabulary import ENERGY_INPUTS

_METERED_APART = re.compile(
    r"\b(?:metered|measured|weighed) (?:apart|separately)|\bseparately (?:metered|measured|weighed)|\bsub-?meter"
    r"|\b(?:own|separate|dedicated) meter|(?:单独|独立|分别|分开|分表)计量|[单独专]立?(?:电表|气表|计量表)",
    re.IGNORECASE,
)
_DENIED = re.compile(r"(?:\b(?:not|no|never|without)|n't)(?: \w+){0,2} $|[未无不非没][有能]?$", re.IGNORECASE)


def _is_attributed(row: Flow) -> bool:
    """Whether a row gives energy to some products by choice."""
    metered = (not _DENIED.search(row.reason[: said.start()]) for said in _METERED_APART.finditer(row.reason))
    return row.role in ENERGY_INPUTS and bool(row.for_products) and not any(metered)


def claims(sheet: Flowsheet) -> Iterator[Flow]:
    """The study's own claims, in the processes that the declared product rests on."""
    plant = sheet.plant
    for process in sheet.upstream:
        for row in filter(_is_attributed, plant.live(process)):
            if len(sheet.users[row]) < len(products_of(sheet.graph, plant.host[process])):
                yield row


def without_claims(study: Study) -> Study:
    """The study of one period, in which all products of a process share such energy."""
    flows = [replace(row, for_products=()) if _is_attributed(row) else row for row in study.flows]
    return study.typed.narrowed(study.settings, {**study.parsed.rows, "flows": flows})
