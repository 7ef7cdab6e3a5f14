"""From the pieces that were found to one block for each role and period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from audit.mapping.locate import omissions
from audit.mapping.locate.assemble import assemble
from audit.mapping.locate.context import Context, named
from audit.mapping.locate.pieces import BOTH, Piece
from audit.mapping.locate.region_tables import region_tables
from audit.mapping.locate.rivals import without_rivals
from audit.mapping.locate.search import Candidates, search
from audit.mapping.locate.workings import borne_out
from audit.mapping.mapped import ABOUT_MOTHERS, RATES, ROLE_NAMES, Block, MappedProjection, Period, Role
from audit.tables.table import AGE, AREA, SEX


def bind_blocks(context: Context) -> MappedProjection:
    book, mapping = context.book, context.mapping
    found = search(context)
    binder = _Binder(context, found)
    populations = {year: block for year in found.years if (block := binder.bind("population", year))}
    roles: list[Role] = [role for role in ROLE_NAMES if role != "population" and mapping.declares(role)]
    shared = {role: block for role in roles if (block := binder.bind(role, None))}
    periods: list[Period] = []
    for start, end in pairwise(found.years):
        blocks: dict[Role, Block] = {}
        for role in roles:
            own = (
                None if binder.prefers_shared(role, start) else binder.bind(role, start, populations, blocks)
            )
            if block := own or shared.get(role) or binder.carried(role, start, periods):
                blocks[role] = block
        periods.append(Period(start, end, blocks))
    axes = found.axes if populations else {}
    regions = mapping.region_of(axes.get(AREA, ()))
    if len(regions) < len(axes.get(AREA, ())) and 2 * len(regions) <= len(mapping.area_names):
        regions = {}  # Another state, with some counties of the same name.
    projection = MappedProjection(
        book.name, mapping, axes, populations, tuple(periods), regions, shared=shared
    )
    omissions.record(context, projection, found)
    return replace(
        projection,
        not_checked=context.not_checked,
        assumptions=context.assumptions,
        other_sheets=omissions.other_sheets(context),
        region_tables=region_tables(context, set(regions.values())) if populations else {},
    )


class _Binder:
    def __init__(self, context: Context, found: Candidates) -> None:
        self._context = context
        self._found = found

    def bind(
        self,
        role: Role,
        time: int | None,
        populations: dict[int, Block] | None = None,
        blocks: dict[Role, Block] | None = None,
    ) -> Block | None:
        """From the first of the mapping's blocks for this role that finds something."""
        context, axes = self._context, self._found.axes
        for pieces in self._found.pieces.get((role, time), []):
            if role in ABOUT_MOTHERS and blocks and "fertility" in blocks:
                ages = blocks["fertility"].table.axes[AGE]
                pieces = [piece for piece in pieces if tuple(map(str, piece.ages)) == ages] or pieces
            if pieces[0].spec.optional:
                free = [
                    piece
                    for piece in pieces
                    if role == "births" or piece.panel not in self._context.panels_used
                ] or pieces
                start = (populations or {}).get(time or 0)
                pieces = borne_out(context, free, start, blocks or {}, axes)
            pieces = without_rivals(context, pieces)
            if pieces and pieces[0].spec.areas == "none" and (role not in RATES or len(axes[AREA]) == 1):
                pieces = [replace(p, columns={axes[AREA][0]: p.own_columns[0]}) for p in pieces]
            if pieces and (block := assemble(role, pieces, axes, context.book.name)):
                self._remark_on(pieces)
                return self._with_zeros(block, pieces)
        return None

    def prefers_shared(self, role: Role, start: int) -> bool:
        """Where rates stand both by period and for all periods, the earlier block wins, or the one in use."""
        context = self._context
        own, shared = (self._found.pieces.get((role, time)) for time in (start, None))
        if not own or not shared or context.mapping.purpose != "projection":
            return False
        own_sheet, shared_sheet = own[0][0].page.name, shared[0][0].page.name
        order = context.mapping.blocks.index
        if own_sheet == shared_sheet or order(own[0][0].spec) < order(shared[0][0].spec):
            return False
        if context.readers.of_sheet(own_sheet) and not context.readers.of_sheet(shared_sheet):
            return False
        why = f"{named(shared_sheet)} was taken for every period instead."
        context.skip(f"The {ROLE_NAMES[role]} on {{}}", why, named(own_sheet))
        return True

    def carried(self, role: Role, start: int, earlier: Sequence[Period]) -> Block | None:
        """The block of the period before, for a rate that the mapping holds constant."""
        context = self._context
        if not any(spec.if_missing == "previous" and spec.role == role for spec in context.mapping.blocks):
            return None
        block = earlier[-1].blocks.get(role) if earlier else None
        if block:
            why = (
                "They were not found, so those of the period before were used, as the mapping allows. If the "
                f'period has its own, give their `sheet` and `title` in the block with role = "{role}".'
            )
            context.skip(f"The {ROLE_NAMES[role]} of {{}}", why, f"{start}-{start + context.step}")
        return block

    def _remark_on(self, pieces: Sequence[Piece]) -> None:
        context = self._context
        for piece in pieces:
            context.panels_used.add(piece.panel)
            context.blocks_used.add(piece.spec)
            ladder, sheet = piece.panel.ladder, named(piece.page.name)
            if piece.sex_by_order and piece.sex != BOTH:
                context.assume(
                    "Titles do not tell the sexes apart on {}, so males were taken to come first.", sheet
                )
            if ladder.read_by == "position":
                context.assume("An age label could not be read on {}, so its neighbours settled it.", sheet)
            if ladder.read_by == "numbers":
                ages = f"{ladder.ages[0]} to {ladder.ages[-1]}"
                context.assume(f"The age groups on {{}} are only numbered, and were read as {ages}.", sheet)
            if None in piece.columns and piece.spec.areas != "none":
                name, word = ROLE_NAMES[piece.spec.mapped_role], context.mapping.areas.word
                context.assume(f"The {name} are not by {word}, so {{}} served every {word}.", str(piece))

    def _with_zeros(self, block: Block, pieces: Sequence[Piece]) -> Block:
        """A sex with no table counts as zero, if the mapping allows it and no table is left over."""
        page, table = pieces[0].page, block.table
        if (
            pieces[0].spec.if_missing != "zero"
            or SEX not in table.dims
            or not self._context.panels_used >= set(page.panels)
        ):
            return block
        for index, sex in enumerate(table.axes[SEX]):
            if all(piece.sex != sex for piece in pieces):
                np.moveaxis(table.values, table.dims.index(SEX), 0)[index] = 0.0
                sentence = (
                    f"There is no table of {sex}s on {{}}, so their {ROLE_NAMES[block.role]} count as zero."
                )
                self._context.assume(sentence, named(page.name))
        return block
