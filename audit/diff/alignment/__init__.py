"""Which sheet, row, column and cell of the old version became which of the new."""
