"""Cells, formulas, links and recalculation. Knows no demography."""
