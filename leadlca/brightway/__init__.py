"""Everything that touches Brightway. No other package imports `bw2*`."""
