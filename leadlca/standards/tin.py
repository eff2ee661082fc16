"""The draft SAC/TC 243 standard on the product carbon footprint of tin ingot."""

from leadlca.standards import references, topics
from leadlca.standards.forms import CHINESE_GRID, WASTE_HEAT, FormProcess, FormRoute
from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import (
    OTHER_BALANCES,
    AllocationRule,
    Bucket,
    CutOff,
    DataPeriod,
    Profile,
    Requirements,
    Route,
    shall,
    should,
)
from leadlca.study.settings import GOAL_KEYS, ORIGIN_KEYS
from leadlca.study.vocabulary import MINE_STAGES, RECYCLED_ORIGINS
from leadlca.text import Text, in_context

_CONCENTRATE = Text("concentrate")
_RECYCLED = Text("recycled feed")
_ENERGY = Text("energy production")
_FROM_ORE = ("mining", "beneficiation")
_METALLURGY = ("smelting", "refining", "casting")

_REQUIREMENTS = Requirements(
    citation=Text("Tin draft"),
    rules={
        "product/metal": shall("5.1.2"),
        "product/by-product": shall("1"),
        "description": shall("4, 5.1.1 and 9"),
        "boundary/steps": shall("5.2.3"),
        "boundary/energy": shall("6.1.1.2"),
        "boundary/transport": shall("Table 1"),
        "boundary/excluded": shall("Table 1"),
        "boundary/gases": shall("5.2.2.2"),
        "boundary/maintenance": should("6.3"),
        "transport-method": should("6.1.4.4"),
        "period": shall("6.1.3.1"),
        "validity": shall("7.4"),
        "cut-off/share": shall("5.2.4"),
        "plausibility": shall("6.1.1.3"),
        "metal-balance": shall("6.1.1.3"),
        **dict.fromkeys(OTHER_BALANCES, should("6.1.1.3")),
        "double-counting": shall("Table 3"),
        "allocation/rule": shall("6.2.2"),
        "allocation/ratio": should("6.2.2"),
        "allocation/acid": should("D.3.1"),
        "allocation/rock": should("D.1"),
        "prices": shall("6.2.2"),
        "input-streams/recycled": shall("6.1.3.5 and D.4"),
        "input-streams/share": shall("6.1.3.4.3"),
        "waste-treatment": shall("Table 1"),
        "electricity/tier": shall("6.1.5"),
        "electricity/zero": shall("6.1.5.2"),
        "electricity/scope": shall("6.1.5.1"),
        "electricity/age": should("6.1.2.2"),
        "fuel-factors": shall("6.1.4.3"),
        "gwp": shall("7.1"),
        "data-sources/site": shall("6.1.2.1"),
        "data-sources/secondary": shall("6.1.2.1"),
        "data-sources/reasons": shall("6.1.2.1"),
        "data-quality/grades": should("Annex B"),
        "data-quality/fit": should("6.1.2.2"),
        "data-sources/primary": should("6.1.2.1"),
        "uncertainty": shall("8"),
    },
    attestations={
        "product standard": shall("5.1.2"),
        "complete inventory": shall("Table 1"),
        "short production": shall("6.1.3.1"),
        "no significant change": shall("7.4"),
        "balances": shall("6.1.1.3"),
        "supplier allocation": should("D.4"),
        "co-product sales": shall("6.2.2 and D.1"),
        "no workshop data": should("D.3.1"),
        "electricity hierarchy": shall("6.1.5.4.2"),
        "electricity contracts": shall("6.1.5.4.1"),
        "direct line": shall("6.1.5.3"),
        "data management": should("6.1.2.3"),
        "tracking": shall("7.5"),
        "declaration": should("10"),
    },
    routes=(
        Route(Text("mixed"), (*_FROM_ORE, "collection", *_METALLURGY), needs_ore=True, needs_scrap=True),
        Route(Text("primary"), (*_FROM_ORE, *_METALLURGY), needs_ore=True),
        Route(Text("secondary"), ("collection", *_METALLURGY)),
    ),
    precursors={"mining": Text("tin ore"), "beneficiation": Text("tin concentrate"), "smelting": Text("crude tin")},
    included=(*topics.ON_ANY_SITE, topics.SITE_VEHICLES),
    excluded=(topics.RECOVERY_UNITS, topics.STAFF, topics.CAPITAL_GOODS, topics.DOWNSTREAM),
    period=DataPeriod(short_production=True),
    cut_off=CutOff(),
    economic_needs_ratio=True,
    life_cycle_energy={"electricity", "heat"},
    data_years=6,
    texts=(*GOAL_KEYS, *ORIGIN_KEYS, "missing_data"),
)

