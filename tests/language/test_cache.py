"""A plan is reused only while all that it was made from is unchanged."""

import subprocess
import sys

from logicmarc.analysis.cache import cached_plan
from logicmarc.language import cache

COMPILE = """
import sys
from logicmarc.analysis.passes import make_plan
make_plan([sys.argv[1]], "p(T)", {})
print(*(m.__file__ for name, m in sys.modules.items() if name.startswith("logicmarc")), sep="\\n")
"""


def test_the_key_covers_every_module_that_the_compiler_loads(tmp_path):
    (tmp_path / "own.dl").write_text('p(T) :- T = _.7XX$a, matches(T, "\\w").')
    done = subprocess.run(
        [sys.executable, "-c", COMPILE, tmp_path / "own.dl"], capture_output=True, text=True, check=True
    )
    assert set(done.stdout.splitlines()) <= set(cache.compiler_files())


def test_a_changed_import_or_a_damaged_entry_gives_a_new_plan(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    (tmp_path / "own.dl").write_text('import "words". import "lib/local".')

    def words(text):
        (tmp_path / "words.dl").write_text(f'word("{text}").')
        return cached_plan([str(tmp_path / "own.dl")], None, {}).program.facts["word"]

    assert (words("a"), words("b")) == ([("a",)], [("b",)])
    entries = sorted((tmp_path / "logicmarc").iterdir(), key=lambda path: path.suffix)
    assert [path.suffix for path in entries] == [".plan", ".syntax"]
    for path in entries:
        path.write_bytes(path.read_bytes()[:40])
    assert words("b") == [("b",)]
