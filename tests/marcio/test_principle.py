"""Every character of the input ends up in a fact, is known syntax of its form, or is reported."""

import re
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from logicmarc.facts.field import Field
from logicmarc.marcio.writing import FORMS
from tests.marcio.exports import EXPORTS
from tests.marcio.support import LEADER, data, read, written

OWN = {
    form: lambda records, form=form: written(records, form).decode() for form in FORMS if form != "iso2709"
}
TEXT_FORMS = OWN | EXPORTS
ESCAPING = {"json", "melinda", "vufind", "catmandu"}
XML = {"marcxml", "turbomarc", "alma", "vufind-api"}
HOLE = "HOLE"
RECORD = [
    Field("LDR", LEADER),
    Field("001", "kn1"),
    data("245", "10", "aMlýn :", "bpověst /", "cVrbová"),
    data("500", "##", f"aOd {HOLE} dál"),
    data("650", "#7", "amlýny", "2czenas"),
]
TAGS = {field.tag for field in RECORD}  # another one is a line of the text that reads as a field
# No letter here is syntax anywhere, so that each can be counted.
TEXTS = st.lists(st.sampled_from([*"$|^#\t\n qxž57", "$$", "\n\n", " $", "\n  "]), max_size=8).map("".join)


def characters(records):
    texts = (
        text
        for record in records
        for field in record
        for text in (field.text or "", *map("".join, field.subfields))
    )
    return Counter("".join(texts))


def without_syntax(form, text):
    """What docs/input.md says that the form takes for its own."""
    if form == "mrk" or form == "pymarc":
        text = re.sub(r"(?m)(?<=\n)#(?!\d).*", "", text)
    elif form not in ("aleph", "sirsi"):
        text = re.sub(r"(?m)(?<=\n)(?:[ \t]*#.*|[| \t]+$)", "", text)
    return text.replace("|" if form in ("sirsi", "aleph-opac") else "$", "")


@pytest.mark.parametrize("form", TEXT_FORMS)
@given(TEXTS)
def test_no_character_is_lost_in_silence(form, text):
    typed = (
        text.replace("\n", "\\n").replace("\t", "\\t") if form in ESCAPING | {"alma", "vufind-api"} else text
    )
    reading = read(TEXT_FORMS[form]([RECORD]).replace(HOLE, typed))
    whole = f"Od {text} dál"
    if form in ESCAPING | XML:  # the structure is marked apart from the text, so nothing can go wrong
        meant = re.sub(r"[ \t]*\n\s*", " ", whole) if form in XML else whole
        assert (reading.records, reading.problems) == (
            [[*RECORD[:3], data("500", "##", f"a{meant}"), RECORD[4]]],
            [],
        )
        return
    assert reading.records[0][:3] == RECORD[:3] or reading.problems[0].unreadable
    if not any(problem.severity != "note" for problem in reading.problems):
        others = characters([[*RECORD[:3], RECORD[4]]])
        wanted = Counter(re.sub(r"\s", "", without_syntax(form, whole)))
        found = characters(reading.records) - others
        started = (field for record in reading.records for field in record if field.tag not in TAGS)
        found.update("".join(f"{field.tag}{field.ind1}{field.ind2}" for field in started))
        assert not wanted - found
