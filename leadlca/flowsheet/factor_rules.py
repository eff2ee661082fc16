"""What must hold across the cells and rows of `datasets`, `fuels` and `prices`."""

import math
from collections.abc import Iterable
from typing import TypeVar

from leadlca.flowsheet.lookup import Mix, mixes
from leadlca.names import fold
from leadlca.problems import Problems
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.schema import Row
from leadlca.study.study import Study
from leadlca.study.values import UNREAD
from leadlca.text import Text

R = TypeVar("R", bound=Row)


def misses_100(total: float) -> bool:
    """Thirds typed as 33.33 pass, and are scaled to the whole where they are used."""
    return abs(total - 100) > 0.05


def first_of_each_name(rows: Iterable[R], field: str, problems: Problems) -> dict[str, R]:
    """The rows by folded name; a name that stands twice is an error."""
    found: dict[str, R] = {}
    for row in rows:
        name = getattr(row, field)
        first = found.setdefault(fold(name), row)
        if first is not row and name != UNREAD:
            problems.error(
                row.cell(field),
                Text(
                    f"'{name}' already stands in {first.cell().line}.",
                    f"'{name}' 已出现在 {first.cell().line}。",
                ),
                Text("Keep one row, or give them different names.", "请只保留一行，或使用不同的名称。"),
            )
    return found


def check_factor_tables(study: Study, problems: Problems) -> None:
    for dataset in study.datasets:
        _check_dataset(dataset, problems)
    for mix in mixes(study.datasets).values():
        _check_mix(mix, problems)
    for fuel in study.fuels:
        _check_fuel(fuel, problems)
    first_of_each_name(study.fuels, "name", problems)
    first_of_each_name(study.prices, "item", problems)


def _check_dataset(row: Dataset, problems: Problems) -> None:
    if row.is_link == (row.factor is not None):
        problems.error(
            row.cell("factor"),
            Text(f"The data set '{row.name}' has both a factor and a link.", f"数据集 '{row.name}' 同时有因子和链接。")
            if row.is_link
            else Text(f"The data set '{row.name}' has no factor.", f"数据集 '{row.name}' 没有排放因子。"),
            Text(
                "Give either a factor with its unit, or the activity of a Brightway database.",
                "请填写排放因子及单位，或填写 Brightway 数据库中的活动，二者择一。",
            ),
        )
    elif not row.is_link and row.unit is None:
        problems.error(
            row.cell("unit"),
            Text(f"The factor of '{row.name}' has no unit.", f"'{row.name}' 的排放因子没有单位。"),
            Text("Write it like 'kg CO2e/t' or 't CO2e/MWh'.", "请写成 'kg CO2e/t' 或 't CO2e/MWh' 的形式。"),
        )


def _check_mix(mix: Mix, problems: Problems) -> None:
    name = mix[0].name
    if name == UNREAD or (len(mix) == 1 and mix[0].share is None):
        return
    remedy = Text(
        "Rows of one name form a mix: give each a share %, adding up to 100.",
        "同名的行构成组合：请为每行填写份额，合计为 100。",
    )
    for row in mix:
        if row.share is None:
            cause = Text(
                f"'{name}' has {len(mix)} rows, and this one no share.", f"'{name}' 有 {len(mix)} 行，本行没有份额。"
            )
            problems.error(row.cell("share"), cause, remedy)
    if misses_100(total := sum(math.nan if row.share is None else row.share for row in mix)):
        cause = Text(
            f"The shares of '{name}' add up to {total:g} %, not 100.", f"'{name}' 的份额合计为 {total:g} %，而非 100。"
        )
        problems.error(mix[0].cell("share"), cause, remedy)


def _check_fuel(row: Fuel, problems: Problems) -> None:
    if len(row.co2_fields) > 1:
        problems.error(
            row.cell(row.co2_fields[-1]),
            Text(f"'{row.name}' states its CO2 in more than one way.", f"'{row.name}' 以不止一种方式给出了 CO2。"),
            Text(
                "Keep one of carbon tC/GJ, CO2 kg/GJ and CO2 t/unit.",
                "单位热值含碳量、CO2 kg/GJ、CO2 t/单位 只保留一项。",
            ),
        )
    elif row.oxidation is not None and row.oxidation < 100 and row.co2_fields and row.carbon is None:
        problems.error(
            row.cell("oxidation"),
            Text("An oxidation factor applies only to a carbon content.", "碳氧化率只适用于单位热值含碳量。"),
            Text("Clear it, and give the CO2 that is really released.", "请清空该单元格，并填写实际排放的 CO2。"),
        )
    elif row.oxidation is not None and row.oxidation <= 1:
        problems.error(
            row.cell("oxidation"),
            Text(
                f"An oxidation of {row.oxidation:g} % would burn next to nothing.",
                f"碳氧化率 {row.oxidation:g} % 过低。",
            ),
            Text("Give it in per cent: 98, not 0.98.", "请按百分数填写：98，而非 0.98。"),
        )
