"""DB15/T 4188.1-2025, the product carbon footprint of zinc ingot."""

from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import AllocationRule, Bucket, Profile
from leadlca.study.vocabulary import MINE_STAGES
from leadlca.text import Text

_ACQUISITION = Text("acquisition", "原辅料获取")
_PRODUCTION = Text("production", "生产")

PROFILE = Profile(
    name="zinc",
    title=Text("DB15/T 4188.1-2025, zinc ingot", "DB15/T 4188.1-2025 锌锭"),
    metal="Zn",
    unit="t CO2e/t",
    scale=1,
    gwp=GWP_SETS["zinc"],
    allocation=AllocationRule("mass", "DB15/T 4188.1 7.3.3"),
    allocation_by_stage=dict.fromkeys(
        MINE_STAGES, AllocationRule("metal", "DB15/T 4188.1 7.3.2", economic_if_ratio=True)
    ),
    stages=(
        Bucket("acquisition", _ACQUISITION, stages=MINE_STAGES | {"collection"}),
        Bucket("acquisition", _ACQUISITION, kinds={"supply"}, roles={"feed", "material", "carbonate"}),
        Bucket(
            "transport",
            Text("transport", "原辅料运输"),
            kinds={"transport"},
            roles={"feed", "material", "carbonate", "fuel", "reductant"},
        ),
        Bucket("production", _PRODUCTION),
    ),
)
