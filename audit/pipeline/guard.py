"""A defect in one check must neither stop the others nor pass for an "all clear"."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from audit.errors import InputError
from audit.results.findings import NotChecked, Outcome


def debugging() -> bool:
    return bool(os.environ.get("SDC_AUDIT_DEBUG"))


def defect(error: Exception) -> str:
    return (
        f"sdc-audit itself failed here ({type(error).__name__}: {error}). This says nothing about your "
        "files. Please report it; set SDC_AUDIT_DEBUG=1 to see the details."
    )


@contextmanager
def attempt(what: str, outcome: Outcome) -> Iterator[None]:
    """Record `what` as not checked if the block fails for any reason but bad input."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if debugging():
            raise
        outcome.not_checked.append(NotChecked(what, defect(error)))
