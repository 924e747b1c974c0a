"""Compares what LogicMARC, pymarc and yaz-marcdump read: `python bench/coverage.py FOLDER`.

FOLDER has a SOURCES.tsv with the columns `path` and `format`. The table of docs/input.md goes to standard
output, and each file in which LogicMARC reads fewer records or other text goes to standard error.
"""

import bz2
import csv
import gzip
import io
import json
import logging
import re
import subprocess
import sys
import unicodedata
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import redirect_stderr, suppress
from itertools import groupby
from pathlib import Path

import pymarc

from logicmarc.facts.lookup import records_of
from logicmarc.marcio import read_batches

Text = tuple[tuple[str, str, str], ...]  # the tag, code and text of each subfield of a record

COLUMNS = ["Files", "LogicMARC", "pymarc", "yaz-marcdump", "Both agree", "LogicMARC too"]
GROUPS = {"JSON": "JSON", "line format": "Line displays", "ARL": "Line displays"}
YAZ_FORMS = {"ISO 2709": "marc", "MARCXML": "marcxml", "JSON": "json", "Line displays": "line"}


def text_of(subfields: Iterator[tuple[str, str, str]]) -> Text:
    return tuple((tag, code, unicodedata.normalize("NFC", text)) for tag, code, text in subfields)


def by_logicmarc(path: Path) -> list[Text]:
    return [
        text_of((field.tag, *subfield) for field in record for subfield in field.subfields)
        for batch in read_batches([path])
        for record in records_of(batch)
    ]


def pymarc_records(data: bytes, form: str) -> list[pymarc.Record | None]:
    """What pymarc's reader for the form gives before it stops or fails."""
    records: list[pymarc.Record | None] = []
    with suppress(Exception), redirect_stderr(io.StringIO()):
        if form == "ISO 2709":
            records.extend(pymarc.MARCReader(data, permissive=True, utf8_handling="replace"))
        elif form == "MARCXML":
            pymarc.map_xml(records.append, io.BytesIO(data))
        elif form == "MarcEdit mrk":
            records.extend(pymarc.MARCMakerReader(io.StringIO(data.decode(), newline=None)))
        elif form == "JSON":
            lines = data.decode().splitlines()
            for part in lines if lines[0].rstrip().endswith("}") else [data.decode()]:
                records.extend(pymarc.JSONReader(part))
    return records


def by_pymarc(data: bytes, form: str) -> list[Text]:
    # It gives an envelope's <record> as a second copy, or as a record with no fields.
    records = {id(record): record for record in pymarc_records(data, form) if record and record.fields}
    return [
        text_of((field.tag, *subfield) for field in record.fields for subfield in field.subfields)
        for record in records.values()
    ]


def by_yaz(data: bytes, form: str) -> list[Text]:
    if form not in YAZ_FORMS:
        return []
    charset = ["-f", "marc8", "-t", "utf8"] if form == "ISO 2709" else []  # it heeds a leader that says UTF-8
    command = ["yaz-marcdump", "-i", YAZ_FORMS[form], "-o", "json", *charset, "/dev/stdin"]
    output = subprocess.run(command, input=data, capture_output=True, timeout=60).stdout
    records = []
    for text in re.findall(r"(?ms)^\{$.*?^\}$", output.decode(errors="replace")):
        try:
            fields = json.loads(text, strict=False)["fields"]
        except ValueError:
            records.append(())  # read, but written as broken JSON
            continue
        contents = [(tag, content) for field in fields for tag, content in field.items()]
        if contents:
            records.append(
                text_of(
                    (tag, *pair)
                    for tag, content in contents
                    if isinstance(content, dict)
                    for subfield in content["subfields"]
                    for pair in subfield.items()
                )
            )
    if re.search(rb"OAI-PMH|searchRetrieve", data):
        # It gives each record of an envelope twice in a row, and a deleted header as an empty record.
        return [record for record, _ in groupby(records) if record]
    return records


def compare(path: Path, form: str) -> list[int]:
    data = {".gz": gzip.decompress, ".bz2": bz2.decompress}.get(path.suffix, bytes)(path.read_bytes())
    ours, pymarcs, yazs = by_logicmarc(path), by_pymarc(data, form), by_yaz(data, form)
    agreed = Counter(pymarcs) & Counter(yazs)
    same = agreed & Counter(ours)
    if len(ours) < max(len(pymarcs), len(yazs)):
        print(f"fewer: {path.name}: {len(ours)}, pymarc {len(pymarcs)}, yaz {len(yazs)}", file=sys.stderr)
    elif same != agreed:
        known = {subfield for record in ours for subfield in record}
        example = next((part for record in agreed - same for part in record if part not in known), None)
        print(f"other text: {path.name}: {(agreed - same).total()}: {example!r:.150}", file=sys.stderr)
    return [1, len(ours), len(pymarcs), len(yazs), agreed.total(), same.total()]


def main(folder: Path) -> None:
    logging.disable()
    warnings.simplefilter("ignore")
    rows = defaultdict(list)
    with (folder / "SOURCES.tsv").open(encoding="utf-8") as table:
        for source in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            form = next(
                (group for start, group in GROUPS.items() if source["format"].startswith(start)), None
            )
            form = form or source["format"]
            rows[form].append(compare(folder / source["path"], form))
    print("| Form | " + " | ".join(COLUMNS) + " |\n|---|" + "--:|" * len(COLUMNS))
    for form, counts in [*sorted(rows.items()), ("All", [row for group in rows.values() for row in group])]:
        print(f"| {form} | " + " | ".join(f"{sum(column):,}" for column in zip(*counts, strict=True)) + " |")


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "SOURCES.tsv").is_file():
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
