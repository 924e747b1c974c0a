"""Finds records that show how two checks relate, and confirms each as the text that the user is given."""

import io
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice, product
from random import Random

from logicmarc.errors import LogicMarcError, RuleError
from logicmarc.facts.batch import POSITION_BITS, Batch
from logicmarc.facts.build import batch_of
from logicmarc.facts.combine import concatenate, sliced
from logicmarc.features.prove.search.building import Builder
from logicmarc.features.prove.search.changing import Record, changed, reworded, simpler, well_formed
from logicmarc.features.prove.search.focus import Focus
from logicmarc.features.prove.search.texts import WORDS
from logicmarc.features.prove.side import Side
from logicmarc.marcio import Content, read_batches
from logicmarc.marcio.writing import write_records

# The places that show each thing, from those of the two checks.
Relation = Callable[[set[int], set[int]], set[int]]
RELATIONS: dict[str, Relation] = {
    "a_only": lambda a, b: a - b,
    "b_only": lambda a, b: b - a,
    "both": lambda a, b: a & b,
}
_ONE_BY_ONE = 12
_SLIPS = (0.0, 0.0, 0.02, 0.05, 0.1, 0.25)
_BUILT, _CHANGED, _KEPT, _TRIED = 120, 500, 300, 4


def built(side: Side, check: str, random: Random, start: Record = ()) -> Record:
    builder = Builder(random, random.choice(_SLIPS), start)
    builder.follow(side, random.choice(side.clauses(check)))
    return well_formed(builder.record())


class Search:
    """It is seeded, so the same rules give the same records. `found` has the witnesses so far."""

    def __init__(self, a: tuple[Side, str], b: tuple[Side, str], examples: Sequence[Record]) -> None:
        self.found: dict[str, Record] = {}
        self._checks, self._random = (a, b), Random(0)
        self._waiting, self._examples = list(examples), examples
        self._is_local = all(side.stays_within_record(check) for side, check in (a, b))
        self._firing: list[Record] = []
        self._seen: set[Record] = set()
        self._focus = Focus(a, b)
        self._texts = sorted({*WORDS, *".,:;/ -(", *self._focus.all_texts})

    def go_on(self, wanted: Collection[str], rounds: int, deadline: float) -> None:
        for _ in range(rounds):
            if self.found.keys() >= set(wanted) or time.process_time() > deadline:
                return
            records = [record for record in dict.fromkeys(self._candidates()) if record not in self._seen]
            if not self._is_local:
                records = self._random.sample(
                    records[: len(self._examples) + _BUILT], min(len(records), _ONE_BY_ONE)
                )
            self._seen.update(records)
            places = self._places(batch_of(records))
            firing = [records[r] for r in records_at(places[0] | places[1])]
            self._firing += firing
            self._firing = self._random.sample(self._firing, min(len(self._firing), _KEPT))
            for name in sorted(set(wanted) - self.found.keys()):
                showing = sorted((records[r] for r in records_at(RELATIONS[name](*places))), key=_size)
                self._show(name, showing[:_TRIED])

    def _candidates(self) -> Iterator[Record]:
        random, fresh = self._random, []
        yield from self._waiting
        self._waiting = []
        for _ in range(_BUILT):
            start = random.choice(self._firing) if self._firing and random.random() < 0.5 else ()
            focus = random.choice((self._focus, None))
            builder, place = Builder(random, 0.0 if focus else random.choice(_SLIPS), start, focus), None
            for side, check in random.sample(self._checks, random.choice((1, 1, 2))):
                place = builder.follow(side, random.choice(side.clauses(check)), place)
            fresh.append(well_formed(builder.record()))
        yield from fresh
        for _ in range(_CHANGED):
            record = random.choice(self._firing if self._firing and random.random() < 0.75 else fresh)
            for _ in range(random.choice((1, 1, 2, 3))):
                donors = self._examples if self._examples and random.random() < 0.2 else fresh
                if self._focus.texts and random.random() < 0.25:
                    record = reworded(record, random.choice(self._focus.texts), random)
                else:
                    record = changed(record, random.choice(donors), self._texts, random)
            yield record

    def _places(self, batch: Batch) -> tuple[set[int], set[int]]:
        if not self._is_local and len(batch) > 1:
            # Each is an input of its own, since together they would be one another's other records.
            alone = [self._places(own) for own in sliced(batch, 1)]
            return set().union(*(a for a, _ in alone)), set().union(*(b for _, b in alone))
        try:
            a, b = (side.places(check, batch) if len(batch) else set() for side, check in self._checks)
        except RuleError:  # a made-up record passed a limit, and shows nothing
            return set(), set()
        return a, b

    def _show(self, name: str, records: Sequence[Record]) -> None:
        for form, record in product(("line", "marcxml"), records):
            if self._confirmed(record, form, RELATIONS[name]):
                self.found[name] = record
                return

    def witness(self, name: str) -> str | None:
        """The record that was found, made as plain as it can be."""
        if name not in self.found:
            return None
        relation, record = RELATIONS[name], self.found[name]
        forms = product(("line", "marcxml"), (self._simplest(record, relation), record))
        return next(filter(None, (self._confirmed(each, form, relation) for form, each in forms)))

    def _simplest(self, record: Record, relation: Relation) -> Record:
        while candidates := list(islice(simpler(record), None if self._is_local else 4)):
            showing = records_at(relation(*self._places(batch_of(candidates))))
            if not showing:
                break
            record = candidates[showing[0]]
        return record

    def _confirmed(self, record: Record, form: str, relation: Relation) -> str | None:
        try:
            write_records([record], form, out := io.BytesIO())
        except LogicMarcError:
            return None
        text = out.getvalue().decode().rstrip("\n") + "\n"
        batch = concatenate(read_batches([Content("witness", text)]))
        is_sound = len(batch) == 1 and not any(problem.severity == "error" for problem in batch.problems)
        return text if is_sound and relation(*self._places(batch)) else None


def records_at(places: set[int]) -> list[int]:
    return sorted({f >> POSITION_BITS for f in places})


def _size(record: Record) -> int:
    return sum(20 + len(str(field)) for field in record)
