"""The labels of the page."""

from logicmarc.reports import words
from logicmarc.wording import Phrase

WORDS = words.WORDS | {
    "records": Phrase("Records", "Záznamy"),
    "paste_hint": Phrase(
        "Paste one or more records, or drop a file anywhere on the page: ISO 2709, MARCXML, Aleph sequential,"
        " .mrk, JSON or one field to a line.",
        "Vložte jeden či více záznamů, nebo kamkoli na stránku přetáhněte soubor: ISO 2709, MARCXML, sekvenční"
        " formát Aleph, .mrk, JSON nebo řádkový zápis.",
    ),
    "choose_file": Phrase("Choose a file…", "Vybrat soubor…"),
    "remove_file": Phrase("Remove the file", "Odebrat soubor"),
    "one_file": Phrase(
        "Drop one file at a time, or several in a zip archive.",
        "Přetáhněte jen jeden soubor, nebo více souborů v archivu zip.",
    ),
    "unreadable_file": Phrase("The file could not be opened.", "Soubor se nepodařilo otevřít."),
    "example": Phrase("Insert an example", "Vložit ukázku"),
    "rule_set": Phrase("Rules", "Pravidla"),
    "own_rules": Phrase("Default", "Výchozí"),
    "check_now": Phrase("Check", "Zkontrolovat"),
    "try_tab": Phrase("Try a rule or query", "Vyzkoušet pravidlo či dotaz"),
    "your_rules": Phrase("Your rules", "Vaše pravidla"),
    "rules_hint": Phrase(
        'They run on the records above. A bundled set is added with import "handbook".',
        'Spustí se nad záznamy výše. Přiloženou sadu přidáte zápisem import "handbook".',
    ),
    "query": Phrase("Query", "Dotaz"),
    "query_hint": Phrase(
        "The body of a rule. It sees your rules or, without any, those chosen above.",
        "Tělo pravidla. Může využít vaše pravidla, a pokud žádná nezadáte, pravidla zvolená výše.",
    ),
    "run": Phrase("Run", "Spustit"),
    "working": Phrase("Working…", "Pracuji…"),
    "start_hint": Phrase(
        "The findings will appear here, each beside its field.", "Nálezy se zobrazí zde, každý u svého pole."
    ),
    "need_records": Phrase(
        "Paste a record or choose a file first.", "Nejprve vložte záznam nebo vyberte soubor."
    ),
    "need_trial": Phrase("Write a rule or a query first.", "Nejprve napište pravidlo nebo dotaz."),
    "no_checks": Phrase(
        "The rules are sound, but hold no check. Add one, or write a query.",
        "Pravidla jsou v pořádku, ale neobsahují žádnou kontrolu. Přidejte ji, nebo napište dotaz.",
    ),
    "outdated": Phrase(
        "The input has changed since these results.", "Vstup se od zobrazení těchto výsledků změnil."
    ),
    "offline": Phrase(
        "The server does not answer. Is `logicmarc serve` still running?",
        "Server neodpovídá. Běží ještě `logicmarc serve`?",
    ),
    "fault_at": Phrase("Error in line {line}, column {column}", "Chyba na řádku {line}, ve sloupci {column}"),
    "answers": Phrase("Answers: {total}", "Odpovědi: {total}"),
    "first_answers": Phrase("Answers: {total}, shown: {shown}", "Odpovědi: {total}, zobrazeno: {shown}"),
    "holds": Phrase("Yes, this holds.", "Ano, platí."),
    "holds_not": Phrase("No, this does not hold.", "Ne, neplatí."),
    "fewer": Phrase(
        "This page shows the first {shown} of {total} findings. `logicmarc check` lists them all.",
        "Stránka zobrazuje prvních {shown} z {total} nálezů. Všechny vypíše `logicmarc check`.",
    ),
    "safe_fix": Phrase("Fix", "Oprava"),
    "unsafe_fix": Phrase(
        "Suggested fix: it changes the meaning, so review it", "Návrh opravy: mění význam, posuďte jej"
    ),
    "no_fix": Phrase("There is no automatic fix.", "Automatická oprava není k dispozici."),
    "removed": Phrase("before", "před"),
    "added": Phrase("after", "po"),
    "copy": Phrase("Copy", "Kopírovat"),
    "copied": Phrase("Copied", "Zkopírováno"),
    "rests_on": Phrase("The finding rests on", "Nález vychází z těchto údajů"),
    "steps": Phrase(
        "The conditions of the rule (✓ holds, ✗ does not)", "Podmínky pravidla (✓ platí, ✗ neplatí)"
    ),
    "no_proof": Phrase("The rules no longer give this finding.", "Pravidla už tento nález nehlásí."),
    "proof": Phrase("Why? Show the proof", "Proč? Zobrazit důkaz"),
}
