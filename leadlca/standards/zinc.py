"""DB15/T 4188.1-2025, the product carbon footprint of zinc ingot."""

from dataclasses import replace

from leadlca.standards import references, topics
from leadlca.standards.forms import CHINESE_GRID, FormProcess, FormRoute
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
from leadlca.standards.topics import Topic
from leadlca.study.settings import GOAL_KEYS, ORIGIN_KEYS
from leadlca.study.vocabulary import MINE_STAGES
from leadlca.text import Text, in_context

_ACQUISITION = Text("acquisition")

_REQUIREMENTS = Requirements(
    citation=Text("DB15/T 4188.1"),
    rules={
        "product/metal": shall("5.2"),
        "description": shall("4, 5.1, 6.3 and 10"),
        "boundary/steps": shall("5.3.1"),
        "boundary/energy": shall("5.3.2.3"),
        "boundary/transport": shall("5.3.2.2"),
        "boundary/excluded": shall("5.3.2.4"),
        "period": should("7.1.1"),
        "cut-off/share": shall("5.3.4"),
        "plausibility": shall("7.1.2"),
        "metal-balance": should("7.1.2"),
        **dict.fromkeys(OTHER_BALANCES, should("7.1.2")),
        "double-counting": shall("Table 1"),
        "allocation/rule": shall("7.3.2"),
        "allocation/ratio": should("7.3.2"),
        "allocation/acid": should("7.3.3"),
        "prices": shall("7.3.2"),
        "input-streams/recycled": shall("5.3.2.1"),
        "input-streams/share": should("5.3.2.1"),
        "waste-treatment": shall("5.3.2.3"),
        "electricity/tier": shall("7.1.5"),
        "electricity/zero": shall("7.1.5.1"),
        "electricity/scope": shall("7.1.5"),
        "electricity/age": should("6.3"),
        "fuel-factors": shall("6.2"),
        "gwp": shall("8.1"),
        "data-sources/site": shall("6.2"),
        "data-sources/secondary": shall("6.3"),
        "data-sources/reasons": shall("6.2"),
        "data-quality/dqr": should("Annex B"),
        "data-quality/fit": should("7.2.2"),
        "data-sources/primary": should("6.2"),
        "uncertainty": shall("9"),
    },
    attestations={
        "product standard": shall("5.2"),
        "complete inventory": shall("7.1.3"),
        "supplier allocation": shall("5.3.2.1"),
        "co-product sales": shall("7.3.2"),
        "no workshop data": should("7.3.3"),
        "electricity hierarchy": shall("7.1.5.3"),
        "electricity contracts": shall("7.1.5.3"),
        "direct line": shall("7.1.5.2"),
        "data management": shall("6.4 and 7.1.2"),
        "meters": shall("7.1.2"),
        "databases": shall("7.2"),
    },
    routes=(
        Route(Text("primary"), ("mining", "beneficiation", "smelting", "casting"), needs_ore=True),
        Route(Text("secondary"), ("collection", "smelting", "casting")),
    ),
    included=(*topics.ON_ANY_SITE, topics.SITE_VEHICLES),
    included_if_reduced=(
        Topic(Text("limestone and fluxes"), "limestone|flux(?:es)?|silica", "石灰石|造渣剂|熔剂|石英"),
        topics.MAINTENANCE,
        topics.INDUSTRIAL_GASES,
    ),
    included_if_leached=(
        Topic(Text("fluorosilicic acid"), "fluo(?:ro)?silicic", "硅氟酸|氟硅酸"),
        Topic(Text("zinc dust"), "zinc (?:dust|powder)", "锌粉"),
        Topic(Text("extractants"), "extractant", "萃取剂"),
        Topic(Text("electrodes"), "electrode|anode(?! slime)|cathode (?:sheet|plate)", "极板|铅板|铝板"),
    ),
    excluded=(
        topics.CAPITAL_GOODS,
        topics.AMENITIES,
        topics.STAFF,
        topics.RESEARCH,
        topics.LAND_USE,
        topics.DOWNSTREAM,
    ),
    period=DataPeriod(calendar=True),
    cut_off=CutOff(),
    economic_needs_ratio=True,
    texts=(*GOAL_KEYS, "disclosure", *ORIGIN_KEYS),
)

