"""Plants one fault at a time in a sound workbook."""

import random
import re
from dataclasses import replace

from audit.checks.formulas.layout import Layout
from audit.workbook.address import Box
from audit.workbook.formula import Edge, Formula, parse_formula

PLACES = ["inside", "edge", "corner", "row", "column", "first or last row", "first or last column"]
CLEARED = object()


def _with_ref(formula, index, **edges):
    refs = list(formula.refs)
    refs[index] = refs[index]._replace(**edges)
    return Formula(formula.parts, tuple(refs))


def _moved(edge, by):
    return edge._replace(at=edge.at + by)


def _rewritten(formula, block, pattern, replacement):
    text, changes = re.subn(pattern, replacement, formula.text(*block[:2]), count=1)
    return parse_formula(text, *block[:2]) if changes else None


def wrong_row(formula, block, book, rng):
    index, by = rng.randrange(len(formula.refs)), rng.choice([-1, 1])
    ref = formula.refs[index]
    return _with_ref(formula, index, top=_moved(ref.top, by), bottom=_moved(ref.bottom, by))


def wrong_column(formula, block, book, rng):
    index, by = rng.randrange(len(formula.refs)), rng.choice([-1, 1])
    ref = formula.refs[index]
    return _with_ref(formula, index, left=_moved(ref.left, by), right=_moved(ref.right, by))


def wrong_sheet(formula, block, book, rng):
    read = formula.refs[0].sheet
    return read and _with_ref(formula, 0, sheet=rng.choice([name for name in book.sheets if name != read]))


def stuck_anchor(formula, block, book, rng):
    ref = formula.refs[0]
    top, left, bottom, right = (Edge(at, True) for at in ref.box(*block[:2]))
    return _with_ref(formula, 0, top=top, left=left, bottom=bottom, right=right)


def lost_anchor(formula, block, book, rng):
    return _rewritten(formula, block, r"\$([A-Z]+)\$(\d+)", r"\1\2")


def short_at_end(formula, block, book, rng):
    ref = formula.refs[0]
    edge = "right" if ref.top == ref.bottom else "bottom"
    return ref.is_range and _with_ref(formula, 0, **{edge: _moved(getattr(ref, edge), -rng.randint(1, 2))})


def short_at_start(formula, block, book, rng):
    ref = formula.refs[0]
    edge = "left" if ref.top == ref.bottom else "top"
    return ref.is_range and _with_ref(formula, 0, **{edge: _moved(getattr(ref, edge), 1)})


def takes_in_itself(formula, block, book, rng):
    ref = formula.refs[0]
    edge = "left" if ref.top == ref.bottom else "bottom"
    return ref.is_range and _with_ref(formula, 0, **{edge: Edge(0, False)})


def dropped_term(formula, block, book, rng):
    plain = len(formula.refs) > 1 and formula.parts[-1] == ""
    return plain and Formula((*formula.parts[:-2], ""), formula.refs[:-1])


def repeated_term(formula, block, book, rng):
    return Formula((*formula.parts[:-1], formula.parts[-1] + "+", ""), (*formula.refs, formula.refs[0]))


def added_number(formula, block, book, rng):
    return _rewritten(formula, block, "$", "+25")


def added_factor(formula, block, book, rng):
    return _rewritten(formula, block, "$", "*1.05")


def other_multiplier(formula, block, book, rng):
    return _rewritten(formula, block, r"\*(-?0\.\d+|\$B\$\d+)$", "*0.93")


def wrong_operator(formula, block, book, rng):
    swaps = {"+": "-", "*": "/", "-": "+"}
    parts = tuple(swaps.get(part, part) for part in formula.parts)
    return parts != formula.parts and Formula(parts, formula.refs)


def wrong_function(formula, block, book, rng):
    return _rewritten(formula, block, r"^=(SUM|AVERAGE)\(", "=MAX(")


def deleted_source(formula, block, book, rng):
    return Formula((formula.parts[0] + "#REF!" + formula.parts[1], *formula.parts[2:]), formula.refs[1:])


def typed_number(formula, block, book, rng):
    return float(rng.randint(0, 500))


def cleared(formula, block, book, rng):
    return CLEARED


KINDS = [
    wrong_row,
    wrong_column,
    wrong_sheet,
    stuck_anchor,
    lost_anchor,
    short_at_end,
    short_at_start,
    takes_in_itself,
    dropped_term,
    repeated_term,
    added_number,
    added_factor,
    other_multiplier,
    wrong_operator,
    wrong_function,
    deleted_source,
    typed_number,
    cleared,
]


def _place(block, place, rng):
    def inner(first, last):
        return rng.randint(first + 1, last - 1) if last - first > 1 else first

    row, column = inner(block.top, block.bottom), inner(block.left, block.right)
    end_row, end_column = rng.choice([block.top, block.bottom]), rng.choice([block.left, block.right])
    return {
        "inside": Box(row, column, row, column),
        "edge": rng.choice([Box(end_row, column, end_row, column), Box(row, end_column, row, end_column)]),
        "corner": Box(end_row, end_column, end_row, end_column),
        "row": block._replace(top=row, bottom=row),
        "column": block._replace(left=column, right=column),
        "first or last row": block._replace(top=end_row, bottom=end_row),
        "first or last column": block._replace(left=end_column, right=end_column),
    }[place]


def formula_blocks(book):
    return [(sheet, *block) for sheet in book.sheets.values() for block in Layout(sheet).formula_blocks]


def changed(book, sheet, box, content):
    """A copy of the book with `content` in every cell of `box`. Stored results stay as they were."""
    copy = replace(sheet, values=dict(sheet.values), formulas=dict(sheet.formulas))
    for position in box.positions():
        if isinstance(content, Formula):
            copy.formulas[position] = content
            continue
        copy.formulas.pop(position, None)
        del copy.values[position]
        if content is not CLEARED:
            copy.values[position] = content
    return replace(book, sheets=book.sheets | {sheet.name: copy})


def plant(book, blocks, kind, place, seed):
    """(faulty book, sheet, box). The block is drawn from all that this kind of fault can change."""
    rng = random.Random(f"{kind.__name__} {place} {seed}")
    while True:
        sheet, block, formula = rng.choice(blocks)
        box, content = _place(block, place, rng), kind(formula, block, book, rng)
        if content is None or content is False:
            continue
        before = formula.text(*box[2:]).replace("$", "")
        if not isinstance(content, Formula) or content.text(*box[2:]).replace("$", "") != before:
            return changed(book, sheet, box, content), sheet, box
