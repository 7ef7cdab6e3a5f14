"""Read a mapping file, with errors that name the file, the key and the cause."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from audit.bundled import MAPPINGS
from audit.errors import InputError
from audit.files import StrPath, read_text
from audit.mapping.schema import VERSION, BlockSpec, MappingFile
from audit.mapping.toml_errors import parse_toml, require_version, suggest, value_cause
from audit.tables.labels import name_key
from audit.words import listing


def shipped_mappings() -> tuple[str, ...]:
    """The names of the mappings that come with the package."""
    return tuple(sorted(path.stem for path in MAPPINGS.glob("*.toml")))


def load_mapping(name_or_path: StrPath) -> MappingFile:
    """A mapping file, or a shipped mapping by its name, as `sdc-2024` or `mappings/sdc-2024`."""
    path = _locate(Path(name_or_path))
    return _load_shipped(path) if path.parent == MAPPINGS else parse_mapping(read_text(path), path)


def parse_mapping(text: str, path: Path) -> MappingFile:
    """The mapping in `text`. `path` names it, and is where any mapping that it extends is looked for."""
    return _validate(_read_keys(text, path, ()), path)


def _validate(keys: dict[str, Any], path: Path) -> MappingFile:
    name = path.stem if path.parent == MAPPINGS else path.name
    try:
        return MappingFile.model_validate(keys | {"name": name})
    except ValidationError as error:
        # A misspelt key also makes the right one missing, and the misspelling is the better thing to say.
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    if first["loc"]:
        raise InputError(_cause(first), path, _place(first["loc"]))
    place, _, cause = _cause(first).partition(": ")
    raise InputError(cause, path, place)


@cache
def _load_shipped(path: Path) -> MappingFile:
    return parse_mapping(read_text(path), path)


def _locate(given: Path, folder: Path = Path()) -> Path:
    with_suffix = Path(f"{folder / given}.toml")
    for path in (folder / given, with_suffix):
        if path.is_file():
            return MAPPINGS / path.name if path.resolve().parent == MAPPINGS else path
    name = given.name.removesuffix(".toml").casefold()
    if name in shipped_mappings() and given.parent in (Path(), Path("mappings")):
        return MAPPINGS / f"{name}.toml"
    shipped = listing(shipped_mappings(), most=20)
    raise InputError(f"there is no such mapping file; the shipped mappings are {shipped}", given)


def _read_keys(text: str, path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    keys = parse_toml(text, path)
    require_version(keys.get("version"), VERSION, path)
    if "extends" not in keys:
        return keys
    name = keys.pop("extends")
    if not isinstance(name, str):
        raise InputError("the name of one mapping, in quotes, is needed here", path, "extends")
    try:
        parent = _locate(Path(name), path.parent)
        if parent.resolve() == path.resolve():  # A user's sdc-2024.toml extends the shipped one.
            parent = _locate(Path(name), MAPPINGS)
    except InputError as error:
        raise InputError(f"{name}: {error.cause}", path, "extends") from None
    children = (*children, path.resolve())
    if parent.resolve() in children:
        raise InputError(f"{parent.name} and this mapping extend each other", path, "extends")
    inherited = _read_keys(read_text(parent), parent, children)
    _validate(inherited, parent)
    return _extend(inherited, keys)


def _extend(parent: dict[str, Any], child: dict[str, Any]) -> dict[str, Any]:
    """The child's keys over the parent's. Published figures do not pass to a child with other areas."""
    areas = child.get("areas", {})
    if isinstance(areas, dict) and areas.keys() & {"names", "fips"}:
        parent = {key: value for key, value in parent.items() if key not in ("published", "regions")}
        parent["areas"] = {key: value for key, value in parent.get("areas", {}).items() if key == "word"}
    elif "regions" in child and _members(child["regions"]) - _members(parent.get("regions")):
        return _extend(
            parent, child | {"areas": {"names": [], **areas} if isinstance(areas, dict) else areas}
        )
    method = child.get("method")
    if isinstance(method, dict) and method.get("step_years") not in (None, _step_years(parent)):
        parent = {key: value for key, value in parent.items() if key != "multipliers"}
    merged = _merge(parent, child)
    merged |= {key: child[key] for key in ("regions", "published") if key in child}
    own, inherited = child.get("block"), parent.get("block")
    same_purpose = merged.get("purpose", "projection") == parent.get("purpose", "projection")
    if same_purpose and isinstance(own, list) and isinstance(inherited, list):
        roles = [b.get("role") for b in own if isinstance(b, dict) and not b.keys() & {"year", "period"}]
        merged["block"] = own + [b for b in inherited if isinstance(b, dict) and b.get("role") not in roles]
    return merged


def _step_years(keys: dict[str, Any]) -> object:
    method = keys.get("method")
    return method.get("step_years", 5) if isinstance(method, dict) else 5


def _members(regions: object) -> set[str]:
    groups = regions.values() if isinstance(regions, dict) else []
    return {
        name_key(str(area)) for areas in groups for area in (areas if isinstance(areas, list) else [areas])
    }


def _merge(parent: dict[str, Any], child: dict[str, Any]) -> dict[str, Any]:
    both = [
        key for key, value in child.items() if isinstance(value, dict) and isinstance(parent.get(key), dict)
    ]
    return parent | child | {key: _merge(parent[key], child[key]) for key in both}


def _place(location: tuple[int | str, ...]) -> str | None:
    keys = ".".join(part for part in location if isinstance(part, str) and "[" not in part)
    if location[:1] == ("block",) and len(location) > 1 and isinstance(location[1], int):
        return f"[[block]] number {location[1] + 1}{keys.removeprefix('block').replace('.', ', ', 1)}"
    return keys or None


def _cause(problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    if problem["type"] == "extra_forbidden":
        key = str(location[-1])
        if len(location) > 1 and key in _keys_at(()):
            return "a key falls under the [section] above it, so move this one to the top of the file"
        return f"there is no such key; {suggest(key, _keys_at(location[:-1]))}"
    if location == ("block",):
        return "each block begins with the line [[block]], in double brackets"
    return value_cause(problem)


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    model: Any = MappingFile
    if location:
        model = BlockSpec if location[0] == "block" else MappingFile.model_fields[str(location[0])].annotation
    keys = [field.alias or name for name, field in model.model_fields.items() if name != "name"]
    return keys if location else [*keys, "extends"]
