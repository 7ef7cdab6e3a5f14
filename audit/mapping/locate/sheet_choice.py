"""Which sheets each block of a mapping means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from audit.mapping.locate.context import Context, named
from audit.mapping.patterns import LONGER, Match, best_match, tokens
from audit.mapping.schema import BlockSpec, MappingFile
from audit.words import listing

Sheets = dict[str, Match]


def match_names(names: Sequence[str], mapping: MappingFile) -> list[Sheets]:
    """For each block, the sheets whose names fit. A sheet goes to the blocks that it fits best."""
    step = mapping.method.step_years
    found: list[Sheets] = [{} for _ in mapping.blocks]
    for name in names:
        matches = [best_match(spec.sheet, name, step) for spec in mapping.blocks]
        closest = min((match.fit for match in matches if match), default=LONGER)
        for sheets, match in zip(found, matches, strict=True):
            if match and (match.fit < LONGER or closest == LONGER):
                sheets[name] = match
    return found


def choose_sheets(context: Context) -> list[Sheets]:
    """For each block, one sheet for each year, period or area."""
    candidates = match_names(list(context.book.sheets), context.mapping)
    in_play = {name for sheets in candidates for name in sheets}
    chosen = []
    for spec, sheets in zip(context.mapping.blocks, candidates, strict=True):
        rivals = defaultdict(list)
        for name, match in sheets.items():
            if context.page(name, turned=spec.areas == "rows").panels:
                rivals[_subject(spec, match, context.step)].append(name)
        picks = [_pick(context, names, sheets, in_play) for names in rivals.values()]
        chosen.append({name: sheets[name] for name in picks if name is not None})
    return chosen


def _subject(spec: BlockSpec, match: Match, step: int) -> tuple[object, ...]:
    """What a sheet is about. Two sheets about the same thing are rivals."""
    year = match.year or (match.start and match.start + step)
    numbers_matter = spec.areas in ("sheets", "none") or all("{number}" in name for name in spec.sheet)
    return year, match.numbers if numbers_matter else (), tokens(match.area or "")


def _pick(context: Context, names: list[str], sheets: Sheets, in_play: set[str]) -> str | None:
    if len(names) == 1:
        if sheets[names[0]].fit == LONGER:
            context.assume(
                "No sheet had just the name that the mapping gives, so it took {}.", named(names[0])
            )
        return names[0]
    readers = {name: context.readers.of_sheet(name) & in_play - set(names) for name in names}
    live = [name for name in names if readers[name]] or names
    fits = {name: (sheets[name].fit, sheets[name].rank * (sheets[name].fit < LONGER)) for name in names}
    closest = min(fits[name] for name in live)
    best = [name for name in live if fits[name] == closest]
    if len(best) > 1:
        why = (
            "Their names fit the mapping equally well, and no formula shows which is in use. Delete or "
            "rename the spare, or give the right one's whole name as `sheet` in the mapping."
        )
        context.skip(f"The sheets {listing([named(name) for name in best])}", why)
        context.accounted_for.update(best)
        return None
    reason = "the other sheets' formulas use it" if len(live) == 1 else "its name fits the mapping better"
    why = f"{named(best[0])} fits the same place in the mapping, and was audited because {reason}."
    for name in names:
        is_its_source = closest < fits[name] and best[0] in context.readers.of_sheet(name)
        if name != best[0] and not is_its_source:
            context.skip("The figures on {}", why, named(name))
            context.accounted_for.add(name)
    return best[0]
