"""What marclint and marcvalidate print, as a side."""

import shutil
import subprocess

import pytest

from logicmarc import Content, InputError, RuleText, compare
from logicmarc.facts.field import Field
from logicmarc.marcio.writing import write_records

OURS = RuleText('error "c" at F :- F = R.245.', "ours")
PERIOD = "245: Must end with . (period).\n"
WIDE = "Wide character in print at /usr/bin/marclint line 98.\n"


def totals(records):
    return f"\n\n Recs  Errs Filename\n----- ----- --------\n{records:5}     1 in.mrc\n"


def placed(path, records):
    """The side, the numbers of the records that it flags, and the notices."""
    result = compare([path, OURS], records, flagged_by=str(path))
    return result.sets[0], [item.record for item in result.listed], " ".join(result.notices)


@pytest.fixture
def side(tmp_path):
    def read(printed, *records):
        (tmp_path / "out.txt").write_bytes(printed if isinstance(printed, bytes) else printed.encode())
        return placed(tmp_path / "out.txt", Content("r", "\n\n".join(records)))

    return read


def titled(*titles):
    return [f"245 10 $a{title}" if title else "500 ## $aNo title" for title in titles]


@pytest.mark.parametrize(
    ("printed", "records", "undecided"),
    [("ABAC", [1, 2, 3, 4], 0), ("BAC", [2, 3, 4], 0), ("AC", [4], 1), ("CA", [4], 1), ("CBB", [4], 2)],
)
def test_equal_titles_are_told_apart_by_order_or_not_at_all(side, printed, records, undecided):
    found, flagged, _ = side(
        "".join(f"{title}\n{PERIOD}\n" for title in printed) + totals(4), *titled(*"ABAC")
    )
    assert (flagged, len(found.matching.undecided)) == (records, undecided)


def test_standard_error_encodings_and_a_record_without_a_title(side):
    printed = (
        f"in.mrc\n{WIDE}Žal\n245: Must e{WIDE}nd with . (period).\n\n\n245: No 245 tag.\n\n".encode()
        + f"Máj\n{PERIOD}\nB\xe2asn\xe9e\n{PERIOD}\nLost\n{PERIOD}\n{totals(6)}".encode("latin-1")
    )
    found, flagged, notices = side(printed, *titled("Žal", "", "Máj", "Básně", "Clean"))
    assert (flagged, [item.id for item in found.matching.unmatched]) == ([1, 2, 3, 4], ["Lost"])
    assert {k.id: k.findings for k in found.checks} == {"245-final-period": 3, "245-missing": 1}
    assert "read 6 records, but 5" in notices


@pytest.mark.parametrize(("end", "encoding"), [("\r", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")])
def test_line_ends_and_marks(side, end, encoding):
    printed = f"Žal\n{PERIOD} \nB\n{PERIOD}\n{totals(3)}".replace("\n", end).encode(encoding)
    assert side(printed, *titled("Žal", "A", "B"))[1:] == ([1, 3], "")


def test_a_run_that_stopped_is_not_taken_for_a_clean_one(side):
    assert "closing table is missing" in side(f"A\n{PERIOD}\n", *titled("A"))[2]
    with pytest.raises(InputError, match="stopped with an error"):
        side(f"Can't locate object method at /x/ISBN.pm line 484.\nA\n{PERIOD}\n", *titled("A"))


def test_marcvalidate_numbers_only_the_records_that_it_read(side):
    printed = "1\t999\tunknown field\t\nb\t100\tunknown subfield\t7\nz\t999\tunknown field\t\n"
    found, flagged, notices = side(printed, "001 a\nOWN ## $aX", "999 ## $aX", "001 b")
    assert (found.tool, flagged, found.matching.unmatched[0].id) == ("marcvalidate", [2, 3], "z")
    assert "count as passed: 1" in notices


@pytest.mark.parametrize("tool", ["marclint", "marcvalidate"])
def test_the_tools_themselves(tmp_path, tool):
    if not shutil.which(tool):
        pytest.skip(f"needs {tool}")

    def record(title, code):
        note = Field("500", None, "#", "#", ((code, "Note."),))
        return [
            Field("LDR", "00000nam#a2200000#i#4500".replace("#", " ")),
            Field("245", None, "0", "0", (("a", title),)),
            note,
        ]

    with (tmp_path / "in.mrc").open("wb") as file:
        plan = [("Žal.", "q"), ("Žal.", "q"), ("Clean.", "a"), ("Máj.", "q"), ("Žal.", "a")]
        write_records([record(*item) for item in plan], "iso2709", file)
    with (tmp_path / "out.txt").open("wb") as out:
        subprocess.run([tool, tmp_path / "in.mrc"], stdout=out, stderr=out, check=True)
    assert placed(tmp_path / "out.txt", tmp_path / "in.mrc")[1:] == ([1, 2, 4], "")
