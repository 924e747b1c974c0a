"""The labels that the HTML report, the workbook and the local page share."""

from collections.abc import Sequence

from logicmarc.language.program import CheckClause
from logicmarc.reports.summary import record_counts
from logicmarc.reports.terminal import SEVERITY_NAMES
from logicmarc.results.summary import Summary
from logicmarc.wording import Language, Phrase

_ACCEPTED = Phrase("accepted findings, not shown", "přijaté nálezy, nezobrazují se")
# A count follows its name, which spares Czech its three plural forms.
WORDS = {
    **SEVERITY_NAMES,
    "errors": Phrase("Errors", "Chyby"),
    "warnings": Phrase("Warnings", "Varování"),
    "notes": Phrase("Notes", "Poznámky"),
    "report": Phrase("Record check", "Kontrola záznamů"),
    "findings": Phrase("Findings", "Nálezy"),
    "by_check": Phrase("Findings by check", "Nálezy podle kontrol"),
    "chart_hint": Phrase("Choose a bar to see its records.", "Výběrem řádku zobrazíte jeho záznamy."),
    "file": Phrase("File", "Soubor"),
    "record": Phrase("Record", "Záznam"),
    "title": Phrase("Title", "Název"),
    "severity": Phrase("Severity", "Závažnost"),
    "check": Phrase("Check", "Kontrola"),
    "tag": Phrase("Field", "Pole"),
    "reason": Phrase("Reason", "Důvod"),
    "source": Phrase("Source", "Zdroj"),
    "all": Phrase("All", "Vše"),
    "search": Phrase("Search", "Hledat"),
    "search_hint": Phrase("Title, 001, message or faulty field", "Název, 001, zpráva nebo chybné pole"),
    "reset": Phrase("Clear the filters", "Zrušit filtry"),
    "only_faulty": Phrase("Only fields with findings", "Jen pole s nálezy"),
    "whole_record": Phrase("The record as a whole", "Záznam jako celek"),
    "whole_file": Phrase("The file as a whole", "Soubor jako celek"),
    "unread_record": Phrase("The record could not be read", "Záznam se nepodařilo přečíst"),
    "untitled": Phrase("(no title)", "(bez názvu)"),
    "clean": Phrase("No findings", "Bez nálezů"),
    "nothing_read": Phrase("No record could be read.", "Nepodařilo se přečíst žádný záznam."),
    "no_match": Phrase("No finding matches the filters.", "Filtrům neodpovídá žádný nález."),
    "matching": Phrase("Findings: {findings}, records: {records}", "Nálezy: {findings}, záznamy: {records}"),
    "loading": Phrase("Loading the other findings…", "Načítám další nálezy…"),
    "pages": Phrase("Pages", "Stránky"),
    "page": Phrase("Page", "Stránka"),
    "of_pages": Phrase("of {pages}", "z {pages}"),
    "previous": Phrase("Previous", "Předchozí"),
    "next": Phrase("Next", "Další"),
    "skip": Phrase("Skip to the findings", "Přejít k nálezům"),
    "needs_script": Phrase(
        "Turn on JavaScript to see the records.", "Záznamy se zobrazí po zapnutí JavaScriptu."
    ),
    "fewer": Phrase(
        "This page shows {shown} of {total} findings. The chart counts them all, and the xlsx and csv reports"
        " list them all.",
        "Tato stránka zobrazuje {shown} z {total} nálezů. Graf počítá všechny; úplný seznam je ve výstupech"
        " xlsx a csv.",
    ),
}


def labelled_counts(
    summary: Summary, tallies: Sequence[CheckClause], language: Language
) -> list[tuple[str, int]]:
    accepted = [(_ACCEPTED.say(language), summary.accepted)] if summary.accepted else []
    return record_counts(summary, tallies, language) + accepted


def number(value: int, language: Language) -> str:
    return f"{value:,}".replace(",", "\u00a0" if language == "cs" else ",")
