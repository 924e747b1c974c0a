"""Records of our own, and a plain view of what the readers make of some input."""

import io
from typing import NamedTuple

from logicmarc.facts.field import Field
from logicmarc.facts.lookup import records_of
from logicmarc.marcio import Content, read_batches
from logicmarc.marcio.writing import write_records
from logicmarc.runtime import executors
from logicmarc.runtime.run import Run

LEADER = "00000nam a2200000 i 4500"
FIXED = "240131s2023    xr            000 f cze  "
TITLE = "Příliš žluťoučký kůň úpěl ďábelské ódy"


def data(tag, marks, *subfields):
    return Field(tag, None, marks[0], marks[1], tuple((text[0], text[1:]) for text in subfields))


def book(number, title=TITLE):
    return [
        Field("LDR", LEADER),
        Field("001", f"kn{number}"),
        Field("008", FIXED),
        data("041", "1#", "acze", "heng"),
        data("245", "10", f"a{title} /", "cŠárka Žáčková"),
        data("650", "#7", "akoně", "2czenas"),
        data("650", "#7", "aódy", "2czenas"),
    ]


BOOKS = [book(1), book(2), book(3)]


def written(records, form):
    output = io.BytesIO()
    write_records(records, form, output)
    return output.getvalue()


def iso(fields, coding=b"a"):
    """An ISO 2709 record from tags and bytes, with lengths that overflow as careless exporters let them."""
    directory = body = b""
    for tag, content in fields:
        directory += b"%s%04d%05d" % (tag, min(len(content) + 1, 9999), len(body) % 100_000)
        body += content + b"\x1e"
    base = 25 + len(directory)
    length = min(base + len(body) + 1, 99_999)
    return b"%05dnam %s22%05d i 4500%s\x1e%s\x1d" % (length, coding, base % 100_000, directory, body)


def without_lengths(record):
    return [
        field._replace(text=f"00000{field.text[5:12]}00000{field.text[17:]}") if field.tag == "LDR" else field
        for field in record
    ]


class Reading(NamedTuple):
    records: list  # with the leader's two lengths as zeros
    rows: list
    problems: list
    deletions: list

    @property
    def summary(self):
        return [(problem.check, problem.severity, problem.ordinal) for problem in self.problems]

    @property
    def messages(self):
        return "\n".join(problem.message.say("en") for problem in self.problems)


def read(*sources, workers=None, **options):
    sources = [Content("test", source) if isinstance(source, bytes | str) else source for source in sources]
    batches = list(
        executors.read(Run(workers=workers), sources, None) if workers else read_batches(sources, **options)
    )
    for batch in batches:
        for table in (batch.records, batch.fields, batch.subfields):
            table.validate(full=True)
    return Reading(
        [without_lengths(record) for batch in batches for record in records_of(batch)],
        [row for batch in batches for row in batch.records.to_pylist()],
        [problem for batch in batches for problem in batch.problems],
        [deletion for batch in batches for deletion in batch.deletions],
    )


def clean(*sources, **options):
    """The records of input that must give no problem."""
    reading = read(*sources, **options)
    assert reading.messages == ""
    return reading.records
