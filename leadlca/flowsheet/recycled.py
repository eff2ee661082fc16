"""The share of the metal entering the works that is recycled."""

from leadlca.flowsheet.balance import contained, content
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.linking import End
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import MINE_STAGES, RECYCLED_ORIGINS


def entering_feed(sheet: Flowsheet) -> list[Flow]:
    """Feed that is bought, or comes from the study's own mines and mills. Returns and intermediates are neither."""
    plant = sheet.plant
    declared = sheet.streams[End("product", sheet.product)].made
    if all(plant.process_of[row].stage in MINE_STAGES for row in declared):
        return list(declared)  # an ore or a concentrate owes nothing to the scrap that the works takes in later
    works = [row for row in plant.flows if row.role == "feed" and plant.process_of[row].stage not in MINE_STAGES]
    # A black box that holds its own mine takes its metal straight from the ground.
    mined = [row for box in _boxes_with_mines(sheet) for row in plant.live(box, "resource") if row.main_metal]
    return mined + [row for row in works if _is_bought(sheet, row) or _mills(sheet, row)]


def metal_by_origin(sheet: Flowsheet, metal: str) -> dict[str, float] | None:
    """kg of a metal in the feed that enters the works; '' where no origin is given. None if an assay is missing."""
    found: dict[str, float] = {}
    entering = entering_feed(sheet)
    with_ore = {sheet.plant.process_of[row] for row in entering if row.role == "resource" or row.origin == "primary"}
    if not with_ore.issuperset(_boxes_with_mines(sheet)):
        return None  # what the mine yields is not known
    for row in entering:
        if content(sheet, row, metal) is None:
            return None
        for origin, part in _origins(sheet, row, metal, frozenset()).items():
            found[origin] = found.get(origin, 0) + part * contained(sheet, [row], metal)
    return found


def recycled_share(sheet: Flowsheet) -> float | None:
    by_origin = metal_by_origin(sheet, sheet.plant.metal_of(sheet.product))
    if not by_origin or not (total := sum(by_origin.values())):
        return None
    return sum(mass for origin, mass in by_origin.items() if origin in RECYCLED_ORIGINS) / total


def _boxes_with_mines(sheet: Flowsheet) -> list[Process]:
    return [process for process in sheet.plant.rows if "mining" in process.stages and process.stage not in MINE_STAGES]


def _is_bought(sheet: Flowsheet, row: Flow) -> bool:
    return sheet.links[row].end not in sheet.streams


def _mills(sheet: Flowsheet, row: Flow) -> dict[Process, float]:
    """The mines and mills that supply a row, each with its part of the supply."""
    stream = sheet.streams[sheet.links[row].end]
    parts: dict[Process, float] = {}
    for made in stream.made if stream.end.kind == "product" else ():
        if (process := sheet.plant.process_of[made]).stage in MINE_STAGES:
            parts[process] = parts.get(process, 0) + stream.dry([made])
    whole = stream.dry(stream.made) if parts else 0
    return {process: part / whole for process, part in parts.items()}


def _origins(sheet: Flowsheet, row: Flow, metal: str, passed: frozenset[Process]) -> dict[str, float]:
    """The parts of a row's metal by origin. A mill passes on the origins of its own feed, such as bought slag."""
    if _is_bought(sheet, row):
        return {"primary" if row.role == "resource" else row.origin: 1.0}
    origins: dict[str, float] = {}
    for mill, supplied in _mills(sheet, row).items():
        if mill in passed:
            continue
        fed: dict[str, float] = {"primary": contained(sheet, sheet.plant.live(mill, "resource"), metal)}
        for feed in sheet.plant.live(mill, "feed"):
            for origin, part in _origins(sheet, feed, metal, passed | {mill}).items():
                fed[origin] = fed.get(origin, 0) + part * contained(sheet, [feed], metal)
        total = sum(fed.values())
        for origin, mass in fed.items() if total else (("primary", 1.0),):
            origins[origin] = origins.get(origin, 0) + supplied * mass / (total or 1)
    return origins
