"""Help and faults of usage follow the language, however it is chosen."""

import re

import pytest
import typer.main
from typer.testing import CliRunner

from logicmarc.cli import usage
from logicmarc.cli.application import COMMANDS, application
from logicmarc.locale import translations
from tests.support import ROOT


def run(*words, **environment):
    return CliRunner().invoke(
        application(),
        words,
        prog_name="logicmarc",
        env={"LC_ALL": "C", **environment},
        catch_exceptions=False,
    )


def test_every_help_text_is_in_the_catalogue():
    root = typer.main.get_command(application())
    for command in (root, *root.commands.values()):
        assert isinstance(command, usage.Command | usage.Group)
        for text in (command.help, *(param.help for param in command.params if not param.hidden)):
            assert (None, text) in translations("cs"), (
                "help must be a literal; run python -m logicmarc.locale"
            )


@pytest.mark.parametrize("command", [(), *zip(COMMANDS)])
def test_czech_help_has_every_option_and_none_of_typers_words(command):
    english, czech = (run(*command, "--lang", language, "-h").stdout for language in ("en", "cs"))
    assert re.findall(r"\n  -[\w-]+", czech) == re.findall(r"\n  -[\w-]+", english)
    assert czech.startswith("Použití: logicmarc ")
    assert not re.findall(r"\b(?:Options|OPTIONS|Arguments|Commands|FILE|default|required|the)\b", czech)


@pytest.mark.parametrize(
    "words",
    ["check -h --lang cs", "check --lang=cs --help", "--lang cs check -h", "--lang en check -h --lang cs"],
)
def test_lang_may_stand_anywhere(words):
    assert "Zkontroluje záznamy" in run(*words.split()).stdout


def test_lang_before_the_command_is_the_commands_language():
    example = str(ROOT / "fixtures/example.txt")
    before, after = run("--lang", "cs", "check", example), run("check", example, "--lang", "cs")
    assert before.output == after.output != run("check", example).output


def test_help_follows_the_locale_and_the_settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Příkazy:" in run("-h", LC_ALL="cs_CZ.UTF-8", LANGUAGE="").stdout
    (tmp_path / "logicmarc.toml").write_text('lang = "cs"')
    assert "Příkazy:" in run().stderr
    assert "Options:" in run("check", "-h", "--config", "none").stdout
    assert "Options:" in run("check", "-h", "--lang", "en").stdout
    (tmp_path / "logicmarc.toml").write_text("lang = ")
    assert run("check", "-h").exit_code == 0


@pytest.mark.parametrize(
    ("words", "english", "czech"),
    [
        ("", "Missing command.", "Chybí příkaz."),
        ("zzz", "No such command 'zzz'.", "Příkaz 'zzz' neexistuje."),
        (
            "chck",
            "No such command 'chck'. Did you mean 'check'?",
            "Příkaz 'chck' neexistuje. Nemá to být 'check'?",
        ),
        ("check", "Missing argument 'FILE...'.", "Chybí argument 'SOUBOR...'."),
        ("export x", "Missing option '--output' / '-o'.", "Chybí volba '--output' / '-o'."),
        ("--zzz", "No such option: --zzz", "Volba --zzz neexistuje"),
        ("export --outpu", "Did you mean --output?", "Volba --outpu neexistuje. Nemá to být --output?"),
        ("check x --rules", "Option '--rules' requires an argument.", "Za volbou '--rules' chybí hodnota."),
        ("check x --profile=1", "does not take a value.", "Volba '--profile' se zadává bez hodnoty."),
        ("rules a {b}", "extra argument(s) ({b})", "Přebytečné argumenty: {b}"),
        (
            "export x -o y --format z",
            "'z' is not one of 'parquet', 'souffle'.",
            "'z' není mezi možnostmi 'parquet', 'souffle'.",
        ),
        (
            "check x --workers a",
            "'a' is not a whole number.",
            "Neplatná hodnota '--workers': 'a' není celé číslo.",
        ),
        ("check x --workers 0", "it must be at least 1.", "musí být nejméně 1."),
        ("check x --timeout 1,5", "such as 10 or 2.5.", "'1,5' není číslo, jako je 10 nebo 2.5."),
        ("serve --port 70000", "it must be from 0 to 65535.", "musí být od 0 do 65535."),
    ],
)
def test_a_fault_of_usage(words, english, czech):
    for language, start, end in (("en", "Usage: ", english), ("cs", "Použití: ", czech)):
        result = run("--lang", language, *words.split())
        assert (result.exit_code, result.stdout) == (2, "")
        assert result.stderr.startswith(start)
        assert result.stderr.endswith(end + "\n")
