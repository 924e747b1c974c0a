import pytest

from logicmarc import fix
from tests.fix.support import LABELS


@pytest.fixture
def fixing(tmp_path):
    """Bytes in, and the bytes of the output with the report."""

    def run(data, rules=LABELS, **options):
        source, output = tmp_path / "in", tmp_path / "out"
        source.write_bytes(data)
        report = fix(source, rules, output=output, **options)
        assert source.read_bytes() == data
        return output.read_bytes(), report

    return run
