"""The International Lead Association's guidance on the product carbon footprint of lead, version 1.0."""

from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import AllocationRule, Profile
from leadlca.study.vocabulary import MINE_STAGES, RECYCLED_ORIGINS
from leadlca.text import Text

_TABLES = "ILA Tables 7 and 8"

PROFILE = Profile(
    name="ila",
    title=Text("ILA lead PCF guidance v1.0", "ILA 铅产品碳足迹指南 v1.0"),
    metal="Pb",
    unit="kg CO2e/kg",
    scale=1,
    gwp=GWP_SETS["ila"],
    fuel_sets=("IPCC 2006",),
    free_origins=RECYCLED_ORIGINS,
    allocation=AllocationRule("mass", _TABLES, economic_if_precious=True, economic_if_ratio=True, needs_ratio=True),
    allocation_by_stage={
        **dict.fromkeys(MINE_STAGES, AllocationRule("metal", "ILA Table 7")),
        "smelting": AllocationRule("metal", _TABLES, economic_if_precious=True),
    },
)
