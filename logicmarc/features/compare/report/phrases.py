"""All that a comparison says, in both languages."""

from logicmarc.wording import Phrase

# Each count follows its name, which spares Czech its three plural forms.
PHRASES = {
    "title": Phrase("Comparison of rule sets"),
    "records_read": Phrase("Records read: {count}"),
    "logic_only": Phrase("No records were given, so only the logic is compared."),
    "sets": Phrase("Sets"),
    "set": Phrase("Set"),
    "checks": Phrase("Checks"),
    "check": Phrase("Check"),
    "severity": Phrase("Severity"),
    "findings": Phrase("Findings"),
    "records": Phrase("Records"),
    "flagged": Phrase("Records flagged"),
    "rate": Phrase("Rate (95% interval)"),
    "bars": Phrase("Records flagged by each check"),
    "never_fired": Phrase("Never fired"),
    "reads": Phrase("Reads"),
    "any_tag": Phrase("any field"),
    "everything": Phrase("every field and subfield"),
    "params": Phrase("Parameters"),
    "tallies": Phrase("Counted apart"),
    "pair": Phrase("{a} against {b}"),
    "both": Phrase("Both"),
    "only": Phrase("Only {name}"),
    "neither": Phrase("Neither"),
    "jaccard": Phrase("Jaccard"),
    "kappa": Phrase("Cohen's kappa"),
    "undefined": Phrase("undefined"),
    "logic": Phrase("Logic, from {a} to {b}"),
    "added": Phrase("Added"),
    "removed": Phrase("Removed"),
    "renamed": Phrase("Same logic under a new id"),
    "regraded": Phrase("Regraded"),
    "changed": Phrase("Changed"),
    "unchanged": Phrase("Unchanged"),
    "fix": Phrase("its fix"),
    "own_clauses": Phrase("its own clauses"),
    "relations": Phrase("Check against check, in records"),
    "relation": Phrase("Relation"),
    "same": Phrase("is the same as"),
    "a_in_b": Phrase("is contained in"),
    "b_in_a": Phrase("contains"),
    "overlapping": Phrase("overlaps"),
    "apart_pairs": Phrase("Pairs that are apart: {count}"),
    "alone": Phrase("Apart from every check of {name}"),
    "namesakes": Phrase("Checks with the same id on the same records: {count}"),
    "more": Phrase("And {count} more, in the JSON."),
    "heat": Phrase(
        "Rows are checks of {a}, and columns checks of {b}. A cell counts the records that both flag; the darker it"
        " is, the higher their Jaccard index. A frame means the same records."
    ),
    "heat_cut": Phrase("Shown are the commonest checks of each side, at most {count}."),
    "as_list": Phrase("As a list"),
    "disagreements": Phrase("Disagreements"),
    "no_disagreement": Phrase("None on these records."),
    "extent": Phrase("records: {records}; of them, with no finding of {other}: {unflagged}"),
    "extent_counterpart": Phrase(
        "records that the same check of {other} passes: {records}; of them, with no finding there: {unflagged}"
    ),
    "record": Phrase("record"),
    "together": Phrase("Together with {place}"),
    "unconfirmed": Phrase("This excerpt is not confirmed for {names}."),
    "witnesses": Phrase(
        "Each is shown on a real record, cut down to the fields that matter. Both sets were run on the excerpt and"
        " still disagree, unless it says otherwise."
    ),
    "by": Phrase("Records flagged by {path}, with 95% intervals"),
    "no_value": Phrase("(none)"),
    "provenance": Phrase("Version and SHA-256 hashes"),
    "version": Phrase(
        "LogicMARC {version}. The JSON and the HTML page have the hashes of the rules and inputs."
    ),
    "inputs": Phrase("Records"),
    "damage": Phrase("findings about the input belong to no set, and `logicmarc check` lists them: {counts}"),
    "unreadable": Phrase("unreadable records, which are left out: {count}"),
    "unmatched": Phrase("{name}: findings that match no record and are not counted: {count} ({examples})"),
    "ambiguous": Phrase(
        "{name}: findings whose id is repeated, laid on every record that has it: {count} ({examples})"
    ),
    "loosely": Phrase("{name}: findings matched after mending an id that a spreadsheet had changed: {count}"),
    "saved_input": Phrase("{name}: findings about the input, which belong to no set: {count}"),
    "undecided": Phrase(
        "{name}: findings that fit several records, which their order does not tell apart, and are not counted:"
        " {count} ({examples})"
    ),
    "no_prover": Phrase(
        'changed checks were not proved, as that needs Z3. In LogicMARC\'s folder, run: pip install ".[prove]"'
    ),
    "rewritten": Phrase("Rewritten, and proved to fire at the same places"),
    "proofs": Phrase("The changed checks, on every possible record"),
    "selected": Phrase("Only these checks: {checks}"),
    "ignored": Phrase("Without these checks: {checks}"),
    "least": Phrase("Least severity that is counted: {severity}"),
    "scopes": Phrase("Over the records in each set's scope"),
    "in_scope": Phrase("In scope"),
    "rate_in_scope": Phrase("Rate in scope"),
    "all_records": Phrase("All records"),
    "shared_scope": Phrase("Records in the scope of both {a} (A) and {b} (B): {count}"),
    "by_field": Phrase("Fields flagged by {a} (A) and {b} (B)"),
    "by_tag": Phrase("Fields flagged by {a} (A) and {b} (B), each tag once in a record"),
    "unplaced": Phrase("Findings about no field: A {a}, B {b}"),
    "all_tags": Phrase("All tags"),
    "matrix": Phrase("Records flagged on the diagonal, Jaccard above it, Cohen's kappa below it"),
    "scores": Phrase("Scores"),
    "against": Phrase("{name} against the truth {truth}, with 95% intervals; records: {count}"),
    "against_in_scope": Phrase(
        "{name} against the truth {truth}, with 95% intervals; records in its scope: {count}"
    ),
    "any_check": Phrase("(any check)"),
    "no_counterpart": Phrase("{check} (not in the truth)"),
    "truth_only": Phrase("{check} (only in the truth)"),
    "hits": Phrase("True"),
    "false": Phrase("False"),
    "missed": Phrase("Missed"),
    "precision": Phrase("Precision"),
    "recall": Phrase("Recall"),
    "f1": Phrase("F1"),
    "plot_sets": Phrase("Records flagged, with 95% intervals"),
    "plot_checks": Phrase("Records flagged by each check of {name}, with 95% intervals"),
    "plot_pair": Phrase(
        "Records flagged by a check of {a} (rows) and of {b} (columns), shaded by Jaccard index"
    ),
    "first": Phrase("the first {count}"),
    "line": Phrase("line {line}: {id}"),
}
