"""What was edited between two versions of a workbook, and what each edit did."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from audit.diff.alignment.align import align
from audit.diff.alignment.layout import Alignment
from audit.diff.comparison import Comparison
from audit.diff.consequences import changed_results, consequences
from audit.diff.edits.by_figures import DIGITS, changed_inputs, changed_scope, result_cells, with_multipliers
from audit.diff.edits.cells import cell_edits
from audit.diff.edits.edit import Edit
from audit.diff.edits.listing import list_edits
from audit.diff.edits.places import with_places
from audit.diff.effects.attribution import Attribution, Meters, attribute
from audit.diff.effects.meters import Meter, Target, recalculating, replicating
from audit.diff.effects.watch import Figure, watched
from audit.diff.figures import MappedFigures
from audit.diff.findings import finding_changes, still_findable
from audit.diff.snapshot import Snapshot, is_snapshot, read_snapshot
from audit.diff.tolerance import NOISE, Tolerance
from audit.diff.version import Version, examined
from audit.errors import InputError
from audit.files import StrPath
from audit.results.findings import NotChecked

_EFFECTS = "The effect of each edit"
_BY_METHOD = "The new version has no formulas, so the effects come from replicating the method."
_NO_FORMULAS = (
    "a changed formula or a number typed over a result, which pasted values and snapshots do not show"
)
_LAYOUT = "what moved or inserted cells did to sums and lookups, and any edit with no effect given"


def compare_versions(
    old: StrPath,
    new: StrPath,
    *,
    mapping: StrPath | None = None,
    watch: Sequence[str] = (),
    tolerance: float = NOISE.absolute,
    relative_tolerance: float = NOISE.relative,
) -> Comparison:
    """Align two workbooks and list the edits, each with its effect. `old` may be a snapshot.

    `watch` names cells of the new version, such as `'2050 Pro'!E46`. A result has changed when it moved
    by more than `tolerance`, and by more than the share `relative_tolerance` of its old value.
    """
    allowed = Tolerance(tolerance, relative_tolerance)
    watch = [watch] if isinstance(watch, str) else list(watch)
    old, new = Path(old), Path(new)
    if is_snapshot(new):
        raise InputError(
            "a snapshot can stand in for the old version only; give a workbook as the new one", new
        )
    if not is_snapshot(old):
        with examined([old, new], mapping) as (before, after):
            return _workbooks(before, after, watch, allowed)
    if watch:
        raise InputError("a snapshot holds mapped figures only, so --watch cannot be used with it", old)
    snapshot = read_snapshot(old)
    with examined([new], mapping) as (after,):
        return _with_snapshot(snapshot, after, allowed)


def _workbooks(old: Version, new: Version, watch: Sequence[str], tolerance: Tolerance) -> Comparison:
    alignment = align(old.book, new.book)
    pasted = not (old.has_formulas and new.has_formulas)
    results = result_cells(new) if pasted and new.projection and old.projection else set()
    edits = list_edits(alignment, results)
    if results and old.figures:
        edits = with_multipliers(edits, old.figures, new)
    edits = with_places(edits, old, new)
    watches = [watched(text, alignment, old, new) for text in watch]
    year, total = _final_total(old.figures, new.figures)
    figures = [each for each in (total, *(each.figure for each in watches)) if each]
    meters = Meters(
        _meter(old, year, [each.old_cells for each in watches]),
        _meter(new, year, [each.new_cells for each in watches]),
        not pasted,
    )
    found, unchecked = _attributed(edits, alignment, meters, figures, _NO_FORMULAS if pasted else _LAYOUT)
    sheets = changed_results(alignment, old.current, new.current, tolerance)
    stale = old.stale or new.stale
    mapped = consequences(old.figures, new.figures, tolerance) if old.figures and new.figures else None
    changed = (
        bool(sheets or (mapped and mapped.figures_changed))
        or any(each.moved(tolerance) for each in figures)
        or (stale and bool(changed_results(alignment, old.book, new.book, tolerance)))
        or (mapped is None and _unseen(edits, old, new))
    )
    if mapped is None and _mostly_unmatched(alignment):
        changed = True
        why = "Most of them are on sheets that the new version lacks. Are these two versions of one workbook?"
        unchecked.append(NotChecked("The old version's results", why))
    if bool(old.figures) != bool(new.figures):
        name = (new if old.figures else old).name
        unchecked.append(NotChecked("Populations by year and area", f"No mapping fits {name}."))
    method = [_BY_METHOD] if year and not new.has_formulas and edits else []
    findable = still_findable(old.findings, new, unchecked)
    return Comparison(
        old=old.source,
        new=new.source,
        results_changed=changed,
        edits=tuple(replace(edit, watched=edit.watched[bool(total) :]) for edit in found.edits),
        total=figures[0] if figures else None,
        rest=found.rest,
        watched=tuple(each.figure for each in watches),
        findings=finding_changes(findable, new.findings, alignment),
        consequences=mapped,
        sheets=tuple(sheets),
        notes=tuple(dict.fromkeys((*old.notes, *new.notes, *method, *found.how))),
        not_checked=tuple(dict.fromkeys((*unchecked, *old.not_checked, *new.not_checked))),
    )


def _with_snapshot(old: Snapshot, new: Version, tolerance: Tolerance) -> Comparison:
    if new.figures is None:
        cause = "no mapping fits this workbook, so it cannot be compared with a snapshot; give --mapping"
        raise InputError(cause, new.book.path)
    tolerance = replace(tolerance, relative=max(tolerance.relative, 10.0 ** (1 - DIGITS)))
    year, total = _final_total(old.figures, new.figures)
    inputs = changed_inputs(old.figures, new)
    edits = [*changed_scope(old.figures, new, year), *cell_edits(inputs)]
    edits = with_places(with_multipliers(edits, old.figures, new), None, new)
    meters = Meters(None, _meter(new, year, []))
    found, unchecked = _attributed(edits, inputs, meters, [total] if total else [], _NO_FORMULAS)
    mapped = consequences(old.figures_beside(new.figures), new.figures, tolerance)
    why = "A snapshot holds mapped figures only. Compare with the old workbook to see these."
    unchecked.append(NotChecked("Edits to formulas, labels and layout", why))
    findable = still_findable(old.findings, new, unchecked)
    return Comparison(
        old=old.source,
        new=new.source,
        results_changed=bool(mapped.figures_changed),
        edits=tuple(replace(edit, watched=()) for edit in found.edits),
        total=total,
        rest=found.rest,
        findings=finding_changes(findable, new.findings, None),
        consequences=mapped,
        notes=(*new.notes, *([_BY_METHOD] if edits and not new.has_formulas else []), *found.how),
        not_checked=(*unchecked, *new.not_checked),
    )


def _final_total(old: MappedFigures | None, new: MappedFigures | None) -> tuple[int | None, Figure | None]:
    """Of the last year that both versions have."""
    if old is None or new is None or not (years := old.totals.keys() & new.totals.keys()):
        return None, None
    year = max(years)
    return year, Figure(f"The {year} total", old.totals[year], new.totals[year])


def _meter(version: Version, year: int | None, watches: Sequence[Target]) -> Meter | None:
    if year is None or version.projection is None or version.figures is None:
        return recalculating(version, watches) if version.has_formulas else None
    if version.has_formulas:
        return recalculating(version, [version.projection.total_cells(year), *watches])
    total = version.figures.totals[year]
    return None if total is None else replicating(version, total, len(watches))


def _attributed(
    edits: list[Edit], alignment: Alignment, meters: Meters, figures: Sequence[Figure], rest_is: str
) -> tuple[Attribution, list[NotChecked]]:
    if not figures:
        why = "No mapping fits both versions. Name the figure that matters with --watch \"'My sheet'!B3\"."
    elif figures[0].change is None:
        why = f"{figures[0].name} is not a number in both versions."
    elif not (meters.old or meters.new):
        why = "Neither version has formulas to recalculate, and no mapping gives the method."
    else:
        found = attribute(edits, alignment, meters, figures)
        if found.rest:
            found.how.append(f"The rest, which no listed edit accounts for, can be {rest_is}.")
        return found, []
    rest = figures[0].change if figures else None
    return Attribution(edits, rest, []), [NotChecked(_EFFECTS, why)] if edits else []


def _mostly_unmatched(alignment: Alignment) -> bool:
    matched = sum(len(pair.old.formulas) for pair in alignment.pairs.values())
    return 2 * matched < alignment.old.formula_count


def _unseen(edits: Sequence[Edit], old: Version, new: Version) -> bool:
    """Whether an edit may have changed results that cannot be seen, or the typed numbers are the results."""
    blind = old.unknown or new.unknown or not (old.has_formulas or new.has_formulas)
    return bool(blind) and any(edit.kind != "label" and (edit.cells or edit.name) for edit in edits)
