"""A `$` too few or too many in a whole block, which no sound neighbour can show."""

from __future__ import annotations

from collections.abc import Iterator

from audit.checks.formulas.departures import WRONG_ANCHOR
from audit.checks.formulas.faults import Fault
from audit.checks.formulas.layout import overlap
from audit.checks.formulas.meaning import arguments, tokens, with_ref
from audit.checks.formulas.pattern import along, totals_its_line, with_edges
from audit.checks.formulas.setting import SHORT_RUN, TOTAL_LABEL, names_a_base
from audit.checks.formulas.survey import Read, Survey
from audit.workbook.address import Box, a1
from audit.workbook.formula import Edge, Formula

_LOOKUPS = frozenset(
    {"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "MATCH", "INDEX", "RANK", "RANK.EQ", "SUMIF", "SUMIFS"}
)


def check_anchors(survey: Survey) -> Iterator[Fault]:
    for read in survey.reads:
        fault = None
        if read.box.size >= 3 and read.is_operand:
            fault = slipped(survey, read) or _stuck(survey, read, True) or _stuck(survey, read, False)
        elif read.box.size >= 3 and read.ref.is_range and _wants_a_whole_list(read):
            fault = _slipped_range(survey, read, True) or _slipped_range(survey, read, False)
        if fault:
            yield fault


def _is_written_out(read: Read) -> bool:
    """Not through a name."""
    return read.ref in read.home.formulas[read.box[:2]].refs


def _reading(read: Read, row: Edge | None, column: Edge | None) -> Formula:
    return with_ref(read.formula, read.ref, read.ref._replace(top=row, bottom=row, left=column, right=column))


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


def _wants_a_whole_list(read: Read) -> bool:
    """A table to look up in, or the total that a share is taken of."""
    found = tokens(read.formula)
    return any(found[at : at + 4] == ("/", "SUM(", read.ref, ")") for at in range(len(found))) or any(
        each.ref == read.ref and each.function in _LOOKUPS for each in arguments(read.formula)
    )


def _slipped_range(survey: Survey, read: Read, across: bool) -> Fault | None:
    """The first cell reads a whole list, and each later one loses a line of it and gains none."""
    box, ref, layout = read.box, read.ref, survey.layouts[read.source]
    first, last = ref.box(*box[:2]), ref.box(*box[2:])
    start, stop = first[across], first[across + 2]
    if any(not edge or edge.fixed for edge in along(ref, across)) or not _is_written_out(read):
        return None
    if stop - start < 2 or last[across] - start < 2 or min(first) < 1:
        return None
    edge = Box(first.top, stop + 1, first.bottom, stop + 1)
    beyond = edge if across else Box(stop + 1, first.left, stop + 1, first.right)
    is_total = any(totals_its_line(held, across) for _, held in layout.within(beyond))
    is_total |= bool(TOTAL_LABEL.search(str(read.source.values.get(beyond[:2], ""))))
    if not layout.filled(first) or (layout.filled(beyond) and not is_total):
        return None
    last_line = first._replace(left=stop) if across else first._replace(top=stop)
    if read.source is read.home and start - box[across] in (0, 1) and not layout.filled(last_line):
        return None  # from its own line to far past the end: all that is still to come
    fixed = with_edges(ref, across, Edge(start, True), Edge(stop, True))
    says = (
        f"reads {ref.prefix}{last}. The range has slid off {ref.prefix}{first}, which only the first of "
        "these formulas reads in full."
    )
    return Fault(WRONG_ANCHOR, read.home, box, box[2:], says, "warning", with_ref(read.formula, ref, fixed))
