"""The factors of bought and own power."""

from collections.abc import Iterator

from leadlca.checks.case import Case
from leadlca.checks.outcomes import Outcome, breach, listed, missing, names, passed, remark
from leadlca.standards import topics
from leadlca.standards.ratings import is_elsewhere
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import INPUT_ROLES, TIERS
from leadlca.text import Text


def supplies(case: Case, *tiers: str) -> list[Dataset]:
    """The data sets of bought electricity; with `tiers`, those of these tiers."""
    return [one for one in case.datasets_of(case.bought("electricity")) if not tiers or one.tier in tiers]


def hierarchy(case: Case) -> Iterator[Outcome]:
    used, country = supplies(case), case.settings.country
    if blank := [one for one in used if not one.tier]:
        tiers = listed(map(TIERS.label, TIERS))
        yield missing(
            Text(
                f"{names(blank):has} no place in the order of electricity factors.", f"{names(blank)} 未注明电力层级。"
            ),
            Text(f"Fill in 'tier': {tiers.en}.", f"请填写“电力层级”：{tiers.zh}。"),
            [one.cell("tier") for one in blank],
        )
    if generic := [one for one in used if one.embedded and one.tier not in ("residual mix", "grid mix")]:
        found = Text(
            f"{names(generic):stands} in for the supplier's own factor.",
            f"{names(generic)} 是通用因子，并非供应商自己的因子。",
        )
        yield remark(
            found, Text("Ask the supplier for its life-cycle figure.", "请向供应商索取其生命周期因子。"), generic
        )
    own_rows = [row for row in case.bought("electricity") if case.plant.process_of[row].control == "own"]
    average = [one for one in case.datasets_of(own_rows) if one.tier == "grid mix"]
    of_suppliers = set(used).difference(case.datasets_of(own_rows))
    residuals = [one for one in case.study.datasets if one.tier == "residual mix" and one not in of_suppliers]
    at_hand = [one for one in residuals if not is_elsewhere(one.geography or one.location, country)]
    published = case.plant.lookup.defaults.residual_mix(country) if country else None
    if average and (residual := next(iter(at_hand), published)):
        found = Text(
            f"{names(average):is} an average mix, and a residual mix, such as '{residual.name}', comes before it.",
            f"{names(average)} 为电网平均因子，而剩余电力组合（如 '{residual.name}'）应优先采用。",
        )
        remedy = Text(
            "Use a life-cycle residual mix where one is to be had.", "如能获得生命周期的剩余电力组合因子，请改用。"
        )
        yield (breach if at_hand else remark)(found, remedy, [row.cell("dataset") for row in own_rows])
    elif used and not blank:
        said = listed(Text(f"'{one.name}' ({one.tier})", f"'{one.name}'（{TIERS.label(one.tier).zh}）") for one in used)
        found = Text(f"Bought power takes {said.en}.", f"外购电力采用 {said.zh}。")
        yield passed(found, tiers={one.name: one.tier for one in used})


def _recovers_heat(case: Case, maker: Process) -> bool:
    """Power from waste heat is rightly free: its burden stays with the furnace."""
    inputs = case.plant.live(maker, *INPUT_ROLES)
    return any(row.role in ("feed", "heat") or case.sheet.links[row].end.kind == "internal" for row in inputs)


def _is_unburdened(case: Case, row: Flow) -> bool:
    sheet = case.sheet
    if (stream := sheet.streams.get(sheet.links[row].end)) is None:
        return any(map(case.is_zero, case.mix(row)))
    for maker in (case.plant.process_of[made] for made in stream.made):
        renewable = topics.RENEWABLES.named_in(row.name) or topics.RENEWABLES.named_in(maker.name)
        if _recovers_heat(case, maker) and not renewable:
            continue
        if stream.end.kind != "internal":
            made = (index for index, one in enumerate(sheet.table.activities) if one.process is maker)
            free = any(abs(case.calculation.solution.scores[index]) < 1e-12 for index in made)
        else:  # the process that a generator serves bears its rows, if it has any; a furnace's rows are its own
            own = (value for line, value in case.lines.items() if case.plant.process_of[line.flow] is maker)
            free = bool(case.plant.live(maker, "feed")) or not any(own)
        if free:
            return True
    return False


