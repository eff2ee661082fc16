"""The draft SAC/TC 243 standard on the product carbon footprint of tin ingot."""

from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import AllocationRule, Profile
from leadlca.study.vocabulary import MINE_STAGES
from leadlca.text import Text

PROFILE = Profile(
    name="tin",
    title=Text("SAC/TC 243 tin ingot (draft standard)", "SAC/TC 243 锡锭（标准草案）"),
    metal="Sn",
    unit="kg CO2e/t",
    scale=1000,
    gwp=GWP_SETS["tin"],
    allocation=AllocationRule("mass", "Tin draft D.3"),
    allocation_by_stage=dict.fromkeys(MINE_STAGES, AllocationRule("metal", "Tin draft D.2", economic_if_ratio=True)),
)
