"""Which files the user means."""

from collections.abc import Sequence
from pathlib import Path

from audit.errors import InputError
from audit.mapping.folder import is_inputs_folder
from audit.workbook.load import WORKBOOK_SUFFIXES

DEFAULT_FOLDER = Path("workbooks")


def has_default_workbooks() -> bool:
    return DEFAULT_FOLDER.is_dir() and bool(_workbooks_in(DEFAULT_FOLDER))


def gather(paths: Sequence[Path]) -> list[Path]:
    """Workbooks and folders of input tables, each once. Any other folder stands for the workbooks in it."""
    if not paths and not has_default_workbooks():
        raise InputError(
            "there is no workbook in this folder. Name one, as in `sdc-audit run BOOK.xlsx`, "
            "or try `sdc-audit demo`",
            DEFAULT_FOLDER,
        )
    found = [item for path in paths or [DEFAULT_FOLDER] for item in _expand(path)]
    if len(found) > 1:
        found = [path for path in found if not _is_hidden(path)] or found
    return list({path.resolve(): path for path in found}.values())


def _expand(path: Path) -> list[Path]:
    if not path.exists() and set("*?") & set(path.name):  # Windows shells leave wildcards to the program.
        return sorted(path.parent.glob(path.name)) or [path]
    if not path.is_dir() or is_inputs_folder(path):
        return [path]
    if workbooks := _workbooks_in(path):
        return workbooks
    raise InputError("this folder holds no workbook, and no tables of base population and rates", path)


def _workbooks_in(folder: Path) -> list[Path]:
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"the folder cannot be read ({error.strerror})", folder) from None
    return [path for path in files if path.suffix.lower() in WORKBOOK_SUFFIXES and not _is_hidden(path)]


def _is_hidden(path: Path) -> bool:
    """Excel's lock files, and the like of other programs."""
    return path.name.startswith(("~$", ".")) and not path.is_dir()
