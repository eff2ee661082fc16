"""The International Lead Association's guidance on the product carbon footprint of lead, version 1.0."""

from leadlca.standards import references, topics
from leadlca.standards.forms import WASTE_HEAT, FormProcess, FormRoute
from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import (
    BY_SCOPE,
    OTHER_BALANCES,
    AllocationRule,
    Bucket,
    CutOff,
    FeedClass,
    Profile,
    Purity,
    Requirements,
    Route,
    shall,
    should,
)
from leadlca.standards.topics import Topic
from leadlca.study.vocabulary import MINE_STAGES, RECYCLED_ORIGINS
from leadlca.text import Text, in_context

_TABLES = "Tables 7 and 8"
_METALLURGY = ("smelting", "refining", "casting")
_SCRAP = Topic(
    Text("end-of-life or other scrap"),
    "scrap|batter(?:y|ie)|paste|grid|wheel (?:weight|balance)|pipe|solder|sheet|offcut",
    "电池|铅膏|废铅|废料|板栅|铅栅|焊料|边角",
)

_REQUIREMENTS = Requirements(
    citation=Text("ILA"),
    rules={
        "product/metal": shall("2"),
        "boundary/steps": shall("4"),
        "boundary/energy": shall("Table 2"),
        "boundary/transport": shall("Tables 3 and 4"),
        "boundary/excluded": shall("Tables 3 and 4"),
        "period": shall("4"),
        "validity": should("6"),
        "cut-off/share": shall("4"),
        "plausibility": shall("Table 2"),
        "metal-balance": shall("Table 2"),
        **dict.fromkeys(OTHER_BALANCES, should("Table 2")),
        "double-counting": shall("Table 2"),
        "allocation/rule": shall("7.1"),
        "allocation/ratio": should("7.1"),
        "allocation/avoidable": should("Tables 7 and 8"),
        "prices": should("7.1"),
        "input-streams/listed": shall("Annex A"),
        "input-streams/share": should("Annex A"),
        "waste-treatment": shall("7.1"),
        "electricity/tier": shall("7.2"),
        "electricity/zero": shall("7.2"),
        "electricity/scope": shall("Table 6"),
        "electricity/age": should("7.4"),
        "fuel-factors": shall("7.3"),
        "gwp": should("5.1"),
        "data-sources/secondary": shall("7.4"),
        "data-quality/fit": should("7.4"),
        "data-sources/primary": should("7.5"),
        "description": shall("7.5"),
    },
    attestations={
        "complete inventory": shall("Tables 2, 3 and 4"),
        "no significant change": should("6"),
        "input streams": shall("Annex A"),
        "landfill gas": shall("7.1"),
        "electricity hierarchy": shall("7.2"),
        "electricity contracts": shall("7.2"),
        "direct line": shall("7.2"),
        "certificate": shall("7.5"),
    },
    routes=(
        Route(Text("primary"), ("mining", "beneficiation", *_METALLURGY, "acid plant"), needs_ore=True),
        Route(Text("secondary"), ("collection", "preparation", *_METALLURGY)),
    ),
    purity=Purity(99.97, inclusive=False),
    included=(
        topics.AUXILIARIES,
        topics.INDUSTRIAL_GASES,
        topics.WATER,
        topics.WASTEWATER,
        topics.WASTES,
        topics.SITE_VEHICLES,
    ),
    excluded=(topics.CAPITAL_GOODS, topics.PACKAGING, topics.STAFF, topics.DOWNSTREAM, topics.MINE_DRAINAGE),
    valid_years=5,
    cut_off=CutOff(total=0.03),
    feed_classes=(
        FeedClass(Topic(Text("leach residue"), "leach(?:ing)? residue", "浸出渣|铅银渣"), burdened=True),
        FeedClass(topics.DROSS, burdened=True),
        FeedClass(topics.SLAG, burdened=True),
        FeedClass(topics.BULLION, burdened=True),
        FeedClass(Topic(Text("filter dust"), "dust", "烟尘|烟灰|除尘灰"), burdened=False),
        FeedClass(_SCRAP, burdened=False),
    ),
    prefers_measured_carbon=False,
    texts=("valid_until",),
)

