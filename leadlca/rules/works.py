"""The works after mine and mill: its metal, the route of its feed, and what each step does to its charge.

Where the rows leave that open, the reading is the one that needs the least carbon and heat.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from leadlca.findings import Cell
from leadlca.flowsheet.recycled import recycled_content
from leadlca.rules.contents import energy_rows, kwh_in, kwh_of
from leadlca.rules.metals import SULPHUR, Metal, PublishedRange, UsualRange, metals, route_range, usual_range
from leadlca.rules.slips import amounts
from leadlca.rules.system import ProductSystem, is_energy_output, is_metallic, is_residue, metal_named
from leadlca.standards import topics
from leadlca.standards.topics import Topic
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import MINE_STAGES, RECYCLED_ORIGINS
from leadlca.text import NO_TEXT

_COMPOUND = Topic(
    NO_TEXT,
    r"\w*oxide|litharge|sinter|calcined?|roasted|slag|fume|residue|solution|liquor|sulphate|carbonate|"
    r"(?:flue|eaf|furnace|steel|mill) dust",
    "氧化|烧结|焙|炉渣|铅渣|还原渣|浸出渣|烟尘|烟灰|除尘灰|溶液|新液|浸出液|硫酸",
)
_HOLDS_METAL = Topic(
    NO_TEXT,
    "scrap|dross(?:es)?|skimming|ash|solder|alloy|grid|plate|hardhead|metal(?:lic)?|anode|cathode|blue powder",
    "浮渣|锌灰|锌渣|锡渣|焊|合金|栅|屑|硬头|阳极|阴极|残极|蓝粉|废[铅锌锡]",
)
_PASTE = Topic(NO_TEXT, "paste", "铅膏|铅泥")
_FUME = Topic(NO_TEXT, r"\w*oxide|fume|dust", "氧化锌|烟尘|烟灰")
_COMBINED = {"paste": 0.9, "batteries": 0.4}  # of their lead; ours, and on the low side
SULPHUR_IN_CONCENTRATE = 0.33  # where it is not assayed: that of pure ZnS
_RICH_SLAG, _RICH_FUME, _ENRICHMENT = 0.2, 0.3, 1.6
_CRUDE, _PURE = 0.995, 0.9995


def works_of(system: ProductSystem) -> "Works":
    return system.once(Works)


class Works:
    def __init__(self, system: ProductSystem) -> None:
        self.system, self.metal, self.plant = system, system.metal, system.plant
        # Boilers and power stations are left out: their output counts as used.
        self.processes = [
            process
            for process in system.chain
            if self.plant.host[process].stage not in MINE_STAGES and not self._is_power_station(process)
        ]
        self.smelts = any("smelting" in process.stages for process in self.processes)

    def _is_power_station(self, process: Process) -> bool:
        gives = any(is_energy_output(self.system, row) for row in self.plant.live(process))
        return gives and process.stage == "utilities" and not self.plant.live(process, "feed")

    def rows(self, *roles: str) -> list[Flow]:
        return self.system.rows_of(self.processes, *roles)

    @cached_property
    def steps(self) -> list["Step"]:
        steps = (Step(self.system, process) for process in self.processes)
        return [step for step in steps if step.handled and (step.energy or not step.buys_service)]

    @cached_property
    def mines(self) -> list["Step"]:
        steps = (Step(self.system, process) for process in self.system.chain if process.stage in MINE_STAGES)
        return [step for step in steps if step.handled and not step.buys_service]

    @cached_property
    def site_kwh(self) -> float:
        """The power that is booked on the utilities, for any step to use."""
        utilities = (process for process in self.system.chain if process.stage == "utilities")
        return kwh_in(self.system, self.system.rows_of(utilities, "electricity"))

    @cached_property
    def kwh(self) -> float:
        return kwh_in(self.system, self.rows("electricity"))

    @cached_property
    def made(self) -> float:
        """Tonnes of the study's metal in the ingots and alloys that leave the works."""
        return self.made_of(self.metal)

    def made_of(self, metal: str) -> float:
        system, inside, tonnes = self.system, set(self.processes), 0.0
        for stream in (stream for stream in system.sheet.streams.values() if stream.node.kind == "product"):
            declared = stream.node.name == self.plant.declared and metal == self.metal
            rows = [row for row in stream.made if self.plant.process_of[row] in inside]
            held = system.tonnes_of([row for row in rows if row.assays.get(metal, 0) > 0.5], metal)
            held += system.mass(row for row in rows if declared and metal not in row.assays)
            used = stream.dry(row for row in stream.used if self.plant.process_of[row] in inside)
            if held and (declared or any(is_metallic(row, metal) for row in rows) or not used):
                tonnes += held * max(0.0, 1 - used / stream.dry(stream.made))
        return tonnes

    @cached_property
    def feed(self) -> Mapping[Flow, float]:
        """The feed that enters the works, each row with its share of the metal; of the mass, if an assay is missing."""
        system, inside = self.system, set(self.processes)

        def enters(row: Flow) -> bool:
            stream = system.stream(row)
            return stream is None or any(self.plant.process_of[made] not in inside for made in stream.made)

        rows = [*filter(enters, self.rows("feed")), *(row for row in self.rows("resource") if self.metal in row.assays)]
        by_metal = {row: system.tonnes_of([row], self.metal) for row in rows}
        unassayed = {row: system.tonnes(row) or 0 for row in rows if self.metal not in row.assays}
        if (whole := sum(unassayed.values())) and (rest := self.made - sum(by_metal.values())) > 0:
            by_metal |= {row: rest * tonnes / whole for row, tonnes in unassayed.items()}
        total = sum(by_metal.values())
        return {row: tonnes / total for row, tonnes in by_metal.items() if tonnes}

    @cached_property
    def routes(self) -> Mapping[str, float]:
        """The shares of the metal that come as `ore`, as `scrap` that needs smelting, and as `metal`."""
        shares: dict[str, float] = defaultdict(float)
        for row, share in self.feed.items():
            unassayed = self.metal not in row.assays
            if (is_metallic(row, self.metal) and row.role == "feed") or (unassayed and not self.smelts):
                shares["metal"] += share
            elif row.origin not in RECYCLED_ORIGINS or topics.is_concentrate(row):
                shares["ore"] += share
            else:
                shares["metal" if unassayed and not topics.BATTERIES.named_in(row.name) else "scrap"] += share
        return dict(shares) or {"unknown" if self.smelts else "metal": 1.0}

    @cached_property
    def published(self) -> PublishedRange | None:
        """None unless the product is the metal itself."""
        system = self.system
        assays = [row.assays[self.metal] for row in system.product_rows if self.metal in row.assays]
        if not self.made or self.plant.metal_of(system.sheet.product) != self.metal or min(assays, default=1) < 0.8:
            return None
        quantity, routes = "direct CO2", self.routes
        recycled = sum(share for row, share in self.feed.items() if row.origin in RECYCLED_ORIGINS)
        if system.sheet.suppliers and (content := recycled_content(system.sheet)) is not None:
            recycled = content  # a supplier's study tells what its metal was made from
        if not system.profile.gate_to_gate:
            quantity = "footprint"
            routes = {"primary": 1 - recycled, "secondary": recycled} if self.feed else {"unknown": 1.0}
        usual = usual_range(self.metal, routes, "plant", quantity)
        if usual is None:
            return None
        # The published recyclers smelt; metal that is only remelted may carry next to nothing.
        remelted = min(recycled, self.routes.get("metal", 0))
        usual = replace(usual, least=usual.least * (1 - remelted))
        return PublishedRange(quantity, usual, recycled if self.feed else None)


