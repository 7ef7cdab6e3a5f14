"""Small TOML files of settings, read with the same messages as a mapping."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from audit.errors import InputError
from audit.files import read_text
from audit.mapping.toml_errors import parse_toml, require_version, suggest, value_cause

VERSION = 1


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True, defer_build=True)


Model = TypeVar("Model", bound=Settings)


def read_settings(path: Path, model: type[Model], noun: str) -> Model:
    """`noun` is what messages call the file. One that states no version is of the first."""
    keys = parse_toml(read_text(path), path, noun)
    require_version(keys.pop("version", 1), VERSION, path, noun)
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        # A key that takes several forms fails once for each. The telling failure is the one past the form.
        first = min(error.errors(), key=lambda e: (-len(e["loc"]), e["type"].endswith("_type")))
    schema = model.model_json_schema()
    sections = [schema, *schema.get("$defs", {}).values()]
    known = list(dict.fromkeys(key for section in sections for key in section.get("properties", ())))
    place = [str(part + 1) if isinstance(part, int) else part for part in first["loc"]]
    if first["type"] != "extra_forbidden":
        raise InputError(
            value_cause(first), path, " ".join(x for x in place if x in known or x[:1].isdigit())
        )
    misplaced = "a key falls under the [section] above it, so move this one"
    hint = misplaced if place[-1] in known else suggest(place[-1], known)
    raise InputError(f"there is no such key here; {hint}", path, " ".join(place))