_OUTPUTS = "slag sold, slag landfilled, waste for recovery, waste water, CO2, SF6"
_REFINING = "antimony, caustic soda, natural gas, electricity, molten refined lead, dross"
_CASTING = FormProcess(
    Text("casting"), "casting", "molten refined lead", "natural gas, electricity, tap water, refined lead"
)
_FORMS = {
    "primary": FormRoute(
        label=Text("primary lead, from ore"),
        form=Text("Table 2"),
        product="refined lead",
        assays=("Pb %", "Zn %", "Cu %", "S %", "Ag g/t", "Au g/t"),
        transported=("lead concentrate", "coke"),
        processes=(
            FormProcess(Text("mine"), "mining", "", "explosives, diesel, electricity, ore, waste rock"),
            FormProcess(
                Text("concentrator"),
                "beneficiation",
                "ore",
                "steel balls, flotation reagents, tap water, electricity, own lead concentrate, "
                "own zinc concentrate, tailings",
            ),
            FormProcess(
                Text("smelter"),
                "smelting+acid plant",
                "own lead concentrate, lead concentrate, battery paste, dross",
                "coke, limestone, oxygen, tap water, natural gas, diesel, electricity, heat, lead bullion, "
                f"copper matte, {WASTE_HEAT}, waste heat sold, acid sold, {_OUTPUTS}",
            ),
            FormProcess(Text("refinery"), "refining", "lead bullion", f"zinc dust, {_REFINING}, doré"),
            _CASTING,
        ),
    ),
    "secondary": FormRoute(
        label=Text("secondary lead, from batteries and scrap"),
        form=Text("Table 2"),
        product="refined lead",
        assays=("Pb %", "Sb %", "S %"),
        transported=("spent batteries", "lead scrap"),
        processes=(
            FormProcess(Text("collection"), "collection", "spent batteries", "diesel, collected batteries"),
            FormProcess(
                Text("battery breaker"),
                "preparation",
                "collected batteries",
                "soda ash, tap water, electricity, paste and grids, polypropylene chips, solid waste",
            ),
            FormProcess(
                Text("smelter"),
                "smelting",
                "paste and grids, lead scrap, dross",
                "anthracite, soda ash, iron scrap, oxygen, natural gas, diesel, electricity, heat, lead bullion, "
                f"{WASTE_HEAT}, waste heat sold, acid sold, {_OUTPUTS}",
            ),
            FormProcess(Text("refinery"), "refining", "lead bullion", _REFINING),
            _CASTING,
        ),
    ),
}


PROFILE = Profile(
    name="ila",
    title=Text("ILA lead PCF guidance v1.0"),
    full_title=Text(
        "Lead Product Carbon Footprint: Technical Guidance on Product Carbon Footprint Calculation for Primary "
        "and Secondary Lead Production, version 1.0 (International Lead Association, 2026)"
    ),
    references=references.ILA,
    metal="Pb",
    unit="kg CO2e/kg",
    scale=1,
    gwp=GWP_SETS["ila"],
    fuel_sets=("IPCC 2006",),
    free_origins=RECYCLED_ORIGINS,
    allocation=AllocationRule("mass", _TABLES, economic_if_precious=True, economic_if_ratio=True, needs_ratio=True),
    allocation_by_stage={
        **dict.fromkeys(MINE_STAGES, AllocationRule("metal", "Table 7")),
        "smelting": AllocationRule("metal", _TABLES, economic_if_precious=True),
    },
    classes=(
        Bucket(
            "scope1 fuels", Text("scope 1: fuels"), in_context("scope 1", "fuels"), scopes={"scope1"}, roles={"fuel"}
        ),
        Bucket(
            "scope1 reductants", Text("scope 1: reductants"), Text("reductants"), scopes={"scope1"}, roles={"reductant"}
        ),
        Bucket(
            "scope1 process",
            Text("scope 1: process and measured gases"),
            Text("process and measured gases"),
            scopes={"scope1"},
        ),
        *BY_SCOPE[1:],
    ),
    requirements=_REQUIREMENTS,
    forms=_FORMS,
    outline="ila",
    based_on=("ISO 14067",),
    sensitivities={"allocation": "7.1", "electricity": "7.2", "credits": "7.5"},
)
