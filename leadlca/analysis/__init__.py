"""Monte Carlo, sensitivity, comparison and averages."""