_UTILITIES = "diesel, electricity, heat, third-party service"


def _form(label: Text, transported: tuple[str, ...], *processes: FormProcess) -> FormRoute:
    return FormRoute(
        label=label,
        form=Text("Annex C"),
        product="tin ingot",
        assays=("Sn %", "Pb %", "Cu %"),
        transported=transported,
        country="CN",
        datasets=CHINESE_GRID,
        processes=processes,
    )


def _smelter(feed: str) -> FormProcess:
    return FormProcess(
        Text("smelter"),
        "smelting+refining+casting",
        f"{feed}, other tin-bearing feed",
        "silica sand, limestone, refractories, reagents, oxygen, compressed air, coke, bituminous coal, natural gas, "
        f"{_UTILITIES}, {WASTE_HEAT}, tin ingot, smelter co-product, waste heat sold, slag sold, solid waste, "
        "slag tailings, CO2",
    )


_FORMS = {
    "primary": _form(
        Text("tin from ore, by smelting"),
        ("silica sand", "limestone", "bituminous coal"),
        FormProcess(
            Text("mine"), "mining", "", f"explosives, cement, tyres, {_UTILITIES}, ore, overburden, waste rock, CO2"
        ),
        FormProcess(
            Text("concentrator"),
            "beneficiation",
            "ore",
            "steel balls, mill liners, conveyor belts, quicklime, flotation reagents, compressed air, "
            f"{_UTILITIES}, tin concentrate, concentrator co-product, tailings, CO2",
        ),
        _smelter("tin concentrate"),
    ),
    "secondary": _form(
        Text("tin from post-consumer scrap"),
        ("tin-bearing parts",),
        FormProcess(
            Text("recovery"),
            "collection+preparation",
            "tin-bearing parts",
            f"reagents, compressed air, {_UTILITIES}, recovered tin feed, recovery co-product, solid waste, CO2",
        ),
        _smelter("recovered tin feed"),
    ),
    "hydrometallurgical": _form(
        Text("tin by leaching"),
        ("ground tin-bearing feed",),
        FormProcess(
            Text("leaching plant"),
            "smelting+refining+casting",
            "ground tin-bearing feed",
            "sulphur, sulphuric acid, quicklime, limestone, extractant, flocculant, magnesium oxide, reagents, "
            f"natural gas, {_UTILITIES}, tin ingot, smelter co-product, leach residue, CO2",
        ),
    ),
}


PROFILE = Profile(
    name="tin",
    title=Text("SAC/TC 243 tin ingot (draft standard)"),
    full_title=Text(
        "Greenhouse gases – Quantification methods and requirements for the carbon footprint of products – Tin "
        "ingot (draft standard, SAC/TC 243)"
    ),
    references=references.TIN,
    metal="Sn",
    unit="kg CO2e/t",
    scale=1000,
    gwp=GWP_SETS["tin"],
    allocation=AllocationRule("mass", "6.2 and D.3"),
    allocation_by_stage=dict.fromkeys(MINE_STAGES, AllocationRule("metal", "D.2", economic_if_ratio=True)),
    stages=(
        Bucket("mining", Text("mining"), stages={"mining"}),
        Bucket("mining", Text("mining"), stages={"beneficiation"}, kinds={"supply"}, origins={"primary"}),
        Bucket("concentrate", _CONCENTRATE, stages={"beneficiation"}),
        Bucket("concentrate", _CONCENTRATE, kinds={"supply"}, origins={"primary"}),
        Bucket("recycled feed", _RECYCLED, stages={"collection"}),
        Bucket("recycled feed", _RECYCLED, stages={"preparation"}, works={"scrap"}),
        Bucket("recycled feed", _RECYCLED, kinds={"supply"}, origins=RECYCLED_ORIGINS),
        Bucket("smelting", Text("smelting")),
    ),
    classes=(
        Bucket("credits", in_context("tin class", "credits"), kinds={"credit"}),
        Bucket("energy production", _ENERGY, works={"energy"}),
        Bucket("direct", in_context("tin class", "direct"), kinds={"direct"}),
        Bucket("energy production", _ENERGY, kinds={"supply"}, roles={"fuel", "reductant", "electricity", "heat"}),
        Bucket("other indirect", Text("other indirect")),
    ),
    requirements=_REQUIREMENTS,
    forms=_FORMS,
    outline="tin",
    based_on=("GB/T 24067",),
    sensitivities={"allocation": "6.2.1", "electricity": "6.1.5.4.3", "data-quality": "6.1.2.3"},
    tracking_clause="Tin draft 7.5",
)