_PRIMARY_FORM = FormRoute(
    label=Text("zinc by roasting, leaching and electrowinning"),
    form=Text("Annex C"),
    product="zinc ingot",
    assays=("Zn %", "Pb %", "S %"),
    transported=("zinc concentrate", "leach residue"),
    country="CN",
    datasets=CHINESE_GRID,
    processes=(
        FormProcess(
            Text("roaster"),
            "smelting",
            "zinc concentrate, dross",
            "bituminous coal, diesel, electricity, industrial water, calcine, roaster gas, waste-heat steam, "
            "waste-heat power, electricity: waste-heat power, waste heat sold, particulates, CO2",
        ),
        FormProcess(
            Text("acid plant"),
            "acid plant",
            "roaster gas",
            "quicklime, electricity, industrial water, product acid, SO2, waste water",
        ),
        FormProcess(
            Text("leaching and electrowinning"),
            "refining",
            "calcine, secondary zinc oxide",
            "sulphuric acid, zinc dust, flocculant, extractant, lead anodes, aluminium cathode sheets, electricity, "
            "heat, steam, heat: waste-heat steam, tap water, cathode zinc, slag sold, leach residue, waste water",
        ),
        FormProcess(
            Text("melting and casting"),
            "casting",
            "cathode zinc",
            "aluminium, natural gas, electricity, zinc ingot, dross",
        ),
    ),
)
_SECONDARY_FORM = replace(
    _PRIMARY_FORM,
    label=Text("zinc from secondary materials"),
    transported=("zinc-bearing parts", "leach residue"),
    processes=(
        FormProcess(
            in_context("of batteries", "recovery"),
            "collection+preparation",
            "zinc-bearing parts",
            "diesel, electricity, tap water, recovered zinc feed, solid waste, waste water",
        ),
        FormProcess(
            Text("fuming kiln"),
            "smelting",
            "recovered zinc feed, dross",
            "coke, limestone, natural gas, electricity, industrial water, zinc oxide fume, waste-heat steam, "
            "waste-heat power, electricity: waste-heat power, waste heat sold, slag sold, slag landfilled, "
            "particulates, SO2, CO2",
        ),
        _PRIMARY_FORM.processes[-2]._replace(feed="zinc oxide fume, secondary zinc oxide"),
        _PRIMARY_FORM.processes[-1],
    ),
)


PROFILE = Profile(
    name="zinc",
    title=Text("DB15/T 4188.1-2025, zinc ingot"),
    full_title=Text(
        "DB15/T 4188.1-2025, Technical specification for carbon footprint evaluation of nonferrous metal products "
        "– Part 1: Zinc ingot"
    ),
    references=references.ZINC,
    metal="Zn",
    unit="t CO2e/t",
    scale=1,
    gwp=GWP_SETS["zinc"],
    allocation=AllocationRule("mass", "7.3.2 and 7.3.3"),
    allocation_by_stage=dict.fromkeys(MINE_STAGES, AllocationRule("metal", "7.3.2", economic_if_ratio=True)),
    stages=(
        Bucket("acquisition", _ACQUISITION, stages=MINE_STAGES | {"collection"}),
        Bucket("acquisition", _ACQUISITION, controls={"supplier"}),
        Bucket("acquisition", _ACQUISITION, stages={"preparation"}, works={"scrap"}),
        Bucket("acquisition", _ACQUISITION, kinds={"supply"}, roles={"feed", "material", "carbonate", "reductant"}),
        Bucket(
            "transport",
            in_context("zinc stage", "transport"),
            kinds={"transport"},
            roles={"feed", "material", "carbonate", "fuel", "reductant", "service"},
        ),
        Bucket("production", Text("production")),
    ),
    requirements=_REQUIREMENTS,
    forms={"primary": _PRIMARY_FORM, "secondary": _SECONDARY_FORM},
    outline="zinc",
    based_on=("GB/T 24067",),
    sensitivities={"allocation": "7.3.1", "electricity": "7.1.5.3", "data-quality": "6.4"},
)
