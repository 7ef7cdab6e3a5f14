"""The mapping that states the settings of a workbook that we wrote, so that `run` can audit it."""

import json
from pathlib import Path

from audit.files import write_text
from audit.mapping.folder import DEFAULT_MAPPING
from audit.projection.inputs import Inputs
from audit.projection.layout import WHOLE_AREA


def write_mapping(workbook: Path, inputs: Inputs) -> Path:
    """Write `<workbook>.mapping.toml`, which `run` picks up by itself."""
    method, members = inputs.method, dict[str, list[str]]()
    for area, region in inputs.regions.items():
        members.setdefault(region, []).append(area)
    lines = [
        f"# The settings of the workbook beside this file. Its layout is that of {DEFAULT_MAPPING}.",
        "version = 1",
        f"extends = {_toml(DEFAULT_MAPPING)}",
        f"title = {_toml(workbook.name)}",
        f"base_year = {inputs.years[0]}",
        "\n[method]",
        f"step_years = {method.step_years}",
        f"fertility = {_toml(method.fertility)}",
        f"mothers = {_toml(method.mothers)}",
        f"male_share = {method.male_share}",
        "\n[multipliers]",
        *(
            f"{period} = {float(r.multiplier)}"
            for period, r in zip(inputs.periods, inputs.rates, strict=True)
        ),
        "\n[areas]",
        f"whole = {_toml(WHOLE_AREA)}",
        f"names = {_toml(list(inputs.areas))}",
        *(["\n[regions]"] if members else []),
        *(f"{_toml(region)} = {_toml(areas)}" for region, areas in members.items()),
    ]
    path = workbook.with_suffix(".mapping.toml")
    write_text(path, "\n".join(lines) + "\n")
    return path


def _toml(value: str | list[str]) -> str:
    """JSON's strings and lists are TOML's too."""
    return json.dumps(value, ensure_ascii=False)
