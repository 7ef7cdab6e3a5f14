"""The mapping that states the settings of a workbook that we wrote, so that `run` can audit it."""

import json

from audit.mapping.folder import DEFAULT_MAPPING
from audit.projection.inputs import Inputs
from audit.projection.layout import WHOLE_AREA


def mapping_lines(inputs: Inputs) -> list[str]:
    """TOML, with a line for each area so that any line fits in a cell."""
    method, members = inputs.method, dict[str, list[str]]()
    for area, region in inputs.regions.items():
        members.setdefault(region, []).append(area)
    multipliers = zip(inputs.periods, inputs.rates, strict=True)
    return [
        "version = 1",
        f"extends = {_toml(DEFAULT_MAPPING)}",
        'title = "A projection in the SDC layout, written by sdc-audit"',
        f"base_year = {inputs.years[0]}",
        "",
        "[method]",
        f"step_years = {method.step_years}",
        f"fertility = {_toml(method.fertility)}",
        f"mothers = {_toml(method.mothers)}",
        f"male_share = {method.male_share}",
        "",
        "[multipliers]",
        *(f"{period} = {float(rates.multiplier)}" for period, rates in multipliers),
        "",
        "[areas]",
        f"whole = {_toml(WHOLE_AREA)}",
        *_listed("names", list(inputs.areas)),
        *(["", "[regions]"] if members else []),
        *(line for region in sorted(members) for line in _listed(_toml(region), members[region])),
    ]


def _listed(key: str, names: list[str]) -> list[str]:
    return [f"{key} = [", *(f"    {_toml(name)}," for name in names), "]"]


def _toml(text: str) -> str:
    """JSON's strings are TOML's too."""
    return json.dumps(text, ensure_ascii=False)
