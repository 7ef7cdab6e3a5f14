"""What is shared while one mapping is laid over one workbook."""

from __future__ import annotations

from collections import defaultdict

from audit.mapping.locate.page import Page
from audit.mapping.locate.panel import Panel
from audit.mapping.locate.readers import Readers
from audit.mapping.schema import BlockSpec, MappingFile
from audit.results.findings import NotChecked
from audit.words import listing
from audit.workbook.model import Workbook


class Context:
    """Remarks that differ only in their subject are gathered into one sentence, where `{}` stands."""

    def __init__(self, book: Workbook, mapping: MappingFile) -> None:
        self.book = book
        self.mapping = mapping
        self.step = mapping.method.step_years
        self.readers = Readers(book)
        self.blocks_used: set[BlockSpec] = set()
        self.panels_used: set[Panel] = set()
        self.accounted_for: set[str] = set()
        """Sheets that hold no block, for a reason that is known or has been given."""
        self._pages: dict[tuple[str, bool], Page] = {}
        self._assumed: dict[str, dict[str, None]] = defaultdict(dict)
        self._skipped: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def page(self, name: str, *, turned: bool = False) -> Page:
        if (name, turned) not in self._pages:
            self._pages[name, turned] = Page(
                self.book.sheets[name],
                turned=turned,
                step=self.step,
                open_age=self.mapping.open_age,
                date_1904=self.book.date_1904,
            )
        return self._pages[name, turned]

    def assume(self, sentence: str, subject: str = "") -> None:
        """Record a choice that labels did not settle."""
        self._assumed[sentence][subject] = None

    def skip(self, what: str, why: str, subject: str = "") -> None:
        """Record something that goes unchecked."""
        self._skipped[what, why][subject] = None

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(_fill(sentence, subjects) for sentence, subjects in self._assumed.items())

    @property
    def not_checked(self) -> tuple[NotChecked, ...]:
        return tuple(
            NotChecked(_fill(what, subjects), why) for (what, why), subjects in self._skipped.items()
        )


def named(sheet: str) -> str:
    """A sheet's name in a sentence."""
    return f"'{sheet}'"


def _fill(sentence: str, subjects: dict[str, None]) -> str:
    text = sentence.replace("{}", listing(list(subjects)), 1)
    return text[:1].upper() + text[1:] if not sentence.startswith("{}") else text
