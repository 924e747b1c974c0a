"""Records as a person reads them."""

from collections.abc import Callable
from typing import NamedTuple

from logicmarc.facts.field import BLANK, Field
from logicmarc.facts.lookup import records_of
from logicmarc.features.fix.outcome import described, record_name
from logicmarc.marcio.spelling import FIXED_TAGS
from logicmarc.runtime.choosing import Choice
from logicmarc.runtime.run import Run, Sources
from logicmarc.wording import Phrase, printable

_MOST_RECORDS = 100
_MORE = Phrase("Records that match and are not shown: {count}. Choose one by its ordinal.")


class Shown(NamedTuple):
    text: str
    notices: list[str]


def shown(
    sources: Sources, record: str | None, ordinal: int | None, run: Run, paint: Callable[[str, str], str]
) -> Shown:
    """The text is line notation that can be checked again. Where each record is from is among the notices."""
    choice = Choice(record, ordinal, run, _MOST_RECORDS)
    batch = choice.whole(sources)
    texts = ["".join(_line(field, paint) for field in fields) for fields in records_of(batch)]
    places = zip(*batch.records.select(["file", "ordinal", "id"]).to_pydict().values(), strict=True)
    notices = [record_name(file, number, id, run.lang) for file, number, id in places]
    notices += [described(problem, run.lang) for problem in batch.problems]
    if choice.matches > len(batch):
        notices.append(_MORE.say(run.lang, count=choice.matches - len(batch)))
    return Shown("\n".join(texts), list(map(printable, notices)))


def _line(field: Field, paint: Callable[[str, str], str]) -> str:
    tag = paint(printable(field.tag), "bold")
    if field.text is not None:
        return (
            f"{tag} {printable(field.text.replace(' ', BLANK) if field.tag in FIXED_TAGS else field.text)}\n"
        )
    subfields = (
        paint(printable(f"${code}"), "note") + printable(text.replace("$", "{dollar}"))
        for code, text in field.subfields
    )
    return f"{tag} {printable(f'{field.ind1}{field.ind2}')} {''.join(subfields)}\n"
