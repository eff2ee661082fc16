"""Blank and filled data-collection workbooks, and conversion between folder and workbook."""
