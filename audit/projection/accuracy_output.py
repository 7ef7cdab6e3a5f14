"""A projection's scores as CSV files and a page."""

from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np

from audit.demography.accuracy import percentage_errors
from audit.projection.accuracy import FORECAST, NO_CHANGE, PROJECTION, Accuracy
from audit.report import write_page
from audit.report.csv_file import write_csv
from audit.results.exhibits import Bars, Entry, Exhibit, Grid, Section
from audit.tables.table import AGE, AREA, Table
from audit.words import count, number

_TITLES = {
    "areas": "Across areas",
    "areas_by_size": "By the size of the area in the base year",
    "ages": "Across the age groups of the whole",
    "areas_by_age": "Across areas, in each age group",
}
_MEASURES = (
    "MAPE is the mean absolute percentage error, and MALPE the mean with its sign: above zero, too high. The "
    "index of dissimilarity is the percentage of people who would have to move to match the estimates."
)
_LARGEST_ERRORS = 15


def write_accuracy(result: Accuracy, out: Path) -> list[Path]:
    page, scores, errors = (out / name for name in ("accuracy.html", "scores.csv", "errors.csv"))
    rows = (
        [breakdown, group, forecast, *astuple(own)]
        for breakdown, groups in result.scores.items()
        for group, forecasts in groups.items()
        for forecast, own in forecasts.items()
    )
    write_csv(
        scores,
        ["breakdown", "group", FORECAST, "count", "mape", "median_ape", "malpe", "dissimilarity"],
        rows,
    )
    write_csv(errors, [FORECAST, AREA, AGE, "projected", "estimate", "percent_error"], _error_rows(result))
    title = f"{result.projection} against {result.estimates}"
    write_page(page, title, [headline(result), *result.notes], _sections(result))
    return [page, scores, errors]


def headline(result: Accuracy) -> str:
    estimate, projected = result.total.values[:2].tolist()
    day = f"{result.date.day} {result.date:%B %Y}"
    off = f" ({projected / estimate - 1:+.2%})" if estimate else ""
    text = f"For {day}, the projection has {number(projected)} people against {number(estimate)}{off}."
    if result.by_area is not None:
        scores = result.scores["areas"]["All areas"]
        text += (
            f" Its mean error across {count(scores[PROJECTION].count, 'area')} is "
            f"{scores[PROJECTION].mape:.2f}%, where a no-change forecast's is {scores[NO_CHANGE].mape:.2f}%."
        )
    return text


def score_grids(result: Accuracy) -> dict[str, Grid]:
    """One for each breakdown."""
    columns = ["Group", "Forecast", "Count", "MAPE", "Median APE", "MALPE", "Dissimilarity"]
    return {
        breakdown: Grid(
            _TITLES[breakdown],
            columns,
            [
                [group, name, *astuple(own)]
                for group, scores in groups.items()
                for name, own in scores.items()
            ],
            [0, 0, 0, 2, 2, 2, 2],
        )
        for breakdown, groups in result.scores.items()
    }


def _error_rows(result: Accuracy) -> Iterator[list[Entry]]:
    for table in filter(None, (result.total, result.by_area, result.by_age, result.by_area_and_age)):
        errors = percentage_errors(table.values, table.values[0])
        for index in np.ndindex(table.values.shape):
            labels = {dim: own[at] for (dim, own), at in zip(table.axes.items(), index, strict=True)}
            figures = table.values[index], table.values[0, *index[1:]], errors[index]
            if index[0]:
                yield [*(labels.get(dim, "All") for dim in (FORECAST, AREA, AGE)), *map(float, figures)]


def _sections(result: Accuracy) -> list[Section]:
    grids, sections = score_grids(result), []
    if result.by_area is not None:
        by_size = result.scores["areas_by_size"]
        mapes = {
            name: [own[name].mape for own in by_size.values()] for name in result.total.axes[FORECAST][1:]
        }
        exhibits: list[Exhibit] = [
            grids["areas"],
            Bars("MAPE by size, %", list(by_size), mapes),
            grids["areas_by_size"],
        ]
        sections.append(Section("Areas", [_MEASURES], exhibits))
        errors = np.nan_to_num(percentage_errors(result.by_area.values[1], result.by_area.values[0]))
        worst = [result.by_area.axes[AREA][at] for at in np.argsort(-np.abs(errors), kind="stable")]
        ranked = result.by_area.reindex({**result.by_area.axes, AREA: worst})
        largest = ranked.reindex({**ranked.axes, AREA: worst[:_LARGEST_ERRORS]})
        sections.append(Section("The largest errors", exhibits=[_error_bars("Error, %", largest)]))
        sections.append(Section("Every area", exhibits=[_error_grid("Area", ranked)], rank="detail"))
    if result.by_age is not None:
        exhibits = [grids["ages"], _error_bars("Error of the whole by age, %", result.by_age)]
        sections.append(Section("Ages", [] if sections else [_MEASURES], exhibits))
        detail = [
            _error_grid("Age group", result.by_age),
            *([grids["areas_by_age"]] if "areas_by_age" in grids else []),
        ]
        sections.append(Section("Every age group", exhibits=detail, rank="detail"))
    return sections


def _error_bars(title: str, table: Table) -> Bars:
    names, labels = table.axes.values()
    errors = percentage_errors(table.values[1:], table.values[0]).tolist()
    return Bars(title, labels, dict(zip(names[1:], errors, strict=True)))


def _error_grid(heading: str, table: Table) -> Grid:
    names, labels = table.axes.values()
    figures = np.concatenate([table.values, percentage_errors(table.values[1:], table.values[0])]).T.tolist()
    columns = [heading, *names, *(f"{name}, % error" for name in names[1:])]
    rows = [[label, *own] for label, own in zip(labels, figures, strict=True)]
    return Grid("People and errors", columns, rows, [0] * (1 + len(names)) + [2] * (len(names) - 1))
