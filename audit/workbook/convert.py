"""LibreOffice, where it is installed, translates the formulas of .xls, .xlsb and .ods files."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from audit.workbook import limits

_SETTINGS = {
    ("Common/Security/Scripting", "DisableMacrosExecution"): "true",
    ("Common/Security/Scripting", "MacroSecurityLevel"): "3",
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks"): "true",
    ("Calc/Content/Update", "Link"): "1",
    ("Calc/Formula/Load", "OOXMLRecalcMode"): "1",
    ("Calc/Formula/Load", "ODFRecalcMode"): "1",
}
"""No macros, no linked pictures, never update links, never recalculate."""


class ConversionError(Exception):
    """Says why the formulas could not be read."""


def find_libreoffice() -> str | None:
    """Its installers for Windows and macOS do not put it on the PATH."""
    folders = filter(None, map(os.environ.get, ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)")))
    places = [Path(folder, "LibreOffice", "program", "soffice.exe") for folder in folders]
    places += [
        Path(root, "Applications/LibreOffice.app/Contents/MacOS/soffice").expanduser() for root in "/~"
    ]
    installed = next((str(place) for place in places if place.is_file()), None)
    return installed or shutil.which("soffice") or shutil.which("libreoffice")


def to_xlsx(data: bytes, suffix: str) -> bytes:
    """Works on a copy, with a profile of its own, so the user's files and settings are left alone."""
    program = find_libreoffice()
    if program is None:
        raise ConversionError("LibreOffice is not installed")
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
            folder = Path(name).resolve()
            source = folder / f"book{suffix}"
            source.write_bytes(data)
            profile = f"-env:UserInstallation={_profile(folder).as_uri()}"
            _run(
                [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", str(folder), str(source)]
            )
            return source.with_suffix(".xlsx").read_bytes()
    except OSError:
        raise ConversionError("LibreOffice could not convert it") from None


def _profile(folder: Path) -> Path:
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}">'
        f"<value>{value}</value></prop></item>"
        for (path, name), value in _SETTINGS.items()
    )
    user = folder / "profile" / "user"
    user.mkdir(parents=True)
    (user / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        encoding="utf-8",
    )
    return user.parent


def _run(command: list[str]) -> None:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
    ) as process:
        try:
            process.wait(limits.CONVERSION_SECONDS)
        except subprocess.TimeoutExpired:
            raise ConversionError(f"LibreOffice took over {limits.CONVERSION_SECONDS:,.0f} seconds") from None
        finally:
            if process.poll() is None:
                _end_with_children(process.pid)


def _end_with_children(pid: int) -> None:
    """`soffice` only launches the real program."""
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
        else:
            os.killpg(pid, 9)
