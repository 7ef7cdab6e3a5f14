"""A `$` too few or too many in a whole block, which no sound neighbour can show."""

from __future__ import annotations

from collections.abc import Iterator

from audit.checks.formulas.departures import WRONG_ANCHOR
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import overlap
from audit.checks.formulas.meaning import from_tokens, tokens
from audit.checks.formulas.setting import SHORT_RUN, TOTAL_LABEL, names_a_base
from audit.checks.formulas.survey import Read, Survey
from audit.workbook.address import Box, a1
from audit.workbook.formula import Edge, Formula


def check_anchors(survey: Survey) -> Iterator[Fault]:
    for read in survey.reads:
        if read.box.size < 3 or not read.is_operand:
            continue
        if fault := slipped(survey, read) or _stuck(survey, read, True) or _stuck(survey, read, False):
            yield fault


def _is_written_out(read: Read) -> bool:
    """Not through a name."""
    return read.ref in read.home.formulas[read.box[:2]].refs


def _reading(read: Read, row: Edge | None, column: Edge | None) -> Formula:
    mended = read.ref._replace(top=row, bottom=row, left=column, right=column)
    return from_tokens(tuple(mended if token == read.ref else token for token in tokens(read.formula)))


def _stuck(survey: Survey, read: Read, across: bool) -> Fault | None:
    """Every area or age reads the first one's figure, while its own goes unread."""
    box, ref, source = read.box, read.ref, read.source
    edge, steps = (ref.left, box.right - box.left) if across else (ref.top, box.bottom - box.top)
    if not edge or not edge.fixed or steps < SHORT_RUN:
        return None
    first, (down, over) = read.reach[:2], (0, 1) if across else (1, 0)
    own = [(box.top + n * down, box.left + n * over) for n in range(steps + 1)]
    theirs = [(first[0] + n * down, first[1] + n * over) for n in range(steps + 1)]
    rest = Box(*theirs[1], *theirs[-1])
    if survey.layouts[source].filled(rest) < steps or (source is read.home and overlap(rest, box)):
        return None
    if any(not each.ref.is_range for each in survey.readers(source, rest)) or not _is_written_out(read):
        return None
    names = [survey.labels(read.home, at)[across] for at in own]
    if len(set(names)) < len(names) or names != [survey.labels(source, at)[across] for at in theirs]:
        return None
    if names_a_base(names[0]) or TOTAL_LABEL.search(names[0]) or not survey.has_figures(source, rest):
        return None
    moving = Edge(first[across] - own[0][across], False)
    expected = _reading(read, ref.top, moving) if across else _reading(read, moving, ref.left)
    says = (
        f"reads {ref.prefix}{a1(*first)}, the figure for {names[0]}, as the whole block does. "
        f"No formula reads the figure for {names[-1]} in {ref.prefix}{a1(*theirs[-1])} on its own."
    )
    return Fault(WRONG_ANCHOR, read.home, box, own[-1], says, "warning", expected)


def slipped(survey: Survey, read: Read) -> Fault | None:
    """A factor that the first cell of a line finds, and that every later one misses."""
    box, ref, (top, left, bottom, right) = read.box, read.ref, read.reach
    if box.size < 3 or read.reach.size < 3 or not read.is_factor:
        return None
    if not _is_written_out(read):
        return None
    first, source = Box(top, left, top, left), read.source
    near = [read.reach._replace(top=top + 1, bottom=min(bottom, top + 2), right=left)] * (bottom > top + 1)
    near += [read.reach._replace(left=left + 1, right=min(right, left + 2), bottom=top)] * (right > left + 1)
    lost = [each for each in near if not survey.has_figures(source, each)]
    if not lost or not survey.has_figures(source, first):
        return None
    down, over = any(each.top > top for each in lost), any(each.left > left for each in lost)
    rest = read.reach._replace(top=top + 1) if down else read.reach._replace(left=left + 1)
    if survey.has_figures(source, rest) or any(each.ref.is_range for each in survey.readers(source, rest)):
        return None  # or a list that is yet to be filled in, as its total shows
    row, column = Edge(top, True) if down else ref.top, Edge(left, True) if over else ref.left
    expected = _reading(read, row, column)
    last = box[2:]
    if not survey.fits(read.home, expected, last):
        return None
    says = (
        f"reads {ref.prefix}{ref.box(*last)}, which holds no figure. The reference has slid off "
        f"{ref.prefix}{a1(top, left)}, which only the first of these formulas reads."
    )
    return Fault(WRONG_ANCHOR, read.home, box, last, says, "error", expected)
