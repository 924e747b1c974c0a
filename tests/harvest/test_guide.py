import zipfile
from pathlib import Path

import pytest

from tests.docs.test_guide import GUIDES, windows_commands
from tests.support import invoke


@pytest.mark.parametrize("language", GUIDES)
def test_the_guides_two_lines_check_what_has_changed(language, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [harvest], [check] = (windows_commands(language, name) for name in ("harvest", "check"))
    harvest[harvest.index("https://example.org/oai")] = server.url
    assert invoke(*harvest).exit_code == 0
    server.catalogue.put("f", "CZ fresh F")
    assert invoke(*harvest).exit_code == 0
    done = invoke(*check)
    assert done.exit_code == 1
    assert {"en": "Records read: 1,", "cs": "Přečtené záznamy: 1,"}[language] in done.stderr
    [report] = Path().glob("*.xlsx")
    assert zipfile.is_zipfile(report)
