"""Finding the tables of a mapping in a workbook: sheets, ladders of ages, labelled pieces, then blocks."""
