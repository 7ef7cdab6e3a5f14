"""What each edit did to the figures, found by taking edits back and recalculating."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from audit.demography.cohort import Array
from audit.diff.alignment.layout import Alignment
from audit.diff.edits.edit import Edit
from audit.diff.effects.meters import Meter, Undo
from audit.diff.effects.shares import Shares, Undoing, idle_additions, share_out
from audit.diff.effects.undo import Undoer, can_undo, pinned_formulas, reversed_edits
from audit.diff.effects.watch import Figure
from audit.diff.tolerance import NOISE
from audit.words import count, number
from audit.workbook.address import Cell

_ROUNDING = 1e-14
_MANY_CELLS = 200


@dataclass(frozen=True)
class Attribution:
    edits: list[Edit]
    rest: float | None
    """Of the first figure's change, what no edit accounts for."""
    how: list[str]


@dataclass(frozen=True)
class Meters:
    """None for a version that cannot be recalculated."""

    old: Meter | None
    new: Meter | None
    both_have_formulas: bool = False


def attribute(
    edits: Sequence[Edit], alignment: Alignment, meters: Meters, figures: Sequence[Figure]
) -> Attribution:
    """Fill in `effect`, on the first of `figures`, and `watched`, on each."""
    change = np.array([np.nan if each.change is None else each.change for each in figures])
    if meters.new:
        effects, shares = _effects(edits, alignment, meters, len(figures))
    else:
        effects, shares = _effects(
            reversed_edits(edits), alignment.back, Meters(None, meters.old), len(figures)
        )
        effects, shares = -effects, replace(shares, interaction=-shares.interaction)
    scale = np.array([each.old or 0.0 for each in figures])
    effects[np.abs(effects) <= _ROUNDING * np.abs(scale)] = 0.0
    effects[:, np.isnan(change)] = np.nan
    deletes = np.array([bool(_lost_cells(edit)) for edit in edits], dtype=bool)
    how = _sharing(shares, effects[~deletes, 0], effects[deletes, 0])
    rest = change - np.nansum(effects, axis=0)
    rest[~NOISE.exceeded_at(scale, scale + rest) & ~np.isnan(rest)] = 0.0
    suspects = [n for n, edit in enumerate(edits) if np.isnan(effects[n, 0]) or _may_act_unseen(edit)]
    if meters.both_have_formulas and len(suspects) == 1 and not np.isnan(rest[0]):
        if rest[0]:
            how.append(
                f"What the other edits do not account for is put down to this one: {edits[suspects[0]].what}."
            )
        effects[suspects[0]] = np.nan_to_num(effects[suspects[0]]) + rest
        rest[0] = 0.0
    if (unknown := int(np.isnan(effects[:, 0]).sum())) and not np.isnan(change[0]):
        how.append(
            f"No effect is given for {count(unknown, 'edit')}. Taken back alone, such an edit leaves no "
            "figure: other edits need it, it is an array or a link, or what follows cannot be recalculated."
        )
    measured = [
        replace(edit, effect=_known(row[0]), watched=tuple(map(_known, row)))
        for edit, row in zip(edits, effects.tolist(), strict=True)
    ]
    return Attribution(measured, _known(float(rest[0])), how)


