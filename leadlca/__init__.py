"""Product carbon footprints of lead, zinc and tin, from a smelter's annual figures."""

__version__ = "0.1.0"
