"""Measures the prover: the handbook against its older form, and single changes to the handbook's checks.

Usage: python -m bench.prove [--count N] [--seed N] [--records FILE]...

Each verdict is also held against what the two checks find on the handbook's examples, and on any records named.
"""

import argparse
import time
from collections import Counter, defaultdict
from itertools import islice

import logicmarc
from logicmarc import Rules, sets
from tests.prove.mutations import sound_mutations


def places(rules: Rules, records: list[str]) -> dict[str, set[tuple[object, ...]]]:
    found = defaultdict[str, set[tuple[object, ...]]](set)
    for f in logicmarc.check(records, rules, workers=1):
        found[f.check].add((f.file, f.record, f.tag, f.occurrence))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--records", action="append", default=[])
    options = parser.parse_args()
    started = time.process_time()
    proof = logicmarc.prove("handbook-before-704", "handbook")
    print(
        f"before 704: {dict(Counter(pair.verdict for pair in proof.checks))} in {time.process_time() - started:.1f} s"
    )
    text = sets.bundled()[sets.DEFAULT].read_text("utf-8")
    records = [*map(str, (sets.examples_folder() / sets.DEFAULT).glob("*.txt")), *options.records]
    original, verdicts = Rules(sets.DEFAULT), Counter[str]()
    before = places(original, records)
    for check, change, changed in islice(sound_mutations(text, options.seed), options.count):
        started = time.process_time()
        (pair,) = logicmarc.prove(original, changed, checks=check).checks
        seconds = time.process_time() - started
        ours, theirs = before[check], places(changed, records)[check]
        contradictions = (
            pair.a_within_b and ours - theirs,
            pair.b_within_a and theirs - ours,
            pair.verdict == "disjoint" and ours & theirs,
        )
        verdict = "WRONG" if any(contradictions) else pair.verdict
        verdicts[verdict] += 1
        print(
            f"{verdict:12}{seconds:5.1f} s  {pair.a_within_b} {pair.b_within_a}  {check}: {' '.join(change.split())}",
            flush=True,
        )
    print(dict(verdicts))


if __name__ == "__main__":
    main()
