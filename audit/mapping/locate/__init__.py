"""Finding the tables of a mapping in a workbook.

A `Page` is a sheet. Each `Ladder` on it, a run of age groups, carries a `Panel`: a table with its headings.
The `Roster` reads headings as areas. `search` cuts the panels into `Piece`s, the figures for one role, time
and sex; `rivals` keeps one piece for each figure; and `bind` assembles the pieces into blocks.
"""
