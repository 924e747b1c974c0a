"""Compares the marc21 set with marcvalidate and marclint, record by record.

    python bench/marc21_peers.py FOLDER_OR_FILE... [--details]

The peers read only sound ISO 2709, so all three get one file of the bibliographic records that pymarc can
read from the .mrc and .xml files given. A fault is a record, a tag and a kind; docs/marc21-peers.md explains
each cause of a difference.
"""

import argparse
import json
import logging
import re
import subprocess
import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.sax import SAXException

import pymarc

from logicmarc.runtime.rules import compile_rules

Fault = tuple[int, str, str]
Faults = dict[Fault, set[str]]
# What the reader says of each record, before any rule sees it.
Damage = defaultdict[int, str]

# The marclint command does not say which record it speaks of, so its library is called in the same way.
# Its test of 020 dies on a hyphenated ISBN-10 in $z. That is caught, and the other fields are still checked.
MARCLINT = """
use MARC::File::USMARC; use MARC::Lint; binmode STDOUT, ':utf8';
my $check_020 = \\&MARC::Lint::check_020;
*MARC::Lint::check_020 = sub { eval { $check_020->(@_); 1 } or $_[0]->warn("020: died: $@") };
my ($file, $lint) = (MARC::File::USMARC->in($ARGV[0]), MARC::Lint->new);
while (my $record = $file->next) {
    $lint->check_record($record);
    print $record->field('001')->data, "\\t", s/\\s+/ /gr, "\\n" for $lint->warnings;
}
"""
# Every record gets a field that all three object to, which shows that they have read it.
MARKER = pymarc.Field("018", [" ", " "], [pymarc.Subfield("z", "marker")])
OUR_KINDS = {
    "tag-undefined": "tag",
    "field-not-repeatable": "field repeated",
    "main-entry-repeated": "main entry",
    "field-required": "no 245",
    "indicator-undefined": "indicator",
    "indicator-obsolete": "indicator",
    "subfield-unknown": "subfield",
    "subfield-obsolete": "subfield",
    "field-without-subfields": "subfield",
    "subfield-not-repeatable": "subfield repeated",
    "isbn-invalid": "ISBN",
    "isbn-form": "ISBN",
    "245-nonfiling": "article",
    "nonfiling-count": "article",
    "245-punctuation": "punctuation",
    "245-order": "order",
    "area-code-undefined": "area",
    "control-character": "control character",
    "language-code-undefined": "language",
    "880-link-invalid": "880 link",
}
PEER_KINDS = {
    "unknown field": "tag",
    "(?i)field is not repeatable": "field repeated",
    "Only one 1XX": "main entry",
    "No 245 tag": "no 245",
    "unknown (first|second) indicator|Indicator . must be": "indicator",
    "unknown subfield|Subfield _. is not allowed": "subfield",
    "subfield is not repeatable|Subfield _. is not repeatable": "subfield repeated",
    "Subfield a has (bad checksum|the wrong number of digits)": "ISBN",
    "Subfield a qualifier must|Subfield a has a non-digit": "ISBN",
    "First word|Non-filing indicator": "article",
    "Subfield _. (must|should) be preceded|Subfield _h should not be preceded": "punctuation",
    "First subfield must be|First subfield after subfield _6": "order",
    "Subfield _. has an invalid control character": "control character",
    "No subfield 6": "880 link",
    "died": "died",
}
CODED_TAGS = {"041": "language", "043": "area"}


def source_records(paths: list[Path]) -> Iterator[pymarc.Record]:
    for path in sorted(file for top in paths for file in ([top] if top.is_file() else top.rglob("*"))):
        if path.suffix == ".mrc":
            records = list(pymarc.MARCReader(path.read_bytes(), hide_utf8_warnings=True))
            if unread := records.count(None):
                print(f"left out: {unread} of the records in {path}", file=sys.stderr)
            yield from filter(None, records)
        elif path.suffix == ".xml":
            try:
                yield from pymarc.parse_xml_to_array(str(path))
            except (SAXException, pymarc.PymarcException, KeyError, ValueError):
                print(f"left out: {path}", file=sys.stderr)


def write_sample(paths: list[Path], sample: Path) -> int:
    """Writes each different record once, numbered in its 001."""
    seen: set[str] = set()
    with sample.open("wb") as output:
        for record in source_records(paths):
            text = "".join(map(str, record.fields))
            # marcvalidate would skip the whole record for a tag such as FMT or OWN.
            record.fields = [field for field in record.fields if field.tag.isdigit()]
            if not record.fields or record.leader[6] in "quvwxyz" or text in seen:
                continue
            seen.add(text)
            record.remove_fields("001")
            record.fields.insert(0, pymarc.Field("001", data=str(len(seen))))
            record.fields.append(MARKER)
            record.leader = pymarc.Leader(f"{record.leader[:9]}a22{record.leader[12:20]}4500")
            record.force_utf8 = True
            output.write(record.as_marc())
    return len(seen)


