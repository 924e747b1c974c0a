"""The labels of the page."""

from logicmarc.reports import words
from logicmarc.wording import Phrase

WORDS = words.WORDS | {
    "records": Phrase("Records"),
    "paste_hint": Phrase(
        "Paste one or more records, or drop a file anywhere on the page: ISO 2709, MARCXML, Aleph sequential,"
        " .mrk, JSON or one field to a line."
    ),
    "choose_file": Phrase("Choose a file…"),
    "remove_file": Phrase("Remove the file"),
    "one_file": Phrase("Drop one file at a time, or several in a zip archive."),
    "unreadable_file": Phrase("The file could not be opened."),
    "example": Phrase("Insert an example"),
    "rule_set": Phrase("Rules"),
    "own_rules": Phrase("Default"),
    "check_now": Phrase("Check", "button"),
    "try_tab": Phrase("Try a rule or query"),
    "your_rules": Phrase("Your rules"),
    "rules_hint": Phrase('They run on the records above. A bundled set is added with import "handbook".'),
    "query": Phrase("Query"),
    "query_hint": Phrase("The body of a rule. It sees your rules or, without any, those chosen above."),
    "run": Phrase("Run"),
    "working": Phrase("Working…"),
    "start_hint": Phrase("The findings will appear here, each beside its field."),
    "need_records": Phrase("Paste a record or choose a file first."),
    "need_trial": Phrase("Write a rule or a query first."),
    "no_checks": Phrase("The rules are sound, but hold no check. Add one, or write a query."),
    "outdated": Phrase("The input has changed since these results."),
    "offline": Phrase("The server does not answer. Is `logicmarc serve` still running?"),
    "warning_at": Phrase("Warning in line {line}, column {column}"),
    "fault_at": Phrase("Error in line {line}, column {column}"),
    "answers": Phrase("Answers: {total}"),
    "first_answers": Phrase("Answers: {total}, shown: {shown}"),
    "holds": Phrase("Yes, this holds."),
    "holds_not": Phrase("No, this does not hold."),
    "fewer": Phrase(
        "This page shows the first {shown} of {total} findings. `logicmarc check` lists them all."
    ),
    "safe_fix": Phrase("Fix"),
    "unsafe_fix": Phrase("Suggested fix: it changes the meaning, so review it"),
    "no_fix": Phrase("There is no automatic fix."),
    "removed": Phrase("before"),
    "added": Phrase("after"),
    "copy": Phrase("Copy"),
    "copied": Phrase("Copied"),
    "rests_on": Phrase("The finding rests on"),
    "steps": Phrase("The conditions of the rule (✓ holds, ✗ does not)"),
    "no_proof": Phrase("The rules no longer give this finding."),
    "proof": Phrase("Why? Show the proof"),
}
