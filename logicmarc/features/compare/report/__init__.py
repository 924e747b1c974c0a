"""A comparison as text, JSON or one HTML page, and its tables and plots as files."""

from typing import TextIO

from logicmarc.features.compare.model import Comparison
from logicmarc.features.compare.report.words import Words
from logicmarc.wording import Language, json_lines


def write_comparison(comparison: Comparison, format: str, language: Language, out: TextIO) -> None:
    if format == "json":
        out.writelines(f"{line}\n" for line in json_lines(comparison.to_dict()))
    elif format == "html":
        from logicmarc.features.compare.report.page import page

        out.write(page(comparison, Words(language)))
    else:
        from logicmarc.features.compare.report.text import text_lines

        out.writelines(f"{line}\n" for line in text_lines(comparison, Words(language)))


def files_of(comparison: Comparison, language: Language) -> dict[str, str]:
    """The tables as CSV and the plots as SVG, by the names of their files."""
    from logicmarc.features.compare.report.plots import plots
    from logicmarc.features.compare.report.sheets import sheets

    return dict([*sheets(comparison, language), *plots(comparison, Words(language))])


def remarks(comparison: Comparison, language: Language) -> list[str]:
    """What must not be missed, whatever the format."""
    return Words(language).cautions(comparison)
