"""The description of each result: its blocks, for every surface. `describing.py` finds it."""
