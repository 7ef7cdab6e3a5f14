"""The sdc-audit command: arguments and printing only."""

import io
import os
import sys


def main() -> None:
    """Exit status: 0 no errors found, 1 errors found, 2 input that cannot be used."""
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # Looking for them reads every installed package.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our arrays are small, and idle threads spin.
    from audit.cli.app import app
    from audit.cli.common import say
    from audit.errors import InputError
    from audit.pipeline.guard import debugging, defect

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A legacy Windows console cannot show every sheet's name.
    try:
        app(prog_name="sdc-audit")
    except Exception as error:
        if debugging() and not isinstance(error, InputError):
            raise
        say(f"Error: {error if isinstance(error, InputError) else defect(error)}", error=True)
        sys.exit(2)
