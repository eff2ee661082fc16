"""`calculate`, and the public face of its calculation."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from leadlca.findings import Finding
from leadlca.flowsheet.contributions import RECORD_KEYS
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.inspection import LabelledMatrices, labelled_matrices
from leadlca.lca.loading import Calculated, Source, path_of
from leadlca.memory import collector_paused
from leadlca.results import InJson, Internal, Json, Reported, as_json, doubts_first, taken_from
from leadlca.rules.metals import PublishedRange
from leadlca.study.study import tables_read
from leadlca.text import Text, significant

if TYPE_CHECKING:
    import pandas as pd


@dataclass(eq=False, repr=False)
class StudyResult(Reported):
    """The base of every result that rests on one calculation.

    Footprints are in `unit`, per kg of the product as weighed, whatever unit the standard prints.
    """

    calculation: Internal[Calculation]

    @property
    def own_findings(self) -> Sequence[Finding]:
        """The findings of the analysis, beyond the calculation's."""
        return ()

    @property
    def findings(self) -> Sequence[Finding]:
        return (*self.calculation.findings, *self.own_findings)

    @property
    def cautions(self) -> Sequence[Finding]:
        return doubts_first((*self.calculation.warnings, *self.own_findings))

    @property
    def lang(self) -> str:
        return self.calculation.study.lang

    @property
    def standard(self) -> InJson[str]:
        return self.calculation.profile.name

    @property
    def product(self) -> InJson[str]:
        return self.calculation.sheet.product

    @property
    def unit(self) -> InJson[str]:
        return self.calculation.unit

    @property
    def provenance(self) -> InJson[dict[str, Any]]:
        return dict(self.calculation.provenance)


@dataclass(frozen=True)
class AllocationUsed:
    rule: str
    reason: Text
    shares: Mapping[str, float]


@dataclass(eq=False, repr=False, init=False)
class Result(StudyResult, Calculated):
    """A footprint and its breakdowns. Each of these fields is the calculation's attribute of that name."""

    footprint: float
    without_credits: float
    biogenic_co2: float
    total_t: float
    recycled_share: float | None
    recycled_content: float | None
    recycled_by_origin: dict[str, float] | None
    screening_share: float
    scopes: dict[str, float]
    processes: dict[str, float]
    sites: dict[str, float]
    stages: dict[str, float]
    classes: dict[str, float]
    products: dict[str, float]

    def __init__(self, calculation: Calculation, path: Path | None) -> None:
        self.calculation, self.path, self.study = calculation, path, calculation.what_if.typed
        for name in Result.__annotations__:
            setattr(self, name, copy(getattr(calculation, name)))

    @property
    def lca(self) -> Any:
        """bw2calc's own object."""
        return self.calculation.solution.lca

    @property
    def of_which_biogenic_co2(self) -> InJson[float]:
        return self.calculation.solution.biogenic_part(self.calculation.method)

    @property
    def splits(self) -> Annotated[dict[str, AllocationUsed], Json("allocation")]:
        splits = self.calculation.sheet.allocations
        return {process.name: taken_from(split, AllocationUsed) for process, split in splits.items()}

    @property
    def allocation(self) -> dict[str, dict[str, Any]]:
        """For each process with several products: its `rule`, the `reason` for it, and the `shares`."""
        return dict(as_json(self.splits))

    @property
    def records(self) -> Annotated[list[dict[str, object]], Json("contributions")]:
        return [part.record for part in self.calculation.contributions]

    @property
    def contributions(self) -> "pd.DataFrame":
        """One row for each place where burden arises, largest first. `value` adds up to the footprint."""
        import pandas as pd

        return pd.DataFrame(self.records, columns=list(RECORD_KEYS))

    @property
    def technosphere(self) -> "pd.DataFrame":
        """Products by activities, with inputs negative. A link is one activity that takes nothing."""
        return self._matrices.technosphere.copy()

    @property
    def biosphere(self) -> "pd.DataFrame":
        """Elementary flows by activities. A link has its cumulative inventory."""
        return self._matrices.biosphere.copy()

    @property
    def scaling(self) -> "pd.Series":
        """How much of each activity one kg of the product takes."""
        return self._matrices.scaling.copy()

    @property
    def inventory(self) -> "pd.Series":
        """`biosphere @ scaling`: the elementary flows of one kg of the product."""
        return (self._matrices.biosphere @ self._matrices.scaling).rename("inventory")

    @property
    def characterisation(self) -> "pd.Series":
        """The method's factor for each flow. `characterisation @ biosphere @ scaling` is the footprint."""
        return self._matrices.characterisation.copy()

    @cached_property
    def _matrices(self) -> LabelledMatrices:
        return labelled_matrices(self.calculation.solution)

    @property
    def stages_by_class(self) -> InJson[dict[str, dict[str, float]]]:
        return self.calculation.stages_by_class

    @property
    def published_range(self) -> InJson[PublishedRange | None]:
        return self.calculation.published_range

    @property
    def uncharacterised(self) -> InJson[list[dict[str, str]]]:
        """The rows that the method could not count."""
        return [
            {"process": line.process.name, "flow": line.flow.name, "substance": gas, "cell": line.flow.cell().line}
            for line, gas in self.calculation.uncharacterised
        ]

    @property
    def tables(self) -> InJson[list[dict[str, object]]]:
        """The tables that were read."""
        read = tables_read(self.study)
        return [{"table": name, "file": table.file, "sheet": table.sheet, "rows": rows} for name, table, rows in read]

    def __repr__(self) -> str:
        return f"<Result {self.product!r}: {significant(self.footprint)} {self.unit} ({self.standard})>"


@collector_paused()
def calculate(study: Source, **options: Any) -> Result:
    """The footprint of a study, or of whatever `load` takes.

    `product`, `standard` and `gwp` replace the study's own. `allocation` maps a process, or `*` for all, to a rule.
    `electricity="location"` gives all bought electricity the grid's data set. `year` takes the rows of another year,
    where they have periods. `project` is the Brightway project in which links are found, and `method` any LCIA method
    of it. `scenario` applies one or several of the study's scenarios, and `parameters` then sets some of its
    parameters.

    Given a `Result`, the options that are left out stay as they were in it; its `study` starts afresh.
    """
    solved, path = calculation(study, **options), path_of(study)
    return Result(solved, path and path.absolute())