def _effects(
    edits: Sequence[Edit], alignment: Alignment, meters: Meters, figures: int
) -> tuple[Array, Shares]:
    """What the new version no longer has cannot be put back there, so it is blanked in the old one."""
    effects = np.zeros((len(edits), figures))
    effects[:, 0] = [edit.effect or 0.0 for edit in edits]
    made = [n for n, edit in enumerate(edits) if can_undo(edit)]
    cell_for_cell = all(edit.cells and edit.kind != "structure" for edit in edits)
    undoing = _undoing([edits[n] for n in made], alignment, meters, cell_for_cell)
    rewritten = any(edit.kind == "formula" and not _adds(edit) for edit in edits)
    idle = idle_additions(
        len(made), (at for at, n in enumerate(made) if rewritten and _adds(edits[n])), undoing
    )
    acting = [at for at in range(len(made)) if at not in idle]
    shares = share_out(len(acting), lambda undone: undoing([acting[at] for at in undone]), figures)
    effects[[made[at] for at in acting]] += shares.effects
    gone = [_lost_cells(edit) for edit in edits]
    lost = [n for n, cells in enumerate(gone) if cells]
    if old := meters.old:
        pinned = pinned_formulas(alignment, edits) if lost else {}

        def blanking(undone: Collection[int]) -> Array:
            return old(Undo(pinned | {cell: None for n in undone for cell in gone[lost[n]]}))

        effects[lost] -= share_out(len(lost), blanking, figures).effects
    else:
        effects[lost] = np.nan
    for n, edit in enumerate(edits):
        if edit.kind == "input" and not edit.cells and not can_undo(edit):
            effects[n] = np.nan
    return effects, shares


def _lost_cells(edit: Edit) -> list[Cell]:
    return [was for was, now in edit.cells if was and not now]


def _adds(edit: Edit) -> bool:
    return bool(edit.cells) and (edit.old is None or edit.cells[0][0] is None)


def _undoing(edits: Sequence[Edit], alignment: Alignment, meters: Meters, cell_for_cell: bool) -> Undoing:
    """Entering thousands of formulas is slow. So, once taking back every edit is seen to give the old
    figures, a trial starts from whichever version is fewer cells away. Where the versions differ only
    `cell_for_cell`, taking back every edit is the old version."""
    old, new = meters.old, meters.new
    assert new
    undoer, every = Undoer(alignment, edits), range(len(edits))
    sizes = [len(edit.cells) for edit in edits]
    if not (old and meters.both_have_formulas) or sum(sizes) < _MANY_CELLS:
        return lambda undone: new(undoer.undo(undone))
    before = old(Undo()) if cell_for_cell else new(undoer.undo(every))
    confirmed = np.allclose(before, old(Undo()), rtol=_ROUNDING * 100, atol=0)
    redoer = Undoer(alignment.back, reversed_edits(edits))
    inserted = {n for n in every if any(was is None for was, _ in edits[n].cells)}

    def undoing(undone: Collection[int]) -> Array:
        kept = [n for n in every if n not in undone]
        if not kept:
            return before
        if confirmed and inserted.isdisjoint(kept) and 2 * sum(sizes[n] for n in kept) < sum(sizes):
            return old(redoer.undo(kept))
        return new(undoer.undo(undone))

    return undoing


def _may_act_unseen(edit: Edit) -> bool:
    """A moved or inserted line can shift what a lookup finds, though no cell was edited."""
    return edit.kind == "structure" and not edit.what.startswith(("sheet renamed", "sheet added", "the name"))


def _sharing(shares: Shares, effects: Array, of_deletions: Array) -> list[str]:
    """How the interaction between the edits was shared, in words."""
    acting, deleting = (np.count_nonzero(np.nan_to_num(each)) for each in (effects, of_deletions))
    notes = ["Deletions count as done first, so their effects are on the old version."] * bool(
        acting and deleting
    )
    subject = "The other edits" if notes else "The edits"
    if acting < 2:
        return notes
    interaction = float(shares.interaction[0])
    if math.isnan(interaction):
        return [*notes, "Each effect is what taking back that edit alone would change."]
    if abs(interaction) <= 1e-9 * np.nansum(np.abs(effects)):
        return [*notes, f"{subject} do not interact: each has the same effect with or without the others."]
    size = number(interaction, signed=True)
    rule = {
        "shapley": "by giving each edit its mean effect over every order of the edits (Shapley values)",
        "first and last": "by giving each edit the mean of its effects as the first edit and as the last, "
        "and the remainder to those whose effect depends most on the order",
    }[shares.method]
    return [
        *notes,
        f"{subject} interact: their whole change differs by {size} from the sum of their effects taken one "
        f"by one. That is shared {rule}.",
    ]


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value + 0.0
