"""Score a plant under a GWP method of your own, made in Brightway like any other.

It works in the Brightway project "leadlca example", which it creates.
"""

import leadlca

PROJECT = "leadlca example"

built = leadlca.build("primary-lead", project=PROJECT, database="primary lead")

# Imported after leadlca has checked that the projects on disk are of the installed generation of Brightway.
import bw2calc  # noqa: E402
import bw2data  # noqa: E402

bw2data.projects.set_current(PROJECT)

# Start from the standard's method, and put in the plant's methane at its AR6 GWP20 of 82.5 (WGI, Table 7.15).
factors = []
for flow, factor in bw2data.Method(built.method).load():
    node = bw2data.get_activity(flow)
    factors.append((node.key, 82.5 if node["name"] == "Methane, fossil" else factor))
method = bw2data.Method(("my methods", "methane over 20 years"))
method.register(unit="kg CO2e")
method.write(factors)

for name in (built.method, method.name):
    lca = bw2calc.LCA({bw2data.get_activity(built.activity): 1}, name)
    lca.lci()
    lca.lcia()
    print(f"bw2calc {lca.score:.6f}  {name}")

# leadlca takes the same method, and keeps its breakdowns.
result = leadlca.calculate("primary-lead", project=PROJECT, method=method.name)
print(f"leadlca {result.footprint:.6f}  scope 1: {result.scopes['scope1']:.6f}")
