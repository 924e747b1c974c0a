import re

import pytest

from tests.marcio.support import BOOKS, read, written
from tests.support import invoke

RECORD = re.search("<record>.*</record>", written(BOOKS[:1], "marcxml").decode())[0]
DIAGNOSTIC = (
    "<d:diagnostic><d:uri>info:srw/1/64</d:uri><d:details>kn2</d:details>"
    "<d:message>Try later</d:message></d:diagnostic>"
)
NOTE = [("input-reply", "note", None)]
NOTHING_NEW = '<OAI-PMH><error code="noRecordsMatch"/></OAI-PMH>'
PAST_THE_END = "<error>There is no entry number: 2 in set number given</error></present>"


def oai(end):
    return (
        f"<OAI-PMH><ListRecords><record><metadata>{RECORD}</metadata></record>{end}</ListRecords></OAI-PMH>"
    )


def sru(total, *records, end=""):
    listed = "".join(f"<record><recordData>{record}</recordData></record>" for record in records)
    return f"<searchRetrieveResponse><numberOfRecords>{total}</numberOfRecords>{listed}{end}</searchRetrieveResponse>"


@pytest.mark.parametrize(
    "reply", [NOTHING_NEW, "<OAI-PMH><ListRecords/></OAI-PMH>", sru(0), f"<present>{PAST_THE_END}"]
)
def test_an_empty_reply_is_an_empty_input(reply):
    assert read(reply).summary == NOTE


@pytest.mark.parametrize("command", [["check"], ["query", "record(R)"]])
def test_an_empty_reply_is_no_failure(command, tmp_path):
    (tmp_path / "reply").write_text(NOTHING_NEW)
    assert invoke(*command, tmp_path / "reply").exit_code == 0


@pytest.mark.parametrize(
    ("reply", "follows"),
    [
        (oai("<resumptionToken>a&amp;b</resumptionToken>"), "a&b"),
        (oai('<resumptionToken cursor="9"/>'), None),
        (oai("<resumptionToken> </resumptionToken>"), None),
        (sru(5, RECORD, end="<nextRecordPosition>2</nextRecordPosition>"), "2"),
        (sru(1, RECORD, end="<nextRecordPosition>2</nextRecordPosition>"), None),
        (sru(1, RECORD, end="<nextRecordPosition>0</nextRecordPosition>"), None),
        (f"<present>{RECORD}{PAST_THE_END}", None),
    ],
    ids=range(7),
)
def test_a_reply_that_continues_says_so(reply, follows):
    reading = read(reply)
    assert (reading.records, reading.summary) == (BOOKS[:1], NOTE if follows else [])
    assert not follows or f"“{follows}”" in reading.messages


@pytest.mark.parametrize("diagnostic", [DIAGNOSTIC, DIAGNOSTIC.replace("<", "&lt;").replace(">", "&gt;")])
def test_a_diagnostic_in_place_of_a_record(diagnostic):
    reading = read(sru(2, diagnostic, RECORD))
    assert (reading.records, reading.summary) == (BOOKS[:1], [("input-unreadable", "error", 1)])
    assert "Try later: kn2" in reading.messages


def test_every_diagnostic_of_a_reply_is_passed_on():
    reading = read(
        sru(0, end=f"<diagnostics>{DIAGNOSTIC}{DIAGNOSTIC.replace('Try later', '')}</diagnostics>")
    )
    assert reading.summary == [("input-file", "error", None)] * 2
    assert re.findall("“(.*)”", reading.messages) == ["Try later: kn2", "info:srw/1/64: kn2"]
