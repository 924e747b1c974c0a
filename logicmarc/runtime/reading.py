"""Reading whole records, for a store or an export."""

from collections.abc import Iterator
from dataclasses import replace

from logicmarc.errors import InputError
from logicmarc.facts.batch import Batch
from logicmarc.results.finding import Finding
from logicmarc.results.findings import problem_finding
from logicmarc.results.summary import NOTHING_READ, Summary, count_input, nothing_was_read
from logicmarc.runtime.executors import read
from logicmarc.runtime.run import Run, Sources

# No rules run here, so larger batches would only take memory. Smaller ones would scatter a store's tags.
_MOST_RECORDS = 16_000


class Reading:
    """Whole records, counted on their way."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.summary = Summary()
        self.problems: list[Finding] = []

    def batches(self, sources: Sources) -> Iterator[Batch]:
        run = replace(self.run, batch_size=min(self.run.records_a_batch, _MOST_RECORDS))
        for batch in read(run, sources, None):
            count_input(self.summary, batch)
            self.problems += [problem_finding(problem, self.run.lang) for problem in batch.problems]
            yield batch
            self.run.done(batch)
        if not self.summary.deleted and nothing_was_read(self.summary):
            raise InputError(NOTHING_READ.say(self.run.lang))
