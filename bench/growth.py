"""Shows whether a set's time grows faster than a record's fields: `python -m bench.growth [SET...]`.

Each trial checks one record with 400 and with 4,000 repeats of some fields, which come from the sets' examples:

- `tags`: each tag that the set reads, beside one field of every common tag;
- `together`: the commonest tags at once, and all tags at once, as often as a record has room for;
- `examples`: all data fields of one example for each check, so that the check and its helpers have work to do.

Every second copy of a field is numbered, so there are many equal fields and many different ones. Ten times the
fields should take ten times the CPU time. A trial that takes over 25 times as much, and nearly three times as
much again for twice the fields, grows too fast and ends the run with status 1; so does one that meets the timeout.
"""

import argparse
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from math import inf
from pathlib import Path
from typing import NamedTuple

import logicmarc
from bench.measure import heading, row
from logicmarc import sets
from logicmarc.features.cases.files import Case, read_case_files
from logicmarc.marcio.limits import RECORD_FIELDS
from logicmarc.runtime.rules import compile_rules

REPEATS = 4_000
WORST_TENFOLD = 25
WORST_TWOFOLD = 2.8
NOISE = 0.02  # seconds; a smaller time is taken to be this one
COMMON_TAGS = 20
KINDS = ("tags", "together", "examples")
SOUND = [
    "LDR 00000nam#a2200000#i#4500",
    "008 240101s2024####xr############000#0#cze#d",
    "040 ## $aABA001$bcze$erda",
]


class Trial(NamedTuple):
    name: str
    once: Sequence[str]
    repeated: Sequence[Sequence[str]]  # of each group, the fields are taken in turn
    repeats: int = REPEATS

    def record(self, repeats: int) -> str:
        copies = (
            _numbered(line, number) if number // len(group) % 2 else line
            for group in self.repeated
            for number, line in enumerate(islice(cycle(group), repeats))
        )
        return "\n".join([*self.once, *copies]) + "\n"


class Growth(NamedTuple):
    many: float  # CPU seconds
    few: float
    trial: str
    is_too_fast: bool


def _numbered(line: str, number: int) -> str:
    """The number goes at the end of the first subfield that is no label, link or source."""
    head, *subfields = line.split("$")
    for place, subfield in enumerate(subfields):
        if subfield[:1] not in "i26":
            text = subfield.rstrip(" .,:;/=")
            subfields[place] = f"{text} {number}{subfield[len(text) :]}"
            break
    return "$".join([head, *subfields])


def _lines(case: Case) -> list[str]:
    return [line for line in case.text.splitlines() if line[:3].isalnum() and line[3:4] == " "]


def trials(name: str, kinds: Sequence[str]) -> Iterator[Trial]:
    plan = compile_rules(name).plan
    cases = [case for file in read_case_files([str(sets.examples_folder() / name)]) for case in file.cases]
    others = read_case_files(str(sets.examples_folder() / other) for other in sets.set_names())
    samples: dict[str, list[str]] = defaultdict(list)
    for case in [*cases, *(case for file in others for case in file.cases)]:
        for line in _lines(case):
            samples[line[:3]].append(line)
    atoms = plan.field_atoms(clause.predicate for clause in plan.program.checks)
    tags = {tag for atom in atoms for tag in atom.tags or samples} - {"LDR"}
    own = Counter(line[:3] for case in cases for line in _lines(case) if line[:3] in tags)
    common = [tag for tag, _ in own.most_common() if tag > "009"][:COMMON_TAGS]
    fields = {
        tag: list(dict.fromkeys(samples[tag]))[:40] or [f"{tag} {'x' if tag < '010' else '## $aMlýn$w1'}"]
        for tag in sorted(tags)
    }
    if "tags" in kinds:
        beside = [*SOUND, *(fields[tag][0] for tag in common if tag != "040")]
        yield from (Trial(tag, beside, [group]) for tag, group in fields.items())
    if "together" in kinds:
        yield Trial(f"{len(common)} commonest tags", SOUND, [fields[tag] for tag in common])
        room = min(REPEATS, (RECORD_FIELDS - len(SOUND)) // len(fields))
        yield Trial(f"all {len(fields)} tags, {room:,} times", SOUND, list(fields.values()), room)
    if "examples" in kinds:
        first = {expected.check: case for case in reversed(cases) for expected in case.expected}
        for check, case in sorted(first.items()):
            once = [line for line in _lines(case) if not "009" < line[:3] < "A"]
            repeated = [[line] for line in _lines(case) if line not in once][:COMMON_TAGS]
            yield Trial(check, once, repeated)


def seconds(record: str, rules: logicmarc.Rules, timeout: float) -> float:
    start = time.process_time()
    try:
        for finding in logicmarc.iter_findings(
            logicmarc.Content("record", record), rules, workers=1, timeout=timeout
        ):
            if finding.check == "input-unreadable":
                sys.exit(f"the record was not read: {finding.message}")
    except logicmarc.RuleError as error:
        print(error, file=sys.stderr)
        return inf
    return time.process_time() - start


def measure(trial: Trial, rules: logicmarc.Rules, start: float, timeout: float) -> Growth:
    """`start` is what any record costs."""

    def beyond_start(repeats: int) -> float:
        return max(seconds(trial.record(repeats), rules, timeout) - start, NOISE)

    few, many = beyond_start(trial.repeats // 10), beyond_start(trial.repeats)
    if many < WORST_TENFOLD * few or many == inf:
        return Growth(many, few, trial.name, many == inf)
    # A large join is handed to SQL, whose start is a step in the time and no growth.
    if 2 * trial.repeats * len(trial.repeated) < RECORD_FIELDS // 2:
        twofold = beyond_start(2 * trial.repeats) / many
    else:
        twofold = many / beyond_start(trial.repeats // 2)
    return Growth(many, few, trial.name, twofold > WORST_TWOFOLD)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="*", default=sets.set_names(), metavar="SET")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--only", nargs="+", metavar="TRIAL", help="these tags or checks alone")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for one record")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save the records that grow too fast")
    options = parser.parse_args()
    failed = False
    heading("Set", "Trial", "CPU seconds for a tenth", "For the whole", "Remark")
    for name in options.sets:
        rules, results = logicmarc.Rules(name), []
        start = min(seconds("\n".join(SOUND), rules, options.timeout) for _ in range(3))
        for trial in trials(name, options.kinds):
            if options.only and trial.name not in options.only:
                continue
            results.append(growth := measure(trial, rules, start, options.timeout))
            if growth.is_too_fast:
                failed = True
                row(name, trial.name, f"{growth.few:.2f}", f"{growth.many:.2f}", "grows too fast")
                if options.keep:
                    options.keep.mkdir(parents=True, exist_ok=True)
                    path = options.keep / f"{name}-{trial.name.replace(' ', '-')}.txt"
                    path.write_text(trial.record(trial.repeats), "utf-8")
        if results:
            worst = max(results)
            row(name, worst.trial, f"{worst.few:.2f}", f"{worst.many:.2f}", f"the slowest of {len(results)}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
