"""Tables and charts as plain data. Checks say what to show; reports decide how it looks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Entry = str | int | float | None


@dataclass(frozen=True)
class Grid:
    """A table. Strings are always shown as text, so give years as strings. None and NaN are blank."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    decimals: int | Sequence[int] = 0
    """For all columns, or for each."""
    note: str = ""


@dataclass(frozen=True)
class Lines:
    """Series over time."""

    title: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[float | None]]
    note: str = ""


@dataclass(frozen=True)
class Bars:
    """Signed amounts side by side, one horizontal bar for each label and series."""

    title: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[float | None]]
    note: str = ""


@dataclass(frozen=True)
class Waterfall:
    """From one total to another by named steps."""

    title: str
    start: tuple[str, float]
    steps: Sequence[tuple[str, float]]
    end: tuple[str, float]
    note: str = ""


@dataclass(frozen=True)
class HeatMap:
    """Signed gaps by row and column."""

    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    values: Sequence[Sequence[float | None]]
    shares: Sequence[Sequence[float | None]] | None = None
    """Each gap as a share of its population. Where given, it sets the shade."""
    note: str = ""


@dataclass(frozen=True)
class Pyramid:
    """Population by age, youngest first. Each series is (males, females)."""

    title: str
    ages: Sequence[str]
    series: Mapping[str, tuple[Sequence[float], Sequence[float]]]
    note: str = ""


Exhibit = Grid | Lines | Bars | Waterfall | HeatMap | Pyramid


@dataclass(frozen=True)
class Section:
    """A titled part of a report."""

    title: str
    paragraphs: Sequence[str] = ()
    exhibits: Sequence[Exhibit] = ()
    rank: Literal["main", "detail"] = "main"
    """A detail section starts folded."""


@dataclass(frozen=True)
class SheetPicture:
    """A sheet from afar, as rectangles of (top, left, bottom, right)."""

    workbook: str
    sheet: str
    extent: tuple[int, int]
    """The last row and column drawn."""
    areas: Sequence[tuple[Literal["text", "number", "formula"], tuple[int, int, int, int]]]
