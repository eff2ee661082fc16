"""Warnings about a study's own factors that were typed and then not used."""

from collections.abc import Iterable, Iterator

from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.names import fold, nearest
from leadlca.problems import Problem
from leadlca.study.factors import Dataset, Fuel
from leadlca.text import Text

_SIMILARITY = 75


def passed_over(sheet: Flowsheet) -> Iterator[Problem]:
    lines = [term.line for term in sheet.table.terms if term.line]
    datasets = {(line.dataset, line.flow.dataset or line.flow.name): None for line in lines if line.dataset}
    fuels = {(line.fuel, line.flow.fuel or line.flow.name): None for line in lines if line.fuel and not line.dataset}
    study = sheet.plant.study
    kept_for_location = fold(study.settings.grid)
    yield from _displaced([row for row in study.datasets if fold(row.name) != kept_for_location], datasets)
    yield from _displaced(study.fuels, fuels)
    yield from _free_despite_dataset(sheet)


def _displaced(own: Iterable[Dataset | Fuel], uses: Iterable[tuple[Dataset | Fuel, str]]) -> Iterator[Problem]:
    """A slip of spelling lets an embedded row stand in for the study's own, with no error."""
    used = {row for row, _ in uses}
    embedded = {name: row for row, asked in uses if row.embedded for name in (asked, row.name)}
    for row in (row for row in own if row not in used) if embedded else ():
        for twin in nearest(row.name, embedded, cutoff=_SIMILARITY):
            taken = embedded[twin].name
            yield Problem(
                Text(
                    f"The study's own '{row.name}' is not used, while the embedded '{taken}' is.",
                    f"本研究的 '{row.name}' 未被使用，而使用了内置的 '{taken}'。",
                ),
                Text("If they are the same thing, spell it as the flow does.", "若两者相同，请与物料行使用同一名称。"),
                row.cell("name"),
            )


def _free_despite_dataset(sheet: Flowsheet) -> Iterator[Problem]:
    used = {dataset for link in sheet.links.values() for dataset in link.mix}
    for row, link in sheet.links.items():
        twin = sheet.plant.lookup.own_dataset(row.name)
        if link.end.kind in ("free", "internal") and row.role != "internal" and twin and twin[0] not in used:
            yield Problem(
                Text(
                    f"'{row.name}' counts as free of burden, so the data set of its name is not used.",
                    f"'{row.name}' 按无上游排放计，同名的数据集未被使用。",
                ),
                Text("To count that data set, name it in this cell.", "如需计入，请在此单元格填写该数据集。"),
                row.cell("dataset"),
            )
