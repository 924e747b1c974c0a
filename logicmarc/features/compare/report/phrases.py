"""All that a comparison says, in both languages."""

from logicmarc.wording import Phrase

# Each count follows its name, which spares Czech its three plural forms.
PHRASES = {
    "title": Phrase("Comparison of rule sets", "Srovnání sad pravidel"),
    "records_read": Phrase("Records read: {count}", "Přečtené záznamy: {count}"),
    "logic_only": Phrase(
        "No records were given, so only the logic is compared.",
        "Nebyly zadány záznamy, srovnává se proto jen logika.",
    ),
    "sets": Phrase("Sets", "Sady"),
    "set": Phrase("Set", "Sada"),
    "checks": Phrase("Checks", "Kontroly"),
    "check": Phrase("Check", "Kontrola"),
    "severity": Phrase("Severity", "Závažnost"),
    "findings": Phrase("Findings", "Nálezy"),
    "records": Phrase("Records", "Záznamy"),
    "flagged": Phrase("Records flagged", "Záznamy s nálezem"),
    "rate": Phrase("Rate (95% interval)", "Podíl (95% interval)"),
    "bars": Phrase("Records flagged by each check", "Záznamy s nálezem podle kontrol"),
    "never_fired": Phrase("Never fired", "Bez jediného nálezu"),
    "reads": Phrase("Reads", "Čte"),
    "any_tag": Phrase("any field", "kterékoli pole"),
    "everything": Phrase("every field and subfield", "všechna pole a podpole"),
    "params": Phrase("Parameters", "Parametry"),
    "tallies": Phrase("Counted apart", "Počítáno zvlášť"),
    "pair": Phrase("{a} against {b}", "{a} proti {b}"),
    "both": Phrase("Both", "Obě"),
    "only": Phrase("Only {name}", "Jen {name}"),
    "neither": Phrase("Neither", "Žádná"),
    "jaccard": Phrase("Jaccard", "Jaccardův index"),
    "kappa": Phrase("Cohen's kappa", "Cohenovo kappa"),
    "undefined": Phrase("undefined", "nedefinováno"),
    "logic": Phrase("Logic, from {a} to {b}", "Logika, od {a} k {b}"),
    "added": Phrase("Added", "Přidané"),
    "removed": Phrase("Removed", "Odebrané"),
    "renamed": Phrase("Same logic under a new id", "Stejná logika pod novým id"),
    "regraded": Phrase("Regraded", "S jinou závažností"),
    "changed": Phrase("Changed", "Změněné"),
    "unchanged": Phrase("Unchanged", "Beze změny"),
    "own_clauses": Phrase("its own clauses", "vlastní klauzule"),
    "relations": Phrase("Check against check, in records", "Kontrola proti kontrole, v záznamech"),
    "relation": Phrase("Relation", "Vztah"),
    "same": Phrase("is the same as", "se shoduje s"),
    "a_in_b": Phrase("is contained in", "je obsažena v"),
    "b_in_a": Phrase("contains", "obsahuje"),
    "overlapping": Phrase("overlaps", "se překrývá s"),
    "apart_pairs": Phrase("Pairs that are apart: {count}", "Dvojice bez průniku: {count}"),
    "alone": Phrase("Apart from every check of {name}", "Bez průniku se všemi kontrolami sady {name}"),
    "namesakes": Phrase(
        "Checks with the same id on the same records: {count}",
        "Kontroly se stejným id na stejných záznamech: {count}",
    ),
    "more": Phrase("And {count} more, in the JSON.", "Další jsou ve výstupu JSON: {count}."),
    "heat": Phrase(
        "Rows are checks of {a}, and columns checks of {b}. A cell counts the records that both flag; the darker it"
        " is, the higher their Jaccard index. A frame means the same records.",
        "V řádcích jsou kontroly sady {a}, ve sloupcích kontroly sady {b}. Buňka udává počet společných záznamů;"
        " čím je tmavší, tím vyšší je Jaccardův index. Rámeček značí stejné záznamy.",
    ),
    "heat_cut": Phrase(
        "Shown are the commonest checks of each side, at most {count}.",
        "Zobrazeny jsou nejčastější kontroly každé strany, nejvýše {count}.",
    ),
    "as_list": Phrase("As a list", "Jako seznam"),
    "disagreements": Phrase("Disagreements", "Neshody"),
    "no_disagreement": Phrase("None on these records.", "Na těchto záznamech žádné."),
    "extent": Phrase(
        "records: {records}; of them, with no finding of {other}: {unflagged}",
        "záznamy: {records}, z toho bez nálezu v sadě {other}: {unflagged}",
    ),
    "extent_counterpart": Phrase(
        "records that the same check of {other} passes: {records}; of them, with no finding there: {unflagged}",
        "záznamy, které táž kontrola v sadě {other} nehlásí: {records}, z toho tam zcela bez nálezu: {unflagged}",
    ),
    "record": Phrase("record", "záznam"),
    "together": Phrase("Together with {place}", "Spolu s: {place}"),
    "unconfirmed": Phrase(
        "This excerpt is not confirmed for {names}.", "Tento výňatek není ověřen pro {names}."
    ),
    "witnesses": Phrase(
        "Each is shown on a real record, cut down to the fields that matter. Both sets were run on the excerpt and"
        " still disagree, unless it says otherwise.",
        "Každou ukazuje skutečný záznam, zkrácený na pole, na kterých záleží. Není-li uvedeno jinak, obě sady byly"
        " na výňatku spuštěny a stále se neshodují.",
    ),
    "by": Phrase(
        "Records flagged by {path}, with 95% intervals", "Záznamy s nálezem podle {path}, s 95% intervaly"
    ),
    "no_value": Phrase("(none)", "(chybí)"),
    "provenance": Phrase("Version and SHA-256 hashes", "Verze a otisky SHA-256"),
    "version": Phrase(
        "LogicMARC {version}. The JSON and the HTML page have the hashes of the rules and inputs.",
        "LogicMARC {version}. Otisky pravidel a vstupů jsou ve výstupech JSON a HTML.",
    ),
    "inputs": Phrase("Records", "Záznamy"),
    "damage": Phrase(
        "findings about the input belong to no set, and `logicmarc check` lists them: {counts}",
        "nálezy o vstupu nepatří žádné sadě, vypíše je `logicmarc check`: {counts}",
    ),
    "unreadable": Phrase(
        "unreadable records, which are left out: {count}", "nečitelné záznamy, které se nepočítají: {count}"
    ),
    "unmatched": Phrase(
        "{name}: findings that match no record and are not counted: {count} ({examples})",
        "{name}: nálezy, které neodpovídají žádnému záznamu a nepočítají se: {count} ({examples})",
    ),
    "ambiguous": Phrase(
        "{name}: findings whose id is repeated, laid on every record that has it: {count} ({examples})",
        "{name}: nálezy s opakovaným id, přiřazené všem záznamům, které je mají: {count} ({examples})",
    ),
    "loosely": Phrase(
        "{name}: findings matched after mending an id that a spreadsheet had changed: {count}",
        "{name}: nálezy přiřazené až po opravě id, které změnil tabulkový procesor: {count}",
    ),
    "saved_input": Phrase(
        "{name}: findings about the input, which belong to no set: {count}",
        "{name}: nálezy o vstupu, které nepatří žádné sadě: {count}",
    ),
    "line": Phrase("line {line}: {id}", "řádek {line}: {id}"),
}
