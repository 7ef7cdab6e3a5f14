"""Working out a first mapping from a workbook's own labels, figures and formulas."""
