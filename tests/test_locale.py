"""The gettext catalogues say all that the source says, and a new language needs no code."""

import ast
import errno
import gzip
import re
import shutil
from string import Formatter

import polib
import pytest

from logicmarc.errors import file_fault
from logicmarc.locale import FOLDER, LANGUAGES, translations
from logicmarc.locale.__main__ import phrases
from logicmarc.wording import Phrase
from tests.support import ROOT, invoke, run_cli


def holes(text):
    return {tuple(hole) for _, *hole in Formatter().parse(text) if hole[0] is not None}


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


# Python's own errors are for programmers. These reach a user.
TELLING = re.compile(
    r"(LogicMarc|Input|Rule|Write|OS|HeldBack|Refusal|Action)Error|Refusal|Fault"
    r"|.*\b(fault|fill|say|remark|remark_all|suggestion|database_failed|notices\.append)"
)


def bare_english(node):
    """Literals of several words that are in no phrase."""
    if isinstance(node, ast.Constant) and re.search(r"\b[A-Za-z]+ [a-z]{2,}\b", str(node.value)):
        yield node.value
    elif not (isinstance(node, ast.Call) and ast.unparse(node.func).startswith("Phrase")):
        for child in ast.iter_child_nodes(node):
            yield from bare_english(child)


def untranslatable(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    telling = (call for call in calls if TELLING.fullmatch(ast.unparse(call.func)))
    return {text for call in telling for part in (*call.args, *call.keywords) for text in bare_english(part)}


def test_bare_english_is_seen():
    assert untranslatable('raise InputError(f"{path}: no such thing")') == {": no such thing"}
    assert untranslatable('raise InputError(Phrase("it is {x}").fill(x="too long"))') == {"too long"}
    assert not untranslatable('raise InputError(Phrase("no such thing"))')


def test_every_error_and_remark_is_a_phrase():
    found = {str(path): untranslatable(path.read_text("utf-8")) for path in FOLDER.parent.rglob("*.py")}
    assert not {path: texts for path, texts in found.items() if texts}


def test_large_numbers_are_grouped_as_the_language_does():
    phrase = Phrase.written("{count:,} of {name}", cs="{count:,} z {name}").fill(count=2000, name="a,b.c")
    assert (phrase.say("en"), phrase.say("cs").split()) == ("2,000 of a,b.c", ["2", "000", "z", "a,b.c"])


def test_what_the_system_says_is_translated_or_else_kept():
    assert file_fault("a/b", OSError(errno.ENOTDIR, "x")).say("cs") == "a/b: část cesty není složka"
    assert file_fault("a", OSError(-1, "odd {cause}")).say("cs") == "a: odd {cause}"


XML = b'<record><datafield tag="245"><subfield code="a">b</x></datafield></record>'


@pytest.mark.parametrize(
    ("option", "name", "content", "czech"),
    [
        (
            None,
            "cut.gz",
            gzip.compress(b"001 a\n245 10 $aB\n", mtime=0)[:-6],
            "komprimovaná data předčasně končí",
        ),
        (None, "bad.json", b'{"leader": "", "fields": [{"001" "a"}]}', "chybí oddělovač ':'"),
        (None, "bad.xml", XML, "počáteční značka subfield neodpovídá koncové značce x"),
        ("--baseline", "a.jsonl", b'{"a', "řádek není JSON (řetězec není ukončen)"),
        ("--config", "a.toml", b"lang = cs\n", "neplatná hodnota (řádek 1, sloupec 8)"),
        ("--config", "a.toml", b'lang = "de"', "`lang` musí být 'en' nebo 'cs'"),
        ("--rules", "a.dl", b'error "a" at R :- matches(R.245$a, "(a").', "chybí ): (a"),
    ],
)
def test_what_a_library_says_of_bad_input_is_translated(tmp_path, option, name, content, czech):
    (tmp_path / name).write_bytes(content)
    first = [ROOT / "fixtures/example.txt", option] if option else []
    assert czech in invoke("check", *first, tmp_path / name, "--lang", "cs").output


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
