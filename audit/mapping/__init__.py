"""From a workbook and a mapping file to labelled tables that remember their cells."""