def lines(*command: str | Path, statuses: tuple[int, ...] = (0,)) -> list[str]:
    result = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if result.returncode not in statuses:
        sys.exit(f"{command[0]} failed: {result.stderr[-500:]}")
    return result.stdout.split("\n")[:-1]


def our_faults(sample: Path) -> tuple[Faults, Damage]:
    faults: Faults = defaultdict(set)
    damage: Damage = defaultdict(str)
    # A check that is named in full has all its findings listed, even where they are a trait of the whole file.
    every_check = ",".join(sorted({clause.id for clause in compile_rules("marc21").clauses}))
    options = ["--rules", "marc21", "--select", every_check, "--format", "jsonl"]
    command = [sys.executable, "-m", "logicmarc", "check", str(sample), *options]
    for finding in map(json.loads, lines(*command, statuses=(0, 1))):
        check, message, tag = finding["check"], finding["message"], finding["tag"] or "245"
        if check.startswith("input-"):
            damage[finding["record"]] += message
            continue
        kinds = [OUR_KINDS.get(check, check)]
        if check == "local-use-undeclared":
            kinds = [kind for kind in ("subfield", "indicator") if f"local_{kind}" in message]
        for kind in kinds:
            faults[finding["record"], "1XX" if kind == "main entry" else tag, kind].add(message)
    return faults, damage


def without_markers(tool: str, faults: Faults, records: set[int]) -> Faults:
    if unread := records - {record for record, tag, _ in faults if tag == MARKER.tag}:
        sys.exit(f"{tool} passed over {len(unread)} records, first of all number {min(unread)}")
    return {fault: messages for fault, messages in faults.items() if fault[1] != MARKER.tag}


def peer_faults(reports: list[tuple[str, str, str]]) -> Faults:
    faults: Faults = defaultdict(set)
    for record, tag, message in reports:
        kind = next((kind for pattern, kind in PEER_KINDS.items() if re.match(pattern, message)), "style")
        faults[int(record), tag, CODED_TAGS.get(tag, kind) if kind == "style" else kind].add(message)
    return faults


def marcvalidate_faults(sample: Path) -> Faults:
    rows = [line.split("\t") for line in lines("marcvalidate", sample)]
    return peer_faults([(row[0], row[1], " ".join(row[2:])) for row in rows])


def marclint_faults(sample: Path) -> Faults:
    rows = [line.split("\t", 1) for line in lines("perl", "-e", MARCLINT, sample)]
    return peer_faults([(record, text[:3], text[5:]) for record, text in rows])


def cause_of_theirs(fault: Fault, messages: set[str], ours: Faults, damage: Damage) -> str:
    record, tag, kind = fault
    if "UNIMARC" in damage[record]:
        return "UNIMARC"
    if (record, tag, "tag-obsolete") in ours:
        return "obsolete field"
    if all(re.search(r"subfield 7|Subfield _7", message) for message in messages):
        return "$7"
    if all(message.endswith("\\") for message in messages):
        return "backslash for blank"
    if tag != "490" and not re.fullmatch("[0-8]{3}|LDR|1XX", tag):
        return "local field"
    if (record, "880", kind) in ours:
        return "reported at the 880"
    if kind != "style" and f"Field {tag}" in damage[record]:
        return "damaged field"
    return kind


def cause_of_ours(fault: Fault) -> str:
    _, tag, kind = fault
    return "880 read as its field" if tag == "880" and not kind.startswith("880") else kind


def report(peer: str, theirs: Faults, ours: Faults, damage: Damage, details: bool) -> None:
    print(f"\n{peer}: {len(theirs)} faults, {len(theirs.keys() & ours.keys())} of them also found by marc21")
    groups: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    examples: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for fault in theirs.keys() ^ ours.keys():
        only_theirs = fault in theirs
        cause = cause_of_theirs(fault, theirs[fault], ours, damage) if only_theirs else cause_of_ours(fault)
        group = (peer if only_theirs else "marc21", cause)
        groups[group][fault[1]] += 1
        examples[group].update(
            f"{fault[1]}: {text[:100]!r}" for text in (theirs if only_theirs else ours)[fault]
        )
    for (side, cause), tags in sorted(groups.items()):
        commonest = " ".join(tag for tag, _ in tags.most_common(8))
        print(f"  only {side:<12} {cause:<24} {tags.total():>6}  {commonest}")
        for example, count in examples[side, cause].most_common(25 if details else 0):
            print(f"      {count:>6}  {example}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare marc21 with marcvalidate and marclint.")
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--details", action="store_true", help="show the commonest messages of each cause")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder) / "sample.mrc"
        count = write_sample(arguments.paths, sample)
        records = set(range(1, count + 1))
        ours, damage = our_faults(sample)
        ours = without_markers("marc21", ours, {n for n in records if "UNIMARC" not in damage[n]})
        print(f"{count} records; marc21: {len(ours)} faults")
        for peer, run in {"marcvalidate": marcvalidate_faults, "marclint": marclint_faults}.items():
            report(peer, without_markers(peer, run(sample), records), ours, damage, arguments.details)


if __name__ == "__main__":
    main()
