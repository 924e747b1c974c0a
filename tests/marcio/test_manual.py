import re
from pathlib import Path

from logicmarc.marcio import INPUT_CHECKS
from tests.marcio.support import clean

PAGE = (Path(__file__).parents[2] / "docs" / "input.md").read_text(encoding="utf-8")


def test_the_examples_of_line_notation():
    examples = re.findall(r"(?m)^\| `(\d{3} .*?)` \| `(.*?)` \|", PAGE)
    assert examples
    assert [str(clean(typed)[0][0]) for typed, _ in examples] == [meant for _, meant in examples]


def test_every_check_is_listed():
    assert set(re.findall(r"`(input-\w+)`", PAGE)) == set(INPUT_CHECKS)
