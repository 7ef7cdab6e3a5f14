"""A finding's place by its labels, so that it outlives an inserted row."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from audit.checks.formulas.layout import Typed
from audit.checks.formulas.survey import Survey
from audit.workbook.address import Box
from audit.workbook.model import Sheet


class Namer:
    def __init__(self, survey: Survey, sheet: Sheet) -> None:
        self._survey = survey
        self._sheet = sheet

    def where(self, box: Box) -> str:
        """`75-79, Adams County to Williams County`."""
        first, last = (self._survey.labels(self._sheet, corner) for corner in (box[:2], box[2:]))
        spans = [" to ".join(dict.fromkeys(filter(None, ends))) for ends in zip(first, last, strict=True)]
        return ", ".join(dict.fromkeys(filter(None, spans)))

    def key(self, box: Box) -> str:
        """Tells apart the tables of men and of women, though their labels are the same."""
        headings = [self._survey.labels(self._sheet, (box.top, at))[1] for at in range(1, box.left + 1)]
        repeats = headings.count(headings[-1]) if headings[-1] else 0
        return f"{self._sheet.name}|{self.where(box)}|{self._rows.get(box.top)}|{repeats}"

    @cached_property
    def _rows(self) -> dict[int, tuple[tuple[object, ...], int]]:
        """Each row's first labels, or else its first number (an age, say), and how many rows had them."""
        names: dict[int, tuple[tuple[object, ...], int]] = {}
        seen: Counter[tuple[object, ...]] = Counter()
        sheet = self._sheet
        for band in self._survey.layouts[sheet].rows:
            columns = range(band.runs[0].start, band.runs[0].start + 1)
            if texts := [run for run in band.runs[:2] if run.content is Typed.TEXT]:
                columns = range(texts[0].start, texts[0].stop + 1)
            for row in range(band.first, band.last + 1):
                cells = (((row, at), sheet.values.get((row, at))) for at in columns)
                name = tuple(
                    value for at, value in cells if isinstance(value, str) or at not in sheet.formulas
                )
                seen[name] += 1
                names[row] = name, seen[name] if name else 0
        return names
