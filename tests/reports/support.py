"""Records and reports for the tests of reports."""

import json
from contextlib import chdir
from pathlib import Path

from logicmarc import Rules, RuleText
from logicmarc.cli.formats import write_findings
from logicmarc.runtime.checking import Checking
from logicmarc.runtime.rules import compile_rules
from logicmarc.runtime.run import Run

RULES = """
%% A title is capitalised.
@reason_cs("Název začíná velkým písmenem.")
@source("House rules, 1")
@cs("„{T}“ začíná malým písmenem.")
error "small-letter" at F "“{T}” starts with a small letter." :- F = R.246, T = F$a, matches(T, "^[a-z]").

%% A title needs no added entry.
warning "added-entry" at F "The first indicator is 1." :- F = R.245, F.ind1 = "1".

note "no-author" at R "There is no author." :- record(R), not R.100.
"""
RECORDS = """\
LDR 00000nam a2200000 i 4500
001 000123
100 1# $aČapek, Karel
245 10 $aVálka s mloky
246 3# $aMloci
246 3# $iNa obálce:$aboj s mloky

001 000124
245 00 $aŽluťoučký kůň

001 000125
100 1# $aNěmcová, Božena
245 00 $aBabička
"""
QUOTE_TITLES = 'error "quoted" at F "{T}" :- F = R.245, T = F$a.'
# Each title, and how it is shown.
ODD_TITLES = {
    title: title
    for title in (
        "</script><script>document.title='run'</script>",
        "<!--<script>",
        "<img src=x onerror=\"document.title='run'\"> &amp; {{ 7 * 7 }}",
        "<r><t>rich & plain</t></r>",
        "=1+1",
        "{=SUM(1,2)}",
        "+420",
        "-2+3",
        "@SUM(1)",
        "https://example.org/a",
        'a;"b",c',
        "0012",
    )
} | {
    "\x1b[2Jclear\x9b1m": "\\x1b[2Jclear\\x9b1m",
    "left\u202eright": "left\\u202eright",
}


def titled(titles):
    """MARC-in-JSON, which can carry any character."""
    fields = ({"245": {"ind1": "0", "ind2": "0", "subfields": [{"a": title}]}} for title in titles)
    return json.dumps([{"leader": "00000nam a2200000 i 4500", "fields": [field]} for field in fields])


def write_report(path, records=RECORDS, rules=RULES, ignore=(), **options):
    """As `check --format` does, by the suffix of the path. `records` may give several files by name."""
    files = records if isinstance(records, dict) else {"books.txt": records}
    checking = Checking(compile_rules(Rules(RuleText(rules), ignore=ignore)), Run(**options))
    with chdir(path.parent):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        write_findings(checking, list(files), path.suffix[1:], str(path))
    return path
