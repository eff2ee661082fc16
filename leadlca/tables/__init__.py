"""Bytes to grids of cells and back. Nothing here knows what a study is."""
