"""Look at the matrices behind a footprint, and solve them yourself."""

import numpy as np

import leadlca

result = leadlca.calculate("secondary-lead")

# Products are rows and activities columns. Inputs are negative; a credit is positive, like an output.
technosphere = result.technosphere
column = technosphere.xs(result.product, level="product", axis="columns").iloc[:, 0]
print(column[column != 0].to_string())

# `result.lca` is bw2calc's own object: score = c B A^-1 f.
lca = result.lca
supply = np.linalg.solve(lca.technosphere_matrix.toarray(), lca.demand_array)
score = (lca.characterization_matrix @ lca.biosphere_matrix @ supply).sum()
print(f"\nNumPy {score:.6f}, leadlca {result.footprint:.6f} {result.unit}")
