"""Shorthand for the tests of fixes."""

from logicmarc import Content, Rules, RuleText
from logicmarc.api.fixing import fix
from logicmarc.facts.lookup import records_of
from logicmarc.readers import read_batches

HANDBOOK = Rules()


def read(source, **options):
    """The fields of each record, without the leader's two lengths."""
    return [
        without_lengths(fields) for batch in read_batches([source], **options) for fields in records_of(batch)
    ]


def without_lengths(fields):
    return [
        f._replace(text=f"00000{f.text[5:12]}00000{f.text[17:]}") if f.tag == "LDR" else f for f in fields
    ]


def fixed(record, rules, **options):
    """The lines of one record in line notation after the fixes of some rule text."""
    report = fix(Content("records", record), RuleText(rules), **options)
    return [str(field) for field in report.changed[0].fields] if report.changed else None
