"""The other tools, each timed on a file that it can read to the end."""

import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from bench.measure import Timing, required, timed

_END = b"\x1d"
# marclint dies on some invalid ISBNs. This prints the places of those records.
_FATAL = """
use MARC::File::USMARC; use MARC::Lint;
my ($file, $linter, $place) = (MARC::File::USMARC->in($ARGV[0]), MARC::Lint->new, 0);
while (my $record = $file->next) { eval { $linter->check_record($record); 1 } or print "$place\\n"; $place++ }
"""
_PARSE_XML = "import pymarc, sys; pymarc.map_xml(lambda record: None, sys.argv[1])"
_SCAN = "import polars_marc21, sys; print(polars_marc21.scan_marc21(sys.argv[1], '001').collect().height)"


def marclint(file: Path, folder: Path) -> Timing:
    """The time is scaled up for the records that had to be left out."""
    program, safe = required("marclint"), file.with_suffix(".lint.mrc")
    if not safe.exists():
        fatal = subprocess.run(["perl", "-e", _FATAL, file], capture_output=True, check=True).stdout
        places = set(map(int, fatal.split()))
        records = file.read_bytes().split(_END)[:-1]
        safe.write_bytes(b"".join(record + _END for i, record in enumerate(records) if i not in places))
    count, timing = safe.read_bytes().count(_END), timed([program, safe], folder, statuses=[0])
    if not re.search(rb"(?m)^ *%d +\d+ " % count, timing.output.read_bytes()[-500:]):
        sys.exit("marclint did not read every record")
    return replace(timing, seconds=timing.seconds * file.read_bytes().count(_END) / count)


def marcvalidate(file: Path, folder: Path) -> Timing:
    return timed([required("marcvalidate"), file], folder)


def marc_lint(file: Path, folder: Path) -> Timing:
    return timed([required("marc-lint"), file], folder)


def yaz(file: Path, folder: Path) -> Timing:
    return timed([required("yaz-marcdump"), "-n", file], folder, statuses=[0])


def pymarc_xml(file: Path, folder: Path) -> Timing:
    return timed([sys.executable, "-c", _PARSE_XML, file], folder, statuses=[0])


def marc21_rs(file: Path, folder: Path) -> Timing:
    """It takes only the 001 of each record."""
    timing = timed([sys.executable, "-c", _SCAN, file], folder, statuses=[0])
    with file.open("rb") as records:
        count = sum(block.count(_END) for block in iter(lambda: records.read(1 << 24), b""))
    if int(timing.output.read_text()) != count:
        sys.exit("marc21-rs did not read every record")
    return timing
