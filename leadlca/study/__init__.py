"""The typed study, its one schema, and reading it from tables."""
