"""The process that engines run in, as its owner sees it."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
import weakref
from contextlib import suppress
from typing import Any

_START = "import sys; sys.path[:] = sys.argv[1:]; from audit.workbook.engines.serve import serve; serve()"


class EngineError(Exception):
    """An engine gave no answer. The message says why, and follows the engine's name."""


class Worker:
    """Starts on first use, and again after a failure. It ends with its owner."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._owner = 0

    def call(self, engine: str, method: str, *arguments: object, seconds: float) -> Any:
        """Call a method of the `Engine` in the module `with_<engine>`."""
        started = time.monotonic()
        process = self.start()
        assert process.stdin and process.stdout
        try:
            module = f"{__package__}.with_{engine.lower()}"
            pickle.dump((module, method, arguments, seconds), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            failure, answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            late = time.monotonic() - started >= seconds
            raise EngineError(f"did not finish in {seconds:,.0f} seconds" if late else "crashed") from None
        except BaseException:
            self.close()
            raise
        if failure:
            raise EngineError(f"failed ({failure})")
        return answer

    def start(self) -> subprocess.Popen[bytes]:
        """Returns at once, so the process gets ready while its first question is prepared."""
        if self._process and self._owner == os.getpid():
            return self._process
        self._owner = os.getpid()  # After a fork, the inherited process still belongs to the parent.
        try:
            process = self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise EngineError(f"could not be started ({error.strerror})") from None
        self._stop = weakref.finalize(self, _stop, process, self._owner)
        return process

    def close(self) -> None:
        if self._process:
            self._process = None
            self._stop()


def _stop(process: subprocess.Popen[bytes], owner: int) -> None:
    if owner != os.getpid():
        return
    process.kill()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    process.wait()