def _combined_share(row: Flow) -> float:
    """The share of a feed's metal that is surely a compound."""
    if _PASTE.named_in(row.name):
        return _COMBINED["paste"]
    if _is_metal(row) or (_HOLDS_METAL.named_in(row.name) and not topics.BATTERIES.named_in(row.name)):
        return 0.0
    if topics.BATTERIES.named_in(row.name):
        return _COMBINED["batteries"]
    is_poor = row.main_metal is not None and (row.origin == "primary" or row.assays[row.main_metal] < 0.5)
    return float(_COMPOUND.named_in(row.name) or topics.is_concentrate(row) or is_poor)


def _is_metal(row: Flow) -> bool:
    is_rich = sum(row.assays.get(symbol, 0) for symbol in metals()) >= 0.85
    return is_rich and not (_COMPOUND.named_in(row.name) or topics.DROSS.named_in(row.name))


def plating_range(metal: Metal) -> UsualRange | None:
    """None unless a metal is commonly plated."""
    return route_range(metal.symbol, "any", "electrowinning", "power")


class Step:
    """One process, with the tonnes of each metal that it treats."""

    def __init__(self, system: ProductSystem, process: Process) -> None:
        self.system, self.process = system, process
        self.feed = system.rows_of([process], "feed", "treatment")
        self.outputs = system.rows_of([process], "product", "internal", "credit")
        self.energy = energy_rows(system, [process])
        self.power = [row for row in self.energy if row.role == "electricity"]
        self.handled = system.mass(self.feed) or system.mass(row for row in self.outputs if row.role != "internal")
        self.buys_service = bool(system.plant.live(process, "service"))  # so it may stand whole in a data set
        self.title = f"{process.name} {process.description}"
        self._words = (self.title, *(row.name for row in self.outputs))

    def maker_of(self, row: Flow) -> Process | None:
        stream = self.system.stream(row)
        return self.system.process_of[stream.made[0]] if stream and stream.made else None

    def stake_of_co2(self, tonnes: float) -> float:
        return max((self.system.stake_of_co2(row, tonnes) for row in self.feed or self.outputs), default=0.0)

    def stake_of_power(self, kwh: float) -> float | None:
        """At the mean factor of the power that the plant buys."""
        system, bought = self.system, self.system.bought("electricity")
        carried = sum(kwh_of(system, row) * system.carried(row) for row in bought)
        return self.stake_of_co2(kwh * sum(map(system.value_of, bought)) / carried / 1000) if carried else None

    def where(self, rows: Iterable[Flow]) -> tuple[Cell, ...]:
        """The amounts of some rows, and then the process, as a row may be missing."""
        return (*amounts(rows), self.process.cell("name"))

    @cached_property
    def is_wet(self) -> bool:
        """By a name; or, for a metal that is commonly plated, because the works has the power to plate it."""
        if any(topic.named_in(words) for topic in (topics.LEACHING, topics.ELECTROWINNING) for words in self._words):
            return True
        return not topics.HOT.named_in(self.title) and any(
            plating_range(metal) and works_of(self.system).kwh >= metal.plating * tonnes
            for metal, tonnes in self.reduced.items()
            if tonnes > sum(self.reduced.values()) / 2
        )

    @property
    def has_cells(self) -> bool:
        return self.is_wet and any(map(topics.ELECTROWINNING.named_in, self._words))

    @property
    def is_hot(self) -> bool:
        return not self.is_wet and ("smelting" in self.process.stages or topics.HOT.named_in(self.title))

    @property
    def is_furnace(self) -> bool:
        """Whether it roasts, reduces or fumes, and does not merely melt."""
        return not self.is_wet and bool(self.reduced or self.fumed or (self.is_hot and self.sulphur))

    def sulphide_sulphur(self, row: Flow) -> float:
        """Tonnes. Paste holds its sulphur as sulphate, which gives no heat."""
        if topics.BATTERIES.named_in(row.name) or _is_metal(row):
            return 0.0
        is_blend = self.maker_of(row) and any(map(topics.is_concentrate, works_of(self.system).feed))
        is_raw = (topics.is_concentrate(row) or is_blend) and not _COMPOUND.named_in(row.name)
        may_be_sulphide = is_raw and row.main_metal != "Sn" and not _HOLDS_METAL.named_in(row.name)
        return self.system.dry_mass([row]) * row.assays.get("S", SULPHUR_IN_CONCENTRATE if may_be_sulphide else 0)

    @cached_property
    def sulphur(self) -> float:
        return sum(map(self.sulphide_sulphur, self.feed))

    def _most(self, row: Flow, metal: Metal) -> float:
        """The most of a metal that an input can hold, in t."""
        room = max(0.0, 1 - sum(row.assays.values())) if row.role != "material" else metal_named(row) == metal.symbol
        return self.system.dry_mass([row]) * row.assays.get(metal.symbol, room)

    def _as_metal(self, metal: Metal) -> float:
        """Tonnes that leave as metal."""
        system, tonnes = self.system, 0.0
        for row in self.outputs:
            is_named = row in system.product_rows or topics.BULLION.named_in(row.name)
            is_own = metal.symbol == system.plant.metal_of(row.name) and not _COMPOUND.named_in(row.name)
            if _is_metal(row) or (is_named and is_own and not row.main_metal):
                tonnes += system.dry_mass([row]) * row.assays.get(metal.symbol, not row.main_metal)
        return tonnes

    @cached_property
    def metal_made(self) -> dict[Metal, float]:
        return {metal: self._as_metal(metal) for metal in metals().values()}

    @cached_property
    def reduced(self) -> dict[Metal, float]:
        """Tonnes won from compounds, where that is over a tenth of the metal that the step gives."""
        inputs = [*self.feed, *self.system.rows_of([self.process], "material")]
        given, found = self.metal_made, {}
        for metal, tonnes in given.items() if self.feed or "smelting" in self.process.stages else ():
            # A metal that is plated from solution was dissolved, whatever it came as.
            dissolved = plating_range(metal) and any(map(topics.ELECTROWINNING.named_in, self._words))
            kept = [row for row in inputs if not (dissolved and row.main_metal and not _is_metal(row))]
            free = sum(self._most(row, metal) * (1 - _combined_share(row)) for row in kept)
            if (rest := tonnes - free - self._self_reduced(metal, tonnes - free)) > sum(given.values()) / 10:
                found[metal] = rest
        # A breaker only sorts out the metal that was there.
        is_named = "smelting" in self.process.stages or topics.ELECTROWINNING.named_in(self.title)
        return found if is_named or self.process.stage in ("smelting", "refining", "casting") else {}

    def _self_reduced(self, metal: Metal, won: float) -> float:
        """PbS + O2 -> Pb + SO2. A step that passes on a rich slag leaves all reduction to the next."""
        as_sulphide = sum(
            min(self._most(row, metal), self.sulphide_sulphur(row) * metal.molar_mass / SULPHUR) for row in self.feed
        )
        slags = (row for row in self.outputs if is_residue(row) and not topics.DROSS.named_in(row.name))
        if metal.from_sulphide and as_sulphide and any(row.assays.get(metal.symbol, 0) >= _RICH_SLAG for row in slags):
            return max(won, 0)
        return metal.from_sulphide * max(0.0, min(as_sulphide, won) if self.feed else won)

    @cached_property
    def fumed(self) -> dict[Metal, float]:
        """Tonnes that are reduced, boiled off a poor feed and burned to an oxide again."""
        found, whole = {}, self.system.dry_mass(self.feed)
        for metal in (metal for metal in metals().values() if metal.boiling and whole and self.is_hot):
            grade = max(_RICH_FUME, _ENRICHMENT * sum(self._most(row, metal) for row in self.feed) / whole)
            fumes = [row for row in self.outputs if _FUME.named_in(row.name) and not _is_metal(row)]
            given, returned = (
                sum(self._most(row, metal) for row in rows if row.assays.get(metal.symbol, 0) >= grade)
                for rows in (fumes, self.feed)
            )
            if given > returned:
                found[metal] = given - returned
        return found

    @cached_property
    def won(self) -> dict[Metal, float]:
        """Tonnes that are reduced, to stay metal or not."""
        return {metal: self.reduced.get(metal, 0) + self.fumed.get(metal, 0) for metal in self.reduced | self.fumed}

    @cached_property
    def distilled(self) -> dict[Metal, float]:
        """Without cells, only boiling makes a crude volatile metal pure."""
        found = {}
        for metal in (metal for metal in metals().values() if metal.boiling and not self.is_wet):
            crude = [row for row in self.feed if is_metallic(row, metal.symbol) and row.assays[metal.symbol] < _CRUDE]
            pure = [row for row in self.outputs if row.assays.get(metal.symbol, 0) >= _PURE]
            others = sum(self._most(row, metal) for row in self.feed if row not in crude)
            if crude and (tonnes := sum(self._most(row, metal) for row in pure) - others) > 0:
                found[metal] = tonnes
        return found

    def is_cold(self, row: Flow) -> bool:
        """What comes from another furnace or kettle may come molten."""
        maker = self.maker_of(row)
        is_solid = topics.ELECTROWINNING.named_in(row.name) or topics.BATTERIES.named_in(row.name) or row.moisture
        return maker is None or bool(is_solid) or maker.stages in (("preparation",), ("collection", "preparation"))
