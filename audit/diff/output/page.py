"""The sections of diff.html."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from audit.diff.comparison import Comparison
from audit.diff.consequences import Consequences
from audit.diff.edits.edit import Edit
from audit.diff.effects.watch import Figure
from audit.diff.output.wording import by_effect, sentence
from audit.report.wording import place
from audit.results.exhibits import Entry, Exhibit, Grid, Section, Waterfall
from audit.results.findings import Finding
from audit.words import count
from audit.workbook.showing import shown

_MOST_STEPS = 10


def sections(comparison: Comparison) -> Iterator[Section]:
    if comparison.edits or comparison.rest:
        yield Section("Edits", comparison.notes, [*_waterfall(comparison), _edits_grid(comparison)])
        yield from _formulas(comparison)
    elif comparison.notes:
        yield Section("Notes", comparison.notes)
    if comparison.not_checked:
        yield Section("Not checked", [f"{item.what}: {item.why}" for item in comparison.not_checked])
    if exhibits := list(_consequences(comparison)):
        yield Section(
            "Consequences", ["These results follow from the edits; none is an edit itself."], exhibits
        )
    found = comparison.findings
    for title, findings in ("New", found.new), ("Fixed", found.fixed), ("Unchanged", found.unchanged):
        if findings:
            note = "Places are those of the old version." if title == "Fixed" else ""
            grid = _findings_grid(count(len(findings), "finding"), findings, note)
            yield Section(f"{title} findings", (), [grid], "detail" if title == "Unchanged" else "main")


def _waterfall(comparison: Comparison) -> Iterator[Waterfall]:
    total = comparison.total
    steps = [
        (_step_name(n, edit), edit.effect) for n, edit in enumerate(by_effect(comparison), 1) if edit.effect
    ]
    if total is None or total.old is None or total.new is None or not steps:
        return
    if len(steps) > _MOST_STEPS + 1:
        steps[_MOST_STEPS:] = [
            (f"{len(steps) - _MOST_STEPS:,} other edits", sum(size for _, size in steps[_MOST_STEPS:]))
        ]
    if comparison.rest:
        steps.append(("Rest, not accounted for", comparison.rest))
    yield Waterfall(
        f"{total.name}, edit by edit", ("Old version", total.old), steps, ("New version", total.new)
    )


def _step_name(number: int, edit: Edit) -> str:
    return f"{number}. {edit.place or edit.where or 'Workbook'}"


def _edits_grid(comparison: Comparison) -> Grid:
    total, edits = comparison.total, by_effect(comparison)
    columns = ["Place", "Kind", "In words", "Edit"]
    rows: list[list[Entry]] = [
        [_step_name(n, edit), edit.kind, edit.where, sentence(edit.what)] for n, edit in enumerate(edits, 1)
    ]
    decimals = [0] * len(columns)
    if total:
        others = [n for n, figure in enumerate(comparison.watched) if figure is not total]
        columns += ["Effect", *(f"Effect on {comparison.watched[n].name}" for n in others)]
        for row, edit in zip(rows, edits, strict=True):
            row += [edit.effect, *(edit.watched[n] if edit.watched else None for n in others)]
        if comparison.rest:
            rows.append(
                ["Rest", "", "", "What no listed edit accounts for", comparison.rest, *[None] * len(others)]
            )
        decimals += [_decimals([row[at] for row in rows]) for at in range(len(decimals), len(columns))]
    return Grid(count(len(edits), "edit"), columns, rows, decimals)


def _formulas(comparison: Comparison) -> Iterator[Section]:
    rows: list[list[Entry]] = [
        [
            _step_name(n, edit),
            *(each if isinstance(each, str) else shown(each, 15) for each in (edit.old, edit.new)),
        ]
        for n, edit in enumerate(by_effect(comparison), 1)
        if edit.kind == "formula"
    ]
    if rows:
        grid = Grid("The first cell of each edit", ["Place", "Old", "New"], rows)
        yield Section("Edited formulas in full", (), [grid], "detail")


def _decimals(values: Sequence[Entry]) -> int:
    largest = max((abs(value) for value in values if isinstance(value, float)), default=0.0)
    return min(max(1, 3 - math.floor(math.log10(largest))), 12) if largest else 0


def totals_grid(consequences: Consequences) -> Grid:
    rows: list[list[Entry]] = [
        [str(year), each.old, each.new, each.change] for year, each in consequences.totals.items()
    ]
    return Grid("Total population by year", ["Year", "Old", "New", "Change"], rows, [0, 0, 0, 1])


def _consequences(comparison: Comparison) -> Iterator[Exhibit]:
    if (mapped := comparison.consequences) and mapped.figures_changed:
        yield totals_grid(mapped)
        for title, years in ("Region", mapped.regions), (mapped.area_word.capitalize(), mapped.areas):
            if grid := _places_grid(title, years):
                yield grid
    if comparison.sheets:
        rows: list[list[Entry]] = [
            [each.sheet, each.changed, each.cell, shown(each.old), shown(each.new)]
            for each in comparison.sheets
        ]
        yield Grid(
            "Results that changed, by sheet", ["Sheet", "Results", "Largest change", "Old", "New"], rows
        )


def _places_grid(title: str, years: Mapping[int, Mapping[str, Figure]]) -> Grid | None:
    """Those that changed, the largest change first."""
    names = dict.fromkeys(name for places in years.values() for name in places)
    changes = {
        name: [places[name].change if name in places else None for places in years.values()] for name in names
    }
    moved = [name for name in names if any(abs(change or 0) >= 0.05 for change in changes[name])]
    moved.sort(key=lambda name: -abs(changes[name][-1] or 0))
    rows: list[list[Entry]] = [[name, *changes[name]] for name in moved]
    note = f"The other {len(names) - len(moved):,} did not change." if len(moved) < len(names) else ""
    return Grid(f"Change by {title.lower()}", [title, *map(str, years)], rows, 1, note) if rows else None


def _findings_grid(title: str, findings: Sequence[Finding], note: str) -> Grid:
    rows: list[list[Entry]] = [[f.severity, place(f), f.where, f.message, f.effect] for f in findings]
    return Grid(title, ["Severity", "Place", "In words", "Finding", "Effect"], rows, note=note)
