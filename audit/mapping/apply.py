"""Lay a mapping over a workbook: a given one, or the one that fits."""

from __future__ import annotations

from collections.abc import Iterator

from audit.files import StrPath
from audit.mapping.carried import carried_mapping
from audit.mapping.load import load_mapping, shipped_mappings
from audit.mapping.locate.bind import bind_blocks
from audit.mapping.locate.context import Context, named
from audit.mapping.locate.sheet_choice import match_names
from audit.mapping.mapped import MappedProjection
from audit.mapping.schema import MappingFile
from audit.results.findings import NotChecked
from audit.words import listing
from audit.workbook.model import Workbook

OWN_SUFFIX = ".mapping.toml"
_LEAST_FIT = 0.5


def apply_mapping(book: Workbook, mapping: MappingFile) -> MappedProjection:
    """All that can be found. The rest is in `not_checked`, and `axes` is empty if no population is found."""
    return bind_blocks(Context(book, mapping))


def choose_mapping(book: Workbook, mapping: MappingFile | StrPath | None = None) -> MappedProjection | None:
    """The workbook under `mapping`, else under `NAME.mapping.toml` beside it, else the shipped one that fits.

    None if there is no such fit; `why_unmapped` then says why.
    """
    if (given := _given(book, mapping)) is not None:
        projection = apply_mapping(book, given)
        return projection if projection.populations else None
    fits = ((projection, _fit(projection)) for projection in _attempts(book))
    return next((projection for projection, fit in fits if fit >= _LEAST_FIT), None)


def why_unmapped(book: Workbook, mapping: MappingFile | StrPath | None = None) -> NotChecked:
    """What goes unchecked without a mapping, with what stood in the way of the nearest one."""
    what = "The demography: method, plausibility and published figures"
    remedy = f'`sdc-audit map "{book.name}"` drafts a mapping; then run again with --mapping.'
    given = _given(book, mapping)
    nearest = apply_mapping(book, given) if given else next(_attempts(book), None)
    if nearest is None:
        return NotChecked(what, f"No mapping fits this workbook. If it is a projection, {remedy}")
    if given:
        lead = f"The mapping {given.name} finds no population in this workbook."
    else:
        names = [name for sheets in match_names(list(book.sheets), nearest.mapping) for name in sheets]
        like = listing([named(name) for name in dict.fromkeys(names)], most=4)
        lead = f"The mapping {nearest.mapping.name} comes nearest, by {like}, but too little of it was found."
    causes = [f"{item.what}: {item.why}" for item in nearest.not_checked[:2]]
    return NotChecked(what, " ".join([lead, *causes, f"Otherwise {remedy}"]))


def _given(book: Workbook, mapping: MappingFile | StrPath | None) -> MappingFile | None:
    own = book.path.with_name(book.path.stem + OWN_SUFFIX)
    if mapping is None:
        return load_mapping(own) if own.is_file() else carried_mapping(book)
    return mapping if isinstance(mapping, MappingFile) else load_mapping(mapping)


def _attempts(book: Workbook) -> Iterator[MappedProjection]:
    """The shipped mappings that the names of the sheets suggest, the likeliest first."""
    mappings = [load_mapping(name) for name in shipped_mappings()]
    scores = [(_name_fit(book, mapping), mapping) for mapping in mappings]
    for score, mapping in sorted(scores, key=lambda item: -item[0]):
        if score >= 1 / 3:
            yield apply_mapping(book, mapping)


def _name_fit(book: Workbook, mapping: MappingFile) -> float:
    """The share of the mapping's kinds of sheet that the workbook has."""
    sheets = match_names(list(book.sheets), mapping)
    kinds = {spec.sheet: bool(own) for spec, own in zip(mapping.blocks, sheets, strict=True)}
    return sum(kinds.values()) / max(len(kinds), 1)


def _fit(projection: MappedProjection) -> float:
    """The share of the mapping's roles that were found at all. One year alone is no projection."""
    if not projection.periods or not projection.populations:
        return 0.0
    wanted = {spec.mapped_role for spec in projection.mapping.blocks if not spec.optional}
    return len(wanted & {block.role for _, block in projection.blocks()}) / len(wanted)
