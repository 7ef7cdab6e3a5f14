"""Self-contained HTML pages. Jinja escapes all text; only our own style, script and charts go in raw."""

import math
from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from audit.report import wording
from audit.report.charts import Chart, chart_svg
from audit.report.grids import as_grid
from audit.results.exhibits import Grid, HeatMap, Lines, Section
from audit.results.report import Report
from audit.workbook.address import Box, column_letters

_TEMPLATES = Path(__file__).parent / "templates"
_MOST_ROWS = 400
_MOST_FINDINGS = 1000
_SHADES = 4


def report_html(report: Report) -> str:
    return _render(
        "report.html",
        title=report.title,
        report=report,
        verdict=wording.verdict(report),
        findings=report.findings[:_MOST_FINDINGS],
        several=report.several_files,
        totals=[Lines("Total population", list(report.totals), wording.total_series(report))],
        totals_grid=wording.totals_grid(report),
    )


def page_html(title: str, lead_paragraphs: Sequence[str], sections: Sequence[Section]) -> str:
    return _render("page.html", title=title, lead=lead_paragraphs, sections=sections)


def _render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(today=date.today().isoformat(), **context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        asset=lambda name: Markup((_TEMPLATES / name).read_text(encoding="utf-8")),
        kind=lambda exhibit: type(exhibit).__name__.lower(),
        chart=_chart,
        as_grid=as_grid,
        grid_rows=_grid_rows,
        heat_rows=_heat_rows,
        numeric_columns=_numeric_columns,
        place=wording.place,
        effect=wording.effect,
        letters=column_letters,
        box_of=Box.parse,
        most_rows=_MOST_ROWS,
    )
    return environment


def _chart(exhibit: Chart) -> Markup:
    return Markup(chart_svg(exhibit))


def _numeric_columns(grid: Grid) -> list[bool]:
    return [
        any(row[column] is not None and not isinstance(row[column], str) for row in grid.rows[:_MOST_ROWS])
        for column in range(len(grid.columns))
    ]


def _grid_rows(grid: Grid) -> list[list[tuple[str, str]]]:
    """The text and the class of each cell."""
    decimals, classes = wording.column_decimals(grid), ["n" if n else "" for n in _numeric_columns(grid)]
    return [
        list(zip(map(wording.figure, row, decimals), classes, strict=True)) for row in grid.rows[:_MOST_ROWS]
    ]


def _heat_rows(heat: HeatMap) -> list[list[tuple[str, str]]]:
    """Each gap with its sign, so that the shade only repeats what the text says. Of many rows, the worst."""
    weights = [
        [abs(x) if x is not None and math.isfinite(x) else 0.0 for x in row]
        for row in (heat.values if heat.shares is None else heat.shares)
    ]
    peaks = [max(row, default=0.0) for row in weights]
    largest = max(peaks, default=0.0) or 1.0
    rows = []
    for index in sorted(sorted(range(len(peaks)), key=lambda i: -peaks[i])[:_MOST_ROWS]):
        cells = [(heat.rows[index], "")]
        for value, weight in zip(heat.values[index], weights[index], strict=True):
            text = wording.figure(value, 0)
            above = text not in ("", "0") and not text.startswith("-")
            shade = 0 if text in ("", "0") else round(_SHADES * math.sqrt(weight / largest))
            cells.append((f"+{text}" if above else text, f"n {'up' if above else 'down'}{shade}"))
        rows.append(cells)
    return rows
