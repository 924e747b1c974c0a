"""What the handbook's fixes do to real records: `python -m bench.fixing FOLDER...`, for the figures of docs/fixes.md.

Each file that has a fix is fixed in its own form, checked, fixed again, and given to pymarc and yaz-marcdump.
"""

import logging
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bench.coverage import by_logicmarc, by_pymarc, by_yaz
from logicmarc import Rules, check, fix
from logicmarc.marcio.streams.archives import Stream
from logicmarc.marcio.streams.chunks import open_stream

EVERY_RECORD = Rules(params={"scope": "all"})
PEERS = {"pymarc": by_pymarc, "`yaz-marcdump`": by_yaz}
PEERS_FORMS = {"iso2709": "ISO 2709", "marcxml": "MARCXML", "json": "JSON", "mrk": "MarcEdit mrk"}


def faults(files: Sequence[Path]) -> Counter[tuple[int, int | None, str]]:
    found = (finding for finding in check(files, EVERY_RECORD) if finding.severity != "note")
    return Counter((files.index(Path(finding.file)), finding.record, finding.check) for finding in found)


def read_alike(path: Path) -> Counter[str]:
    """For each peer, the records in which it reads the same subfields as LogicMARC."""
    with path.open("rb") as file:
        form = PEERS_FORMS.get(open_stream(Stream(file), None).form.name, "")
    ours = Counter(by_logicmarc(path))
    return Counter(
        {name: (ours & Counter(read(path.read_bytes(), form))).total() for name, read in PEERS.items()}
    )


def measure(folders: list[Path], unsafe: bool, scratch: Path) -> dict[str, int]:
    rehearsal = fix(folders, EVERY_RECORD, unsafe=unsafe)
    inputs = sorted({Path(item.file) for item in rehearsal})
    outputs = [scratch / str(number) for number in range(len(inputs))]
    reports = [
        fix(file, EVERY_RECORD, output=out, unsafe=unsafe) for file, out in zip(inputs, outputs, strict=True)
    ]
    before, after = faults(inputs), faults(outputs)
    alike = [sum(map(read_alike, files), Counter()) for files in (inputs, outputs)]
    return {
        "Records read": rehearsal.summary.records,
        "Files with a fix": len(inputs),
        "Records in those files": sum(report.summary.records for report in reports),
        "Records changed": sum(report.summary.changed for report in reports),
        "Records held back": sum(report.summary.held_back for report in reports),
        "Records that a second run changes": len(fix(outputs, EVERY_RECORD, unsafe=unsafe)),
        "Errors and warnings before": before.total(),
        "Errors and warnings after": after.total(),
        "Of those, new to their record": (after - before).total(),
        **{
            f"Records that {peer} reads alike, {when}": counts[peer]
            for peer in PEERS
            for when, counts in zip(("before", "after"), alike, strict=True)
        },
        **{f"Fixes of `{id}`": count for id, count in rehearsal.summary.fixes.most_common()},
    }


def main(folders: list[Path]) -> None:
    logging.disable()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        safe, every = (measure(folders, unsafe, Path(scratch)) for unsafe in (False, True))
    print("| | Safe fixes | With `--unsafe` |\n|---|--:|--:|")
    for name, count in every.items():
        print(f"| {name} | {safe.get(name, 0):,} | {count:,} |")


if __name__ == "__main__":
    named = [Path(name) for name in sys.argv[1:]]
    if not named or not all(folder.is_dir() for folder in named):
        sys.exit(__doc__)
    main(named)
