import csv
import io
import json
import re

import pytest

from tests.reports.support import ODD_TITLES, QUOTE_TITLES, titled, write_report


def read(path, delimiter):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig")), delimiter=delimiter))


def test_czech_excel_gets_semicolons_and_a_byte_order_mark(tmp_path):
    rows = read(write_report(tmp_path / "list.csv", lang="cs"), ";")
    assert (rows[1]["check"], rows[1]["message"]) == ("small-letter", "„boj s mloky“ začíná malým písmenem.")


@pytest.mark.parametrize(("lang", "delimiter"), [("en", ","), ("cs", ";")])
def test_odd_titles_stay_text(tmp_path, lang, delimiter):
    rows = read(
        write_report(tmp_path / "list.csv", titled(ODD_TITLES), QUOTE_TITLES, ["input-*"], lang=lang),
        delimiter,
    )
    assert [row["message"] for row in rows] == [
        f"'{shown}" if shown[0] in "=+-@" else shown for shown in ODD_TITLES.values()
    ]


def test_no_escape_reaches_a_terminal(tmp_path):
    text, lines = (
        write_report(tmp_path / f"list.{format}", titled(ODD_TITLES), QUOTE_TITLES, ["input-*"]).read_text(
            encoding="utf-8"
        )
        for format in ("text", "jsonl")
    )
    assert not re.search("[\x1b\x9b\u202e]", text + lines)
    assert all(shown in text for shown in ODD_TITLES.values())
    assert [json.loads(line)["message"] for line in lines.splitlines()] == list(ODD_TITLES)
