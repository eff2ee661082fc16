"""T/CNIA 0048-2020, the green-design assessment of lead ingot."""

from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import AllocationRule, Profile
from leadlca.text import Text

PROFILE = Profile(
    name="cnia",
    title=Text("T/CNIA 0048-2020, green-design lead ingot", "T/CNIA 0048-2020 绿色设计产品 铅锭"),
    metal="Pb",
    unit="kg CO2e/t",
    scale=1000,
    gwp=GWP_SETS["cnia"],
    allocation=AllocationRule("mass", "T/CNIA 0048 A.3.4"),
    allocation_by_stage={},
    counts_resource_and_waste=True,
)
