"""From two versions of a workbook to the edits between them and their effects."""
