"""Projections made from tables, with no workbook, and the accuracy of any projection."""
