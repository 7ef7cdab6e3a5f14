"""The sdc-audit command as a user runs it."""

import os
import subprocess
import sys


def sdc_audit(*arguments, cwd, **environment):
    done = subprocess.run(
        [sys.executable, "-m", "audit", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
