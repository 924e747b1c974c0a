"""The gettext catalogues say all that the source says, and a new language needs no code."""

import shutil
from string import Formatter

import polib
import pytest

from logicmarc.locale import FOLDER, LANGUAGES, translations
from logicmarc.locale.__main__ import phrases
from logicmarc.wording import Phrase
from tests.support import ROOT, run_cli


def holes(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


@pytest.mark.parametrize("language", LANGUAGES[1:])
def test_the_catalogues_match_the_source(language):
    files = {path.stem: polib.pofile(str(path)) for path in (FOLDER / language).glob("*.po")}
    keys = {name: {(entry.msgctxt, entry.msgid) for entry in file} for name, file in files.items()}
    assert keys == phrases(), "run python -m logicmarc.locale"
    for entry in (entry for file in files.values() for entry in file):
        assert entry.msgstr, entry.msgid
        assert holes(entry.msgstr) == holes(entry.msgid), entry.msgid
        assert entry.msgstr == translations(language)[entry.msgctxt, entry.msgid], (
            "two meanings need a context"
        )


def test_a_value_may_be_a_phrase_and_is_never_a_template():
    inner = Phrase.written("no {file}", cs="žádný {file}").fill(file="{x}")
    assert Phrase("Line {number}: {message}").fill(number=2, message=inner).say("cs") == "Řádek 2: žádný {x}"


def test_a_third_language_is_one_folder(tmp_path):
    shutil.copytree(FOLDER.parent, tmp_path / "logicmarc")
    (tmp_path / "logicmarc/locale/sk").mkdir()
    (tmp_path / "logicmarc/locale/sk/reports.po").write_text('msgid "error"\nmsgstr "chybička"\n', "utf-8")
    (tmp_path / "own.dl").write_text('error "any" at R "Found." :- R.765.')
    example = ROOT / "fixtures/example.txt"
    result = run_cli("check", example, "--rules", "own.dl", "--lang", "sk", cwd=tmp_path, PYTHONPATH="")
    assert "chybička any: Found." in result.stdout
