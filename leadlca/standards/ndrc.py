"""The NDRC non-ferrous guideline, as Yuguang's 2019 lead ingot report applies it."""

from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import AllocationRule, Profile
from leadlca.text import Text

PROFILE = Profile(
    name="ndrc",
    title=Text("NDRC non-ferrous guideline", "发改委其他有色金属冶炼核算指南"),
    metal="Pb",
    unit="kg CO2/t",
    scale=1000,
    gwp=GWP_SETS["ndrc"],
    allocation=AllocationRule("mass", "Yuguang report 2.2.5"),
    allocation_by_stage={},
    gate_to_gate=True,
    only_co2=True,
)
