"""Draft a mapping for a workbook that no shipped one fits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from audit.errors import InputError
from audit.files import StrPath, read_text, write_text
from audit.mapping.apply import OWN_SUFFIX, apply_mapping
from audit.mapping.drafting.blocks import base_year, draft_blocks
from audit.mapping.drafting.fitting import fit_births, fit_multipliers
from audit.mapping.drafting.guesses import Guess, guess_tables
from audit.mapping.drafting.survey import Survey, survey
from audit.mapping.drafting.writing import comment, entry, is_unedited, sealed, section
from audit.mapping.load import parse_mapping
from audit.mapping.locate.bind import bind_blocks
from audit.mapping.locate.context import Context
from audit.mapping.mapped import ROLE_NAMES, MappedProjection
from audit.mapping.overview import place_of
from audit.mapping.schema import VERSION, BlockSpec, MappingFile
from audit.words import listing
from audit.workbook.load import load_workbook
from audit.workbook.model import Workbook

_MOST_STUBS = 12


@dataclass(frozen=True)
class Draft:
    text: str
    """The mapping, as commented TOML."""
    matched: tuple[str, ...]
    """A line for each kind of table that the draft finds."""
    unsure: tuple[str, ...]
    """What a person should confirm or add."""
    projection: MappedProjection
    """The workbook as the draft reads it."""

    def save(self, path: StrPath) -> Path:
        """Write the draft, unless that would replace a file that someone has written or edited."""
        path = Path(path)
        if path.exists() and (path.is_dir() or path.stat().st_size) and not is_unedited(read_text(path)):
            cause = "this file has been edited, so it is kept; delete it, or give another name with --out"
            raise InputError(cause, path)
        write_text(path, self.text)
        return path


def draft_mapping(path: StrPath) -> Draft:
    """A first mapping, from the labels, figures and formulas of the workbook at `path`."""
    return draft_for(load_workbook(path))


def draft_for(book: Workbook) -> Draft:
    found = survey(book)
    if found is None or not found.layouts or found.step_years > 10:
        cause = "no sheet has figures beside age groups such as 0-4, 5-9, so there is nothing to map"
        raise InputError(f"{cause}; `sdc-audit run` still checks its formulas", book.path)
    guesses = guess_tables(book, found)
    base = base_year(guesses, found.step_years)
    blocks = draft_blocks(guesses, found, base)
    if not any(spec.mapped_role == "population" for spec in blocks):
        blocks = {}
    elif not _has_steps(blocks):
        blocks = {spec: own for spec, own in blocks.items() if spec.mapped_role == "population"}
    keys = _settings(book, found, base, blocks)
    trial = Context(book, MappingFile.model_validate(keys | {"block": list(blocks)}))
    first = bind_blocks(trial)
    blocks = {spec: own for spec, own in blocks.items() if spec in trial.blocks_used}
    keys = _settings(book, found, base, blocks)
    fitted, multipliers = fit_births(first), fit_multipliers(first)
    keys["method"] |= fitted
    used = {str(panel) for panel in trial.panels_used}
    unplaced = [guess for guess in guesses if str(guess.panel) not in used]
    body = _body(keys, multipliers, blocks, unplaced)
    projection = apply_mapping(book, parse_mapping("\n".join(body), Path(book.path.stem + OWN_SUFFIX)))
    unsure = [
        *_doubts(blocks, unplaced, projection),
        *(_about_method(fitted, multipliers) if keys["purpose"] == "projection" else ()),
        *projection.assumptions,
        *(f"{item.what}: {item.why}" for item in projection.not_checked if blocks),
    ]
    head = comment(
        f"A mapping for {book.name}, drafted by `sdc-audit map`. docs/mappings.md describes each key."
    )
    head += ["#", "# To confirm:"] * bool(unsure) + [line for text in unsure for line in comment(text, "- ")]
    return Draft(sealed([*head, "", *body]), _matched(projection), tuple(unsure), projection)


def _has_steps(blocks: Iterable[BlockSpec]) -> bool:
    roles = {spec.role for spec in blocks}
    return "natural_growth" in roles or {"survival", "fertility"} <= roles


def _settings(
    book: Workbook, found: Survey, base: int | None, blocks: Mapping[BlockSpec, object]
) -> dict[str, Any]:
    keys = {
        "version": VERSION,
        "title": book.name,
        "purpose": "projection" if _has_steps(blocks) else "results",
        "base_year": base,
        "open_age": min(max(found.open_age, 20), 130),
        "method": {"step_years": found.step_years},
        "areas": {"word": found.word} | ({"whole": found.whole} if found.whole else {}),
        "dimensions": found.dimensions,
    }
    return {key: value for key, value in keys.items() if value is not None}


def _body(
    keys: Mapping[str, Any],
    multipliers: Mapping[str, float],
    blocks: Mapping[BlockSpec, Sequence[Guess]],
    unplaced: Sequence[Guess],
) -> list[str]:
    lines = [entry(key, value) for key, value in keys.items() if not isinstance(value, dict)]
    fitted = "Fitted to the workbook's own figures."
    lines += section("[method]", keys["method"], fitted if len(keys["method"]) > 1 else "")
    lines += section("[multipliers]", multipliers, f"Migration over natural growth times its rate. {fitted}")
    lines += section("[areas]", keys["areas"]) + section("[dimensions]", keys["dimensions"])
    for spec, own in blocks.items():
        remark = f"Known by {own[0].grounds}. First seen at {own[0]}."
        lines += section("[[block]]", spec.model_dump(exclude_defaults=True), remark)
    stubs = {guess.panel.page.name: guess for guess in reversed(unplaced)}
    for guess in list(stubs.values())[::-1][:_MOST_STUBS]:
        stub = {"role": guess.role or "?", "sheet": guess.panel.page.name, "areas": guess.layout}
        stub |= {"column": guess.heading} if guess.heading else {}
        lines += [
            "",
            *comment(f"Not used: {guess.panel}. To use it, complete this block and remove the # signs."),
        ]
        lines += [f"# {line}" for line in section("[[block]]", stub)[1:]]
    return lines


def _matched(projection: MappedProjection) -> tuple[str, ...]:
    by_role = defaultdict(list)
    for when, block in projection.blocks():
        by_role[block.role].append((when, block))
    lines = []
    for role, found in by_role.items():
        first, last = found[0][0], found[-1][0]
        span = f"{first[:4]} to {last[-4:]}" if len(found) > 1 and first and last else first or "every period"
        more = f" ({len(found)} tables)" if len(found) > 1 else ""
        lines.append(f"{ROLE_NAMES[role].capitalize()}, {span}{more}: {place_of(found[0][1])}")
    return tuple(lines)


def _doubts(
    blocks: Mapping[BlockSpec, Sequence[Guess]], unplaced: Sequence[Guess], projection: MappedProjection
) -> list[str]:
    by_grounds = defaultdict(list)
    for spec, own in blocks.items():
        if own[0].grounds != "labels":
            by_grounds[ROLE_NAMES[spec.mapped_role], own[0].grounds].append(str(own[0]))
    doubts = [
        f"{listing(places, most=3)} was taken for {name} by {grounds} alone."
        for (name, grounds), places in by_grounds.items()
    ]
    if not projection.populations:
        doubts.append(
            "No population by age, sex and year was found, so the draft cannot be used as it stands."
        )
    elif any(np.isnan(block.table.values).all() for block in projection.populations.values()):
        doubts.append(
            "The file stores no results for some years, so the multipliers and the method may be missing "
            "here. Open it in Excel, save it, and draft again."
        )
    if places := list(dict.fromkeys(str(guess.panel) for guess in unplaced)):
        doubts.append(f"These tables by age were not used: {listing(places)}.")
    return doubts


def _about_method(fitted: Mapping[str, Any], multipliers: Mapping[str, float]) -> list[str]:
    doubts = []
    if names := [*fitted, *(["the multipliers"] if multipliers else [])]:
        doubts.append(
            f"Fitted to the workbook: {listing(names)}. Check against the written method, because a "
            "wrong value that the workbook uses throughout would pass."
        )
    if left := [key for key in ("male_share", "mothers", "fertility") if key not in fitted]:
        doubts.append(
            f"The figures did not show {listing(left)}, so defaults stand. Set them under [method], "
            "and check that the right tables were taken for survival and fertility."
        )
    return doubts
