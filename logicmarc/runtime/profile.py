"""What each predicate and check has cost a run, as text."""

from collections import Counter
from collections.abc import Iterator

from logicmarc.analysis.plan import Plan
from logicmarc.engines.log import Log
from logicmarc.engines.origins import Origins
from logicmarc.wording import Language, Phrase, local_numbers, printable

_HEADINGS = Phrase("Seconds"), Phrase("Share"), Phrase("Rows"), Phrase("Derived")
_TOTAL = Phrase("all rules, added up over the workers")


def profile_lines(plan: Plan, log: Log, language: Language) -> Iterator[str]:
    """The costliest first. The clauses of a check, and what the compiler made of them, count as one."""
    origins = Origins(plan)
    times, rows, places = Counter[Phrase](), Counter[Phrase](), dict[Phrase, str]()
    counts = {**log.rows, **log.static_rows}
    for predicate in [name for stratum in plan.strata for name in stratum.predicates]:
        if predicate in log.nanoseconds or predicate in counts:
            origin = origins.of(predicate)
            # Private predicates of several files may have one name.
            file = origin.span.source.name if origin.span and origin.kind == "predicate" else ""
            key = origin.subject.fill(file=file)
            times[key] += log.nanoseconds[predicate]
            rows[key] += 0 if origin.is_part else counts.get(predicate, 0)
            places.setdefault(
                key, f" ({origin.span.place})" if origin.span and origin.kind != "query" else ""
            )

    def line(nanoseconds: int, count: str, what: str) -> str:
        figures = f"{nanoseconds / 1e9:8.3f} {nanoseconds / max(times.total(), 1):7.1%} {count:>13}"
        return f"{local_numbers(figures, language)}  {printable(what)}"

    yield "{:>8} {:>7} {:>13}  {}".format(*(heading.say(language) for heading in _HEADINGS))
    for key, nanoseconds in times.most_common():
        yield line(nanoseconds, f"{rows[key]:,}", key.say(language) + places[key])
    yield line(times.total(), "", _TOTAL.say(language))
