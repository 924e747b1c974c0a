"""Shorthand for the tests of fixes."""

from io import BytesIO

from logicmarc import Content, Rules, RuleText, fix
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import read_batches
from logicmarc.marcio.writing import write_records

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


def record(id, title, *more):
    return f"LDR 00000nam a2200000 i 4500\n001 {id}\n040 ## $aABA001$bcze$erda\n245 10 $a{title}\n" + "".join(
        f"{line}\n" for line in more
    )


# The second of three records needs a safe fix, and the third an unsafe one.
WRONG, RIGHT = "246 1# $aŽluťoučký kůň$iNázev na přebalu:", "246 1# $iNázev na přebalu:$aŽluťoučký kůň"
FAULTY = "\n".join(
    [
        record("kniha1", "Příliš tichý večer"),
        record("kniha2", "Kůň", WRONG, "500 ## $aPřeloženo z angličtiny"),
        record("kniha3", "Mlýn", "730 02 $aThe mill"),
    ]
)
MENDED = FAULTY.replace(WRONG, RIGHT)
# Much quicker to compile than the handbook.
LABEL_RULES = """
error "label" at F :- F = _.246, subfield(F, 2, "i", _).
fix "label" at F: move_subfield(F, 2, 1).
"""
LABELS = Rules(RuleText(LABEL_RULES))


def in_form(text, form):
    out = BytesIO()
    write_records(read(Content("records", text)), form, out)
    return out.getvalue()
