"""Charts as inline SVG, drawn by pygal and styled by the page. They need no script and print as shown."""

import math
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import pygal
from pygal.style import Style

from audit.results.exhibits import Bars, Lines, Pyramid, Waterfall
from audit.words import number, printable

Chart = Lines | Bars | Waterfall | Pyramid

_WIDTH = 900
_ROW_HEIGHT = 30
_LONGEST_LABEL = 64
_UNUSED = re.compile(
    r"<!--.*?-->|<(defs|desc|title)\b.*?</\1>| (?:xmlns(?::\w+)?|id)=\"[^\"]*\"(?=[^<>]*>)", re.S
)


def chart_svg(exhibit: Chart) -> str:
    if isinstance(exhibit, Lines):
        chart = _lines(exhibit)
    elif isinstance(exhibit, Bars):
        chart = _bars(exhibit)
    elif isinstance(exhibit, Waterfall):
        chart = _waterfall(exhibit)
    else:
        chart = _pyramid(exhibit)
    return _UNUSED.sub("", chart.render(is_unicode=True, disable_xml_declaration=True))


def _chart(kind: Any, height: int, **options: Any) -> Any:
    style = Style(label_font_size=12, major_label_font_size=12, value_font_size=12)
    defaults = {
        "width": _WIDTH,
        "value_formatter": number,
        "truncate_label": -1,
        "max_scale": 7,
        "margin": 14,
    }
    return kind(style=style, height=height, css=[], js=[], show_legend=False, **defaults | options)


def _lines(exhibit: Lines) -> Any:
    every = math.ceil(len(exhibit.labels) / 14) or 1
    chart = _chart(pygal.Line, 300, x_labels_major_every=every, show_minor_x_labels=False, margin_right=30)
    chart.x_labels = _labels(exhibit.labels)
    for values in exhibit.series.values():
        chart.add("", _finite(values), dots_size=3.5)
    return chart


def _bars(exhibit: Bars) -> Any:
    rows = len(exhibit.labels) * max(len(exhibit.series) * 0.6, 1)
    chart = _chart(pygal.HorizontalBar, 50 + int(_ROW_HEIGHT * rows), margin_right=30)
    labels = _labels(exhibit.labels)
    if len(exhibit.series) == 1:
        amounts = _finite(next(iter(exhibit.series.values())))
        labels = [
            f"{x}: {number(a, signed=True)}" if a is not None else x
            for x, a in zip(labels, amounts, strict=True)
        ]
    chart.x_labels = labels[::-1]
    for values in exhibit.series.values():
        chart.add("", _finite(values)[::-1])
    return chart


def _waterfall(exhibit: Waterfall) -> Any:
    """Stacked bars on an invisible base. The axis starts near the totals, or the steps would not show."""
    steps = [(label, amount) for label, amount in exhibit.steps if math.isfinite(amount)]
    levels = list(accumulate([exhibit.start[1], *(amount for _, amount in steps)]))
    low, high = min(*levels, exhibit.end[1]), max(*levels, exhibit.end[1])
    reach = (high - low) or abs(high) or 1.0
    tick = 10.0 ** math.floor(math.log10(reach / 2))
    tick *= next(size for size in (1, 2, 5, 10) if reach / (tick * size) <= 4)
    floor = tick * math.floor((low - reach / 10) / tick)
    ticks = [tick * n for n in range(math.ceil((high - floor) / tick) + 1)]
    chart = _chart(pygal.HorizontalStackedBar, 50 + _ROW_HEIGHT * (len(steps) + 2), margin_right=40)
    digits = max(0, -math.floor(math.log10(tick)))
    chart.y_labels = [{"value": at, "label": f"{floor + at:,.{digits}f}"} for at in ticks]
    rows = [exhibit.start, *steps, exhibit.end]
    names = _labels([label for label, _ in rows])
    chart.x_labels = [
        f"{name}: {number(amount, signed=0 < index < len(rows) - 1)}"
        for index, (name, (_, amount)) in enumerate(zip(names, rows, strict=True))
    ][::-1]
    for series in (
        [None, *(min(pair) - floor for pair in pairwise(levels)), None],
        [exhibit.start[1] - floor, *[None] * len(steps), exhibit.end[1] - floor],
        [None, *(amount if amount >= 0 else None for _, amount in steps), None],
        [None, *(-amount if amount < 0 else None for _, amount in steps), None],
    ):
        chart.add("", series[::-1])
    return chart


def _pyramid(exhibit: Pyramid) -> Any:
    """Each series is one stepped outline, males to the left, so that several can lie over each other."""
    every = math.ceil(len(exhibit.ages) / 22) or 1
    options = {
        "show_dots": False,
        "show_x_guides": True,
        "show_y_guides": False,
        "min_scale": 4,
        "max_scale": 5,
    }
    chart = _chart(pygal.XY, 400, width=560, x_value_formatter=lambda x: number(abs(x)), **options)
    chart.y_labels = [{"value": n + 0.5, "label": age} for n, age in enumerate(_labels(exhibit.ages))][
        ::every
    ]
    for males, females in exhibit.series.values():
        left, right = (
            [(sign * (people or 0.0), n + top) for n, people in enumerate(_finite(side)) for top in (0, 1)]
            for sign, side in ((-1, males), (1, females))
        )
        chart.add("", [*left, *right[::-1], *left[:1]])
    return chart


def _labels(labels: Sequence[str]) -> list[str]:
    texts = (printable(str(label)) for label in labels)
    return [text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..." for text in texts]


def _finite(values: Sequence[float | None]) -> list[float | None]:
    return [float(value) if value is not None and math.isfinite(value) else None for value in values]
