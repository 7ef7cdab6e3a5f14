"""Projections and rates made from source data, with no workbook."""
