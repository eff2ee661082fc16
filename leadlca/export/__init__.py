"""A solved study as data for others: customers, other LCA programs, and a verifier's spreadsheet."""
