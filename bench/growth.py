"""Shows whether a set's time grows faster than a record's fields: `python -m bench.growth [SET...]`.

Each trial checks one record with 400 and with 4,000 repeats of some fields, which come from the sets' examples:

- `tags`: each tag that the set reads, beside one field of every common tag;
- `together`: the commonest tags at once, and all tags at once, as often as a record has room for;
- `examples`: all data fields of one example for each check, so that the check and its helpers have work to do.

Every second copy of a field is numbered, so there are many equal fields and many different ones. A trial that takes
over a second, and nearly three times as long for twice the fields, grows too fast and ends the run with status 1;
so does one that meets the timeout. The times of every trial go to standard error.
"""

import argparse
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import cycle, islice
from math import inf
from pathlib import Path
from typing import NamedTuple

import logicmarc
from bench.measure import heading, row
from logicmarc import sets
from logicmarc.facts.field import Field
from logicmarc.facts.lookup import records_of
from logicmarc.features.cases.files import Case, read_case_files
from logicmarc.marcio import read_batches
from logicmarc.marcio.limits import RECORD_FIELDS
from logicmarc.runtime.rules import compile_rules

REPEATS = 4_000
SLOW = 1.0  # seconds; less is no fault, however it grows
WORST_TWOFOLD = 2.8
NOISE = 0.02  # seconds; a smaller time is taken to be this one
COMMON_TAGS = 20
SAMPLES = 40  # different fields of one tag
KINDS = ("tags", "together", "examples")
SOUND = [
    Field("LDR", "00000nam a2200000 i 4500"),
    Field("008", "240101s2024    xr            000 0 cze d"),
    Field("040", None, "#", "#", (("a", "ABA001"), ("b", "cze"), ("e", "rda"))),
]


class Trial(NamedTuple):
    name: str
    once: Sequence[Field]
    repeated: Sequence[Sequence[Field]]  # of each group, the fields are taken in turn
    repeats: int = REPEATS

    def record(self, repeats: int) -> str:
        """In Aleph's sequential form, which is read so fast that the time is the rules'."""
        copies = (
            _line(field, number if number // len(group) % 2 else None)
            for group in self.repeated
            for number, field in enumerate(islice(cycle(group), repeats))
        )
        return "".join([*map(_line, self.once), *copies])


class Growth(NamedTuple):
    many: float  # CPU seconds
    few: float
    trial: str
    is_too_fast: bool


def _line(field: Field, number: int | None = None) -> str:
    """The number goes at the end of the first subfield that is no label, link or source."""
    content = (field.text or "").replace(" ", "^")
    for code, text in field.subfields:
        if number is not None and code not in "i26":
            bare = text.rstrip(" .,:;/=")
            text, number = f"{bare} {number}{text[len(bare) :]}", None
        content += f"$${code}{text}"
    indicators = f"{field.ind1 or '#'}{field.ind2 or '#'}".replace("#", " ")
    return f"000000001 {field.tag}{indicators} L {content}\n"


@cache
def examples(name: str) -> list[tuple[Case, list[Field]]]:
    found: list[tuple[Case, list[Field]]] = []
    for file in read_case_files([str(sets.examples_folder() / name)]):
        records = [record for batch in read_batches([file.name]) for record in records_of(batch)]
        found += zip(file.cases, records, strict=True)
    return found


def trials(name: str, kinds: Sequence[str]) -> Iterator[Trial]:
    plan = compile_rules(name).plan
    samples: dict[str, list[Field]] = defaultdict(list)
    for _, record in (example for other in (name, *sets.set_names()) for example in examples(other)):
        for field in record:
            samples[field.tag].append(field)
    atoms = plan.field_atoms(clause.predicate for clause in plan.program.checks)
    tags = {tag for atom in atoms for tag in atom.tags or samples} - {"LDR"}
    own = Counter(field.tag for _, record in examples(name) for field in record if field.tag in tags)
    common = [tag for tag, _ in own.most_common() if tag > "009"][:COMMON_TAGS]
    fields = {tag: list(dict.fromkeys(samples[tag]))[:SAMPLES] or [_made_up(tag)] for tag in sorted(tags)}
    if "tags" in kinds:
        beside = [*SOUND, *(fields[tag][0] for tag in common if tag != "040")]
        yield from (Trial(tag, beside, [group]) for tag, group in fields.items())
    if "together" in kinds:
        yield Trial(f"{len(common)} commonest tags", SOUND, [fields[tag] for tag in common])
        room = min(REPEATS, (RECORD_FIELDS - len(SOUND)) // len(fields))
        yield Trial(f"all {len(fields)} tags, {room:,} times", SOUND, list(fields.values()), room)
    if "examples" in kinds:
        first = {item.check: record for case, record in reversed(examples(name)) for item in case.expected}
        for check, record in sorted(first.items()):
            once = [field for field in record if field.text is not None]
            yield Trial(check, once, [[field] for field in record if field.text is None][:COMMON_TAGS])


def _made_up(tag: str) -> Field:
    return Field(tag, "x") if tag < "010" else Field(tag, None, "#", "#", (("a", "Mlýn"), ("w", "1")))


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
    if many < max(SLOW, 4 * few) or many == inf:
        return Growth(many, few, trial.name, many == inf)
    # A tenth is mostly fixed cost, and the start of SQL for a large join is a step, so doubling decides.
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
        start = min(seconds("".join(map(_line, SOUND)), rules, options.timeout) for _ in range(3))
        for trial in trials(name, options.kinds):
            if options.only and trial.name not in options.only:
                continue
            results.append(growth := measure(trial, rules, start, options.timeout))
            print(f"{name} {trial.name}: {growth.few:.2f} s, {growth.many:.2f} s", file=sys.stderr)
            if growth.is_too_fast:
                failed = True
                row(name, trial.name, f"{growth.few:.2f}", f"{growth.many:.2f}", "grows too fast")
                if options.keep:
                    options.keep.mkdir(parents=True, exist_ok=True)
                    path = options.keep / f"{name}-{trial.name.replace(' ', '-')}.seq"
                    path.write_text(trial.record(trial.repeats), "utf-8")
        if results:
            worst = max(results)
            row(name, worst.trial, f"{worst.few:.2f}", f"{worst.many:.2f}", f"the slowest of {len(results)}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
