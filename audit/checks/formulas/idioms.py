"""The honest reasons that real tables have for breaking a run of one formula."""

from __future__ import annotations

from itertools import pairwise
from math import gcd

from audit.checks.formulas.difference import Difference
from audit.checks.formulas.pattern import SPACER, along
from audit.checks.formulas.setting import OLDEST_AGES, Setting, is_year
from audit.tables.labels import parse_age
from audit.workbook.address import Position
from audit.workbook.formula import Ref

_LABEL_LINES = 12


def lies_between_stripes(setting: Setting) -> bool:
    """Where the formula fills every second or third column, the columns between have other jobs."""
    runs = setting.usual_runs
    if len(runs) < 3 or any(run.length > 1 for run in runs):
        return False
    return (setting.start - runs[0].start) % gcd(*(run.start - runs[0].start for run in runs)) != 0


def ends_the_ages(setting: Setting) -> bool:
    """Whether it lies where one sex's open age group is followed at once by the other's youngest."""
    stop = setting.start + setting.length - 1
    crossing = setting.crossing
    lines = [
        at
        for run in crossing
        if run.start < setting.line
        for at in range(run.start, run.stop + 1)[:_LABEL_LINES]
    ]
    return setting.length <= 3 and any(
        _age(setting, at, line) in OLDEST_AGES
        and _age(setting, at + 1, line) == 0
        and _age(setting, at + 2, line) in (1, 5, 10)
        for line in lines[:_LABEL_LINES]
        for at in range(setting.start - 2, stop + 1)
    )


def _age(setting: Setting, at: int, line: int) -> float | None:
    value = setting.layout.sheet.values.get(setting.cell(at, line))
    if isinstance(value, str):
        return age.first if (age := parse_age(value)) else None
    return value if isinstance(value, float) else None


def is_a_year_heading(setting: Setting) -> bool:
    values = setting.layout.sheet.values
    value, usual = (
        values.get(setting.first),
        setting.survey.number(setting.layout.sheet, setting.model) or 0.0,
    )
    near = (
        setting.model,
        setting.cell(setting.start, setting.line - 1),
        setting.cell(setting.start, setting.line + 1),
    )
    return is_year(value) and (any(is_year(values.get(at)) for at in near) or not 200 < usual < 20_000)


def recurs(setting: Setting) -> bool:
    """Whether the same thing comes back along the line at even steps, as census years do."""
    runs = setting.runs
    starts = {run.start for run in runs if run.content is setting.suspect.found}
    steps = sorted(abs(start - setting.start) for start in starts - {setting.start})[:2]
    return any(
        all(setting.start + (first + n) * step in starts for n in range(3))
        for step in steps
        for first in (-2, -1, 0)
    )


def is_as_usual(setting: Setting) -> bool:
    """Whether its own formula fills as much of the line as the expected one."""
    cells = {id(setting.suspect.found): 0, id(setting.suspect.expected): 0}
    for run in setting.runs:
        if id(run.content) in cells:
            cells[id(run.content)] += run.length
    return cells[id(setting.suspect.found)] >= cells[id(setting.suspect.expected)]


def follows_its_other_line(setting: Setting) -> bool:
    """A ratio that crosses a row of totals keeps to its column."""
    low, high = setting.line - SPACER - 1, setting.line + setting.width + SPACER
    crossing = setting.crossing
    own = sum(
        run.length
        for run in crossing
        if run.content is setting.suspect.found and run.stop >= low and run.start <= high
    )
    return own > 1.5 * setting.width


def is_one_of_many_gaps(setting: Setting) -> bool:
    runs = setting.runs
    gaps = sum(
        one.content is other.content is setting.suspect.expected and other.start - one.stop <= SPACER + 1
        for one, other in pairwise(runs)
    )
    return gaps > 1 and setting.suspect.support <= 4 * gaps**2


def has_its_own_anchor(setting: Setting, how: Difference) -> bool:
    """Whether it is a section of the table that reads its own heading or total, as the others do."""
    section = [run for run in setting.runs if run.content is setting.suspect.found]
    anchors = [[along(ref, setting.suspect.across)[0] for ref in refs] for refs in how.refs]
    if not anchors or sum(run.length for run in section) < 2:
        return False
    near = range(section[0].start - SPACER - 1, section[-1].stop + SPACER + 2)
    return all(own and usual and own.fixed and usual.fixed and own.at in near for own, usual in anchors)


def reads_by_label(setting: Setting, how: Difference, position: Position) -> bool:
    """Whether it keeps to its own label, as its neighbours do, on a sheet that is in another order."""

    def own_label(ref: Ref, at: Position, axis: int) -> bool:
        sources = setting.survey.book.sheets_of(ref, setting.layout.sheet)
        own = setting.survey.labels(setting.layout.sheet, at)[axis]
        return bool(own and sources) and own == setting.survey.labels(sources[0], ref.box(*at)[:2])[axis]

    return bool(how.refs) and all(
        any(
            own_label(found, position, axis)
            and own_label(expected, setting.model, axis)
            and not own_label(expected, position, axis)
            for axis in (0, 1)
        )
        for found, expected in how.refs
    )
