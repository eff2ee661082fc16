"""Many plants at once: here one invented recycler, placed on the grids of several countries."""

import pandas as pd

import leadlca

recycler = leadlca.load("secondary-lead")
plants = {country: recycler.with_settings(country=country, grid=None) for country in ("FR", "DE", "US", "CN", "IN")}

results = {country: leadlca.calculate(plant, electricity="location") for country, plant in plants.items()}
table = pd.DataFrame(
    {country: {**result.scopes, "footprint": result.footprint} for country, result in results.items()}
).T
print(table.round(3).to_string())

average = leadlca.average(plants, electricity="location")
print(f"\nproduction-weighted mean {average.mean:.3f} kg CO2e/kg")
