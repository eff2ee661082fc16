"""What must hold across the cells and rows of `datasets`, `fuels` and `prices`, and of a name that leads to them."""

from collections.abc import Iterable, Iterator

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.amounts import cell
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.expressions import total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.inventory import gas_shares
from leadlca.flowsheet.joining import study_behind
from leadlca.flowsheet.lookup import mixes
from leadlca.flowsheet.plant import Plant
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.rules.registry import LARGEST, Constraint, Phase, constraint, precondition, shares_make_a_whole
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.parsing.values import UNREAD
from leadlca.study.rows import Flow
from leadlca.study.schema import Row
from leadlca.study.settings import Settings
from leadlca.study.substances import CO2
from leadlca.text import Text

_MIX_REMEDY = Text("Rows of one name form a mix: give each a share %, adding up to 100.")


def check_unique(rows: Iterable[Row], field: str, problems: Problems) -> None:
    for first, *again in grouped_by(rows, lambda row: fold(getattr(row, field))).values():
        for row in (row for row in again if getattr(row, field) != UNREAD):
            cause = Text("'{name}' already stands in {row}.", name=getattr(row, field), row=first.cell().line)
            problems.error(row.cell(field), cause, Text("Keep one row, or give them different names."))


def check_dataset_name(plant: Plant, row: Row | Settings, field: str, problems: Problems, otherwise: str = "") -> None:
    """Of the name in a row's `field`; if that is blank, of the one that it takes `otherwise`."""
    typed = getattr(row, field)
    name, flow = typed or otherwise, row if isinstance(row, Flow) else None
    if name and not plant.lookup.dataset(name) and not plant.is_unsure(name):
        cause = Text("There is no data set '{name}'.", name=name)
        if not typed:
            cause = Text("'{name}' names no data set, and none bears its name.", name=name)
        remedy = Text("Add it to the datasets table, or name an embedded one ('leadlca data' lists them).")
        remedy = plant.lookup.near_dataset(name, flow) + remedy
        if not typed and (meter := next((m.row for m in plant.meters if flow in m.sizes and m.row.dataset), None)):
            cause += Text("The main meter's data set is only for what the rows leave unmetered.")
            remedy = Text("If this row has the same supply, write '{name}' here too.", name=meter.dataset)
        problems.error(row.cell(field), cause, remedy)


@precondition(Phase.ROWS)
def check_factor_tables(sheet: Flowsheet, problems: Problems) -> None:
    study = sheet.plant.study
    for dataset in study.datasets:
        for part in parts_of(dataset):
            _check_gas_shares(part, problems)
        _check_dataset(dataset, problems)
    for mix in (mix for mix in mixes(study.datasets).values() if len(mix) > 1 and mix[0].name != UNREAD):
        cause = Text("'{name}' has {count} rows, and this one no share.", name=mix[0].name, count=len(mix))
        problems.extend(Finding(cause, _MIX_REMEDY, row.cell("share")) for row in mix if row.share is None)
    for fuel in study.fuels:
        _check_fuel(fuel, problems)
    check_unique(study.fuels, "name", problems)
    check_unique(study.prices, "item", problems)


def _check_dataset(row: Dataset, problems: Problems) -> None:
    if row.file:
        if row.is_link or (row.factor is not None and row.supplier is None):
            cause = Text("The data set '{name}' has a file, and a factor or a link too.", name=row.name)
            problems.error(row.cell("file"), cause, Text("Keep one of them."))
    elif row.is_link == (row.factor is not None):
        cause = Text("The data set '{name}' has no factor.", name=row.name)
        if row.is_link:
            cause = Text("The data set '{name}' has both a factor and a link.", name=row.name)
        remedy = Text("Give either a factor with its unit, or the activity of a Brightway database.")
        problems.error(row.cell("factor"), cause, remedy)
    elif not row.is_link and row.unit is None:
        cause = Text("The factor of '{name}' has no unit.", name=row.name)
        problems.error(row.cell("unit"), cause, Text("Write it like 'kg CO2e/t' or 't CO2e/MWh'."))


@constraint
def mix_shares(sheet: Flowsheet) -> Iterator[Constraint]:
    for mix in mixes(sheet.plant.study.datasets).values():
        if mix[0].name != UNREAD and all(row.share is not None for row in mix):
            shares = (cell(row, "share") for row in mix)
            yield shares_make_a_whole(shares, mix[0].cell("share"), mix[0].name, _MIX_REMEDY)


def _check_fuel(row: Fuel, problems: Problems) -> None:
    if len(row.co2_fields) > 1:
        cause = Text("'{name}' states its CO2 in more than one way.", name=row.name)
        problems.error(row.cell(row.co2_fields[-1]), cause, Text("Keep one of carbon tC/GJ, CO2 kg/GJ and CO2 t/unit."))
    elif row.oxidation is not None and row.oxidation < 100 and row.co2_fields and row.carbon is None:
        cause = Text("An oxidation factor applies only to a carbon content.")
        problems.error(row.cell("oxidation"), cause, Text("Clear it, and give the CO2 that is really released."))
    elif row.oxidation is not None and row.oxidation <= 1:
        cause = Text("An oxidation of {oxidation:g} % would burn next to nothing.", oxidation=row.oxidation)
        problems.error(row.cell("oxidation"), cause, Text("Give it in per cent: 98, not 0.98."))


def _check_gas_shares(row: Dataset, problems: Problems) -> None:
    if not (row.ch4_share or row.n2o_share):
        return
    at, clear = row.cell("ch4_share" if row.ch4_share else "n2o_share"), Text("Clear its shares of CH4 and N2O.")
    if row.is_link:
        problems.error(at, Text("'{name}' is a link, and has the gases of its database.", name=row.name), clear)
    elif study_behind(row):
        problems.error(at, Text("'{name}' is another study, and has the gases of that.", name=row.name), clear)
    elif row.unit and row.unit.of == CO2:
        cause = Text("The factor of '{name}' is in CO2, so it holds no other gas.", name=row.name)
        problems.error(at, cause, Text("Write CO2e in its unit, or clear the shares."))


@constraint
def gas_shares_within_the_factor(sheet: Flowsheet) -> Iterator[Constraint]:
    for row in (part for dataset in sheet.plant.study.datasets for part in parts_of(dataset)):
        if row.ch4_share is not None and row.n2o_share is not None:
            breach = Text("The shares of CH4 and N2O in '{name}' add up to over 100 %.", name=row.name)
            yield Constraint(total(gas_shares(row).values()), -LARGEST, 1 + 1e-12, row.cell("ch4_share"), breach)
