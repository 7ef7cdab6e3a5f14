"""A projection against its published figures, or against another workbook."""
