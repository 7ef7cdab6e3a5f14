"""The lines of a PDF page, and those among them that head a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from audit.tables.columns import dimension_of, is_derived
from audit.tables.labels import is_plain_total, parse_period, parse_sex, parse_year
from audit.tables.printed.pdf_words import Word
from audit.tables.table import PERIOD, YEAR

Line = list[Word]


@dataclass(frozen=True)
class Header:
    """The headings of one table. Tables that stand side by side share a line."""

    columns: tuple[Word, ...]
    label_from: float
    """Where the row labels may start. They end at the first column."""
    label: str = ""


def lines_of(words: Sequence[Word]) -> list[Line]:
    """From the top down, each from left to right."""
    lines: list[Line] = []
    for word in sorted(words, key=lambda word: word.y):
        if lines and word.y - lines[-1][0].y < 0.35 * min(word.height, lines[-1][0].height):
            lines[-1].append(word)
        else:
            lines.append([word])
    return [sorted(line, key=lambda word: word.left) for line in lines]


def joined(words: Sequence[Word]) -> Word:
    return words[0]._replace(text=" ".join(word.text for word in words), right=words[-1].right)


def phrases(line: Line) -> list[Word]:
    """Words that stand no further apart than in running text, as one."""
    groups = [[line[0]]]
    for before, word in pairwise(line):
        if word.left - before.right < 0.55 * word.height:
            groups[-1].append(word)
        else:
            groups.append([word])
    return [joined(group) for group in groups]


def headers_in(line: Line) -> list[Header]:
    """Runs of years, periods or sexes; or any headings after `Year` or `Period`."""
    cells = [part for phrase in phrases(line) for part in _apart(phrase, line)]
    if (
        len(cells) > 1
        and dimension_of(cells[0].text) in (YEAR, PERIOD)
        and not _heads_column(cells[1], dated=True)
    ):
        return [Header(tuple(cells[1:]), -float("inf"), cells[0].text)]
    dated = sum(_heads_column(cell, dated=True) for cell in cells) > 1
    runs: list[list[Word]] = [[]]
    for cell in cells:
        if not _heads_column(cell, dated):
            runs.append([])
        elif runs[-1] and _starts_anew(runs[-1], cell):
            runs.append([cell])
        else:
            runs[-1].append(cell)
    runs = [run for run in runs if len(run) > 1]
    if (
        not runs
        or not all(map(_is_regular, runs))
        or any(_is_figure(cell) for cell in cells if cell.right > runs[0][0].left)
    ):
        return []
    starts = [-float("inf"), *(run[-1].right + run[-1].height / 2 for run in runs[:-1])]
    return [
        Header(tuple(run), start, " ".join(cell.text for cell in cells if start < cell.left < run[0].left))
        for run, start in zip(runs, starts, strict=True)
    ]


def _apart(phrase: Word, line: Line) -> list[Word]:
    """The years of a closely set heading."""
    words = [word for word in line if phrase.left <= word.left < phrase.right]
    dates = [
        word
        for word in words
        if word.text[0].isdigit() and (parse_year(word.text) or parse_period(word.text))
    ]
    labels = words[: len(words) - len(dates)]
    if len(dates) > 2 and words[len(labels) :] == dates:
        return [joined(labels), *dates] if labels else dates
    return [phrase]


def _heads_column(cell: Word, dated: bool) -> bool:
    if dated:
        # `2020-` is the first line of a period, as over a column of changes.
        is_year = (
            parse_year(cell.text) and not cell.text.endswith(("-", "\u2013")) and not is_derived(cell.text)
        )
        return len(cell.text.split()) <= 3 and bool(is_year or parse_period(cell.text))
    return bool(parse_sex(cell.text)) or is_plain_total(cell.text)


def _starts_anew(run: Sequence[Word], cell: Word) -> bool:
    return cell.text == run[0].text or bool(parse_year(cell.text)) != bool(parse_year(run[0].text))


def _is_regular(run: Sequence[Word]) -> bool:
    """Small counties have populations that look like years, but do not rise as years do."""
    years = [year for cell in run if (year := parse_year(cell.text))]
    if not years:
        return any(parse_sex(cell.text) or parse_period(cell.text) for cell in run)
    return all(
        0 < later - earlier <= 50 and (later - earlier <= 2 or later % 5 == 0 or earlier % 5 == 0)
        for earlier, later in pairwise(years)
    )


def _is_figure(cell: Word) -> bool:
    return cell.text.replace(",", "").isdigit() and not parse_year(cell.text)
