"""The wording and the tables that the text and the page share."""

from collections.abc import Iterable

from logicmarc.features.compare.model import (
    Changed,
    Comparison,
    Disagreement,
    Doubtful,
    Estimate,
    Excerpt,
    LogicChanges,
    Pair,
    Rate,
    Score,
    Scores,
    SetResult,
    Witness,
)
from logicmarc.features.compare.reading import ANY
from logicmarc.features.compare.report.phrases import PHRASES
from logicmarc.features.prove.model import Proof
from logicmarc.features.prove.report import proof_lines
from logicmarc.reports.terminal import SEVERITY_NAMES
from logicmarc.wording import Language, Phrase, local_numbers

_EXAMPLES = 3


class Words:
    def __init__(self, language: Language) -> None:
        self.language = language

    def __call__(self, key: str, /, **values: object) -> str:
        shown = {name: self.count(v) if isinstance(v, int) else v for name, v in values.items()}
        return PHRASES[key].say(self.language, **shown)

    def count(self, number: int | None) -> str:
        return "–" if number is None else self._local(f"{number:,}")

    def index(self, value: float | None) -> str:
        return self("undefined") if value is None else self._local(f"{value:.3f}")

    def rate(self, rate: Rate | None) -> str:
        if rate is None:
            return "–"
        sign = Phrase("%", "after a number").say(self.language)
        return self._local(f"{100 * rate.rate:.1f}{sign} ({100 * rate.low:.1f}–{100 * rate.high:.1f})")

    def percent(self, value: float) -> str:
        return f"{100 * value:.0f}{Phrase('%', 'after a number').say(self.language)}"

    def estimate(self, found: Estimate | None) -> str:
        return self.rate(Rate(0, found.value, found.low, found.high) if found else None)

    def scored(self, score: Score) -> str:
        if score.check is None:
            return self("truth_only", check=score.counterpart) if score.counterpart else self("any_check")
        if score.counterpart is None:
            return self("no_counterpart", check=score.check)
        return score.check if score.check == score.counterpart else f"{score.check}:{score.counterpart}"

    def scored_against(self, scores: Scores, comparison: Comparison) -> str:
        key = "against_in_scope" if scores.in_scope else "against"
        return self(key, name=scores.set, truth=comparison.truth, count=scores.records)

    def selection(self, comparison: Comparison) -> list[str]:
        lists = {"selected": comparison.select, "ignored": comparison.ignore}
        found = [self(key, checks=", ".join(ids)) for key, ids in lists.items() if ids]
        least = comparison.min_severity
        return found + [self("least", severity=self.severities([least]))] * (least != "note")

    def proofs(self, pair: Pair) -> list[str]:
        """Of the checks that were not proved equal, without the line that counts them."""
        proofs = [proof for proof in (pair.logic and pair.logic.proofs) or () if proof.verdict != "equal"]
        return list(proof_lines(Proof(pair.a, pair.b, proofs, [], []), self.language))[:-1]

    def severities(self, found: Iterable[str]) -> str:
        return "/".join(SEVERITY_NAMES[s].say(self.language) if s in SEVERITY_NAMES else s for s in found)

    def value(self, value: str | None) -> str:
        """Blanks that would not be seen are written as in the handbook."""
        if value is None:
            return self("no_value")
        return value.replace(" ", "#") if value != value.strip() else value or '""'

    def place(self, record: Excerpt) -> str:
        return f"{record.file}, {self('record')} {record.record}"

    def particulars(self, result: SetResult) -> list[tuple[str, list[str]]]:
        lists = {
            "never_fired": result.never_fired or [],
            "reads": self._reads(result.reads or {}),
            "params": [f"{name}={value}" for name, value in result.params.items()],
            "tallies": [f"{id} {self.count(count)}" for id, count in result.tallies.items()],
        }
        return [(self(key), items) for key, items in lists.items() if items]

    def _reads(self, reads: dict[str, list[str]]) -> list[str]:
        if ANY in reads.get(ANY, ()):
            return [self("everything")]
        return [
            (self("any_tag") + " " * bool(codes) if tag == ANY else tag)
            + "".join(f"${code}" for code in ([ANY] if ANY in codes else sorted(codes, key=str.isdigit)))
            for tag, codes in reads.items()
        ]

    def _differences(self, item: Changed) -> list[str]:
        return [self("own_clauses")] * item.own_clauses + item.through + [self("fix")] * item.fix

    def changes(self, logic: LogicChanges) -> list[tuple[str, list[str]]]:
        equal = [proof.a for proof in logic.proofs or () if proof.verdict == "equal"]
        changed = [Changed(i.id, False, [], i.fix) if i.id in equal else i for i in logic.changed]
        lists = {
            "added": logic.added,
            "removed": logic.removed,
            "renamed": [f"{item.a} → {item.b}" for item in logic.renamed],
            "regraded": [f"{i.id} ({self.severities(i.a)} → {self.severities(i.b)})" for i in logic.regraded],
            "rewritten": equal,
            "changed": [f"{i.id} ({', '.join(why)})" for i in changed if (why := self._differences(i))],
        }
        found = [(f"{self(key)} ({len(items)})", items) for key, items in lists.items() if items]
        return [*found, (self("unchanged"), [self.count(len(logic.unchanged))])]

    def agreement(self, pair: Pair) -> list[tuple[str, str]]:
        return [
            (self("both"), self.count(pair.both)),
            (self("only", name=pair.a), self.count(pair.only_a)),
            (self("only", name=pair.b), self.count(pair.only_b)),
            (self("neither"), self.count(pair.neither)),
            (self("jaccard"), self.index(pair.jaccard)),
            (self("kappa"), self.index(pair.kappa)),
        ]

    def extent(self, pair: Pair, item: Disagreement) -> str:
        key = "extent_counterpart" if item.counterpart else "extent"
        other = pair.b if item.side == "a" else pair.a
        return self(key, records=item.records, unflagged=item.unflagged, other=other)

    def doubt(self, pair: Pair, witness: Witness) -> str:
        names = [name for name in (pair.a, pair.b) if name not in witness.confirmed_by]
        return self("unconfirmed", names=", ".join(names)) if names else ""

    def cautions(self, comparison: Comparison) -> list[str]:
        counts = ", ".join(f"{check} {self.count(n)}" for check, n in comparison.input_findings.items())
        found = [self("damage", counts=counts)] if counts else []
        found += [self("unreadable", count=comparison.unreadable)] if comparison.unreadable else []
        if comparison.prover == "missing" and any(p.logic and p.logic.reworked for p in comparison.pairs):
            found.append(self("no_prover"))
        for result in comparison.sets:
            if matching := result.matching:
                found += self._doubtful("unmatched", result.name, matching.unmatched)
                found += self._doubtful("ambiguous", result.name, matching.ambiguous)
                found += self._doubtful("undecided", result.name, matching.undecided)
                others = {"loosely": matching.loosely_matched, "saved_input": matching.input_findings}
                found += [self(key, name=result.name, count=count) for key, count in others.items() if count]
        return found

    def _doubtful(self, key: str, name: str, items: list[Doubtful]) -> list[str]:
        examples = [self("line", line=str(item.line), id=item.id or "–") for item in items[:_EXAMPLES]]
        examples += ["…"] * (len(items) > _EXAMPLES)
        count = sum(item.findings for item in items)
        return [self(key, name=name, count=count, examples="; ".join(examples))] if items else []

    def _local(self, number: str) -> str:
        return local_numbers(number, self.language)
