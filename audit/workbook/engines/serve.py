"""The loop inside the engines' process."""

import faulthandler
import gc
import importlib
import os
import pickle
import sys

from audit.workbook import limits


def serve() -> None:
    """Answer calls until the owner goes. What an engine prints is thrown away."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _limit_memory()
    gc.set_threshold(100_000)
    engines = {}
    while True:
        name, method, arguments, seconds = pickle.load(sys.stdin.buffer)
        # This watchdog needs no interpreter lock, so it can end an engine that is stuck in native code.
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            if name not in engines:
                engines[name] = importlib.import_module(name).Engine()
            answer = pickle.dumps((None, getattr(engines[name], method)(*arguments)), pickle.HIGHEST_PROTOCOL)
        except BaseException as error:  # A panic in Rust is not an Exception.
            answer = pickle.dumps((" ".join(str(error).split())[:160] or type(error).__name__, None))
        faulthandler.cancel_dump_traceback_later()
        del arguments
        answers.write(answer)
        answers.flush()


def _limit_memory() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if sys.platform == "linux":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or soft > limits.ENGINE_BYTES:
            resource.setrlimit(resource.RLIMIT_DATA, (limits.ENGINE_BYTES, hard))
