"""The counts of a run."""

from collections import Counter
from dataclasses import dataclass, field

from logicmarc.facts.batch import Batch
from logicmarc.wording import Phrase

SEVERITIES = ("error", "warning", "note")
NOTHING_READ = Phrase("no record could be read")


@dataclass
class Summary:
    records: int = 0  # read, the recovered ones among them
    damaged: int = 0  # recovered or not
    unreadable: int = 0
    deleted: int = 0  # OAI-PMH headers
    accepted: int = 0  # findings that the baseline holds, and that are not among `findings`
    stale: int = 0  # entries of the baseline that matched nothing
    unchecked: int = 0  # records that some checks passed over; `tallies` says why
    tallies: dict[str, int] = field(default_factory=dict)  # by id, such as "out-of-scope"
    findings: Counter[tuple[str, str]] = field(default_factory=Counter)  # by check and severity
    folded: Counter[str] = field(
        default_factory=Counter
    )  # findings that repeat a trait of their file, by check
    not_run: dict[str, tuple[str, ...]] = field(
        default_factory=dict
    )  # checks, with the tables that they lack
    replies: int = 0  # servers' replies that were empty, or said that more follows

    def count(self, severity: str) -> int:
        return sum(count for (_, found), count in self.findings.items() if found == severity)

    def reaches(self, severity: str) -> bool:
        """Whether there is a finding of this severity or a graver one."""
        return any(map(self.count, SEVERITIES[: SEVERITIES.index(severity) + 1]))


def add_counts(total: Summary, part: Summary) -> None:
    for name, old in vars(total).items():
        more = getattr(part, name)
        if isinstance(old, dict):
            for key, count in more.items():
                old[key] = old.get(key, 0) + count
        else:
            setattr(total, name, old + more)


def nothing_was_read(summary: Summary) -> bool:
    """A server's reply may rightly have no record, or only deletions."""
    return not summary.records and bool(summary.unreadable or not (summary.deleted or summary.replies))


def count_input(summary: Summary, batch: Batch) -> None:
    lost = sum(problem.unreadable for problem in batch.problems)
    recovered = {problem.r for problem in batch.problems if problem.recovered and problem.severity != "note"}
    summary.records += len(batch)
    summary.unreadable += lost
    summary.damaged += lost + len(recovered)
    summary.deleted += len(batch.deletions)
    summary.replies += sum(problem.check == "input-reply" for problem in batch.problems)
