"""What engines are asked for and what they give back."""

from audit.workbook.address import Position
from audit.workbook.model import ErrorValue, Value

Wanted = dict[str, list[Position]]
Answers = dict[str, list[Value | None]]
"""In the order of `Wanted`."""

CIRCULAR = ErrorValue("#CIRC!")
UNSUPPORTED = ErrorValue("#UNSUPPORTED!")
"""Neither is an error of Excel's: they are how an engine says that it has no answer."""
