"""Colour and widths on a terminal."""

import os
import unicodedata
from typing import TextIO

from logicmarc.wording import Phrase

SEVERITY_NAMES = {
    "error": Phrase("error"),
    "warning": Phrase("warning"),
    "note": Phrase("note"),
}
_CODES = {"error": "1;31", "warning": "1;33", "note": "1;36", "bold": "1", "dim": "2"}


class Painter:
    """Paints on a terminal only, and not where NO_COLOR is set."""

    def __init__(self, out: TextIO) -> None:
        self._on = out.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"

    def __call__(self, text: str, style: str) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self._on and text else text


def width(text: str) -> int:
    """The number of cells that the text takes."""
    if text.isascii() or max(text) < "\u0300":
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )


def padded(text: str, cells: int) -> str:
    return text + " " * (cells - width(text))
