"""The plant as a graph: links, credits and splits, and the amounts on them. No Brightway here."""
