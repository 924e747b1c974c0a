"""Short ways to write what is loaded."""

import duckdb

import logicmarc
from logicmarc import Content


def lines(*records):
    """Each record is "003 001 title", with - for none. A fourth word is Leader/05."""
    blocks = []
    for agency, number, title, *status in map(str.split, records):
        controls = [f"LDR 00000{code}am#a2200000#i#4500\n" for code in status]
        controls += [f"{tag} {text}\n" for tag, text in (("001", number), ("003", agency)) if text != "-"]
        blocks.append("".join(controls) + f"245 00 $a{title}\n")
    return Content("lines", "\n".join(blocks))


def marcxml(record):
    """Of "003 001 title" as in `lines`, or of a title that is also the 001."""
    agency, number, title, status = [*(record.split() if " " in record else ["-", record, record]), "n"][:4]
    controls = (("001", number), ("003", agency))
    return (
        f'<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000{status}am a2200000 i 4500</leader>'
        + "".join(f'<controlfield tag="{tag}">{text}</controlfield>' for tag, text in controls if text != "-")
        + f'<datafield tag="245" ind1="0" ind2="0"><subfield code="a">{title}</subfield></datafield></record>'
    )


def harvest(*entries):
    """Each entry is an OAI identifier with a record, or with None for a deletion."""
    records = "".join(
        f'<record><header status="deleted"><identifier>{name}</identifier></header></record>'
        if record is None
        else f"<record><header><identifier>{name}</identifier></header><metadata>{marcxml(record)}</metadata></record>"
        for name, record in entries
    )
    xml = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{records}</ListRecords></OAI-PMH>'
    return Content("harvest", xml)


def titles(store):
    return [title for _, title in logicmarc.query("record(R), T = R.245$a", store).rows]


def viewed(store):
    """The rows of the public views."""
    with duckdb.connect(store, read_only=True) as connection:
        views = ("records", "fields", "subfields")
        return [connection.sql(f"FROM {view} ORDER BY ALL").fetchall() for view in views]
