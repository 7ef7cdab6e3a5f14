"""Where the shipped mappings and the example are, in an installed wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

MAPPINGS = _ROOT / "mappings"
EXAMPLE = _ROOT / "workbooks" / "example"