def never_zero(case: Case) -> Iterator[Outcome]:
    rows = case.rows("electricity")
    zero = [row for row in rows if _is_unburdened(case, row)]
    if zero:
        yield breach(
            Text(
                f"{names(zero):counts} as zero, and even renewable power has a life-cycle burden.",
                f"{names(zero)} 的排放被计为零；即使是绿电，也应采用其生命周期因子。",
            ),
            Text(
                "Give it a life-cycle factor, such as 'solar power' or 'wind power'.",
                "请采用生命周期因子，如 'solar power'、'wind power'。",
            ),
            zero,
        )
    elif rows:
        yield passed(Text("No electricity counts as zero.", "没有电力被计为零排放。"))


def life_cycle_scope(case: Case) -> Iterator[Outcome]:
    used = case.datasets_of(case.bought(*case.requirements.life_cycle_energy))
    carriers = case.datasets_of(case.bought("material"))  # compressed air, cooling water
    stack = [one for one in dict.fromkeys((*used, *carriers)) if one.scope == "combustion"]
    unknown = [one for one in used if not one.scope and not one.is_link]
    for rows, judge in (([x for x in stack if not x.embedded], breach), ([x for x in stack if x.embedded], remark)):
        if rows:
            yield judge(
                Text(
                    f"{names(rows):counts} combustion only, and the standard asks for the whole life cycle.",
                    f"{names(rows)} 只含燃烧排放，而标准要求采用生命周期因子。",
                ),
                Text(
                    "Use a factor with the fuel's supply and the network's losses.", "请采用包含燃料供应和线损的因子。"
                ),
                rows,
            )
    if unknown:
        found = Text(
            f"It is not said whether {names(unknown):covers} the life cycle.",
            f"未说明 {names(unknown)} 是否为生命周期因子。",
        )
        if any(one.unit and one.unit.of == "CO2" for one in unknown):
            found += Text(
                "A factor in CO2, not CO2e, usually counts combustion only.",
                "以 CO2 而非 CO2e 计的因子通常只含燃烧排放。",
            )
        remedy = Text("Fill in 'scope': life-cycle or combustion.", "请填写“因子范围”：生命周期或仅燃烧。")
        yield missing(found, remedy, [one.cell("scope") for one in unknown])
    if used and not (stack or unknown):
        yield passed(Text(f"{names(used):covers} the life cycle.", f"{names(used)} 为生命周期因子。"))


def regional_grid(case: Case) -> Iterator[Outcome]:
    used = supplies(case)
    remedy = Text(
        "Use the regional grid's average CO2 factor, with the tier 'grid mix'.",
        "请采用区域电网平均 CO2 因子，电力层级填“电网平均”。",
    )
    if other := [one for one in used if one.tier not in ("", "grid mix")]:
        yield breach(
            Text(f"{names(other):is} not a grid average.", f"{names(other)} 不是电网平均因子。"), remedy, other
        )
    if blank := [one for one in used if not one.tier]:
        found = Text(
            f"It is not said whether {names(blank):is} a grid average.", f"未说明 {names(blank)} 是否为电网平均因子。"
        )
        yield missing(found, remedy, [one.cell("tier") for one in blank])
    if wide := [one for one in used if one.scope == "life-cycle"]:
        yield remark(Text(f"{names(wide):includes} the upstream.", f"{names(wide)} 包含了上游排放。"), remedy, wide)
    if used and not (other or blank or wide):
        yield passed(
            Text(f"Bought power takes the grid average {names(used)}.", f"外购电力采用电网平均因子 {names(used)}。")
        )


def age(case: Case) -> Iterator[Outcome]:
    for one in supplies(case):
        if (years := case.age(one)) is None:
            continue
        year = case.settings.reference_year
        span = f"{years} year{'s' * (years != 1)}"
        newer = (one.year or 0) > (year or 0)
        how = f"{span} newer than the data" if newer else f"{span} old" if years else "current"
        found = Text(
            f"The electricity factor '{one.name}' is {how}: of {one.year}, for data of {year}.",
            f"电力因子 '{one.name}' 为 {one.year} 年的数据，与统计年份 {year} 相差 {years} 年。",
        )
        if years >= case.requirements.data_years:
            remedy = Text("Use the published factor nearest to that year.", "请采用与统计年份最接近的已发布因子。")
            yield remark(found, remedy, [one.cell("year")], dataset=one.name, age=years)
        else:
            yield passed(found, dataset=one.name, age=years)
