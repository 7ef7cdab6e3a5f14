"""The words of a PDF, with their places on the page."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from audit.errors import InputError
from audit.files import read_bytes

_HYPHENS = "\x02\ufffe"
"""What PDFium gives for a hyphen at the end of a line."""


class Word(NamedTuple):
    text: str
    left: float
    right: float
    y: float
    """The middle of the word's line, growing down the page."""
    height: float
    order: int
    """Its place in the order of reading."""


def read_words(path: Path) -> list[list[Word]]:
    """For each page, in the order of reading."""
    data = read_bytes(path)
    if b"%PDF" not in data[:1024]:
        raise InputError("this is not a PDF file, whatever its name says", path)
    try:
        with pdfium.PdfDocument(data) as document:
            return [list(_words(page.get_textpage())) for page in document]
    except pdfium.PdfiumError as error:
        if error.err_code == raw.FPDF_ERR_PASSWORD:
            raise InputError(
                "the PDF is password-protected; save a copy without the password", path
            ) from None
        raise InputError("the PDF is damaged or cut off; download or export it again", path) from None


def _words(page: Any) -> Iterator[Word]:
    count = page.count_chars()
    sample = range(0, count, max(count // 40, 1))
    turns = Counter(round(raw.FPDFText_GetCharAngle(page, at) / (math.pi / 2)) % 4 for at in sample)
    turn = turns.most_common(1)[0][0] if turns else 0
    word: Word | None = None
    widest_gap = 0.0
    for at in range(count):
        character = chr(raw.FPDFText_GetUnicode(page, at))
        # A no-break space joins the groups of `1 234`.
        if character.isspace() and not (character in "\u00a0\u202f" and word and word.text[-1].isdigit()):
            # PDFium adds spaces of its own, on some pages after every letter.
            widest_gap = min(widest_gap, 0.1) if raw.FPDFText_IsGenerated(page, at) == 1 else -math.inf
            continue
        letter = _letter(character, page.get_charbox(at, loose=True), turn, at)
        if word and _follows(word, letter, widest_gap):
            word = word._replace(text=word.text + letter.text, right=letter.right)
        else:
            if word:
                yield word
            word = letter
        widest_gap = 0.5
    if word:
        yield word


def _letter(character: str, box: tuple[float, float, float, float], turn: int, order: int) -> Word:
    """Placed as the reader sees it, on a page that is printed sideways too."""
    left, bottom, right, top = box
    for _ in range(turn):
        left, bottom, right, top = -top, left, -bottom, right
    return Word(
        "-" if character in _HYPHENS else character, left, right, -(top + bottom) / 2, top - bottom, order
    )


def _follows(word: Word, letter: Word, widest_gap: float) -> bool:
    """`widest_gap` is in heights of the line."""
    same_line = abs(letter.y - word.y) < word.height / 2
    return same_line and word.left <= letter.left < word.right + widest_gap * word.height
