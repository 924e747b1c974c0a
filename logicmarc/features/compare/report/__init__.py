"""A comparison as text, JSON or one HTML page."""

import json
from typing import TextIO

from logicmarc.features.compare.model import Comparison
from logicmarc.features.compare.report.words import Words
from logicmarc.wording import Language, printable_json


def write_comparison(comparison: Comparison, format: str, language: Language, out: TextIO) -> None:
    if format == "json":
        text = json.dumps(comparison.to_dict(), ensure_ascii=False, indent=2, allow_nan=False)
        out.writelines(printable_json(line) + "\n" for line in text.split("\n"))
    elif format == "html":
        from logicmarc.features.compare.report.page import page

        out.write(page(comparison, Words(language)))
    else:
        from logicmarc.features.compare.report.text import text_lines

        out.writelines(f"{line}\n" for line in text_lines(comparison, Words(language)))


def remarks(comparison: Comparison, language: Language) -> list[str]:
    """What must not be missed, whatever the format."""
    return Words(language).cautions(comparison)
