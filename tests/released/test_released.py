"""What worked with 0.1.0 goes on working. Additions pass; nothing here is changed to let a removal pass.

The store, the baseline and the JSON files were written by 0.1.0. Results are pinned with rules of the test's own,
so the bundled sets are free to grow.
"""

import json
import os
import subprocess
import sys

import duckdb
import pytest

import logicmarc
from logicmarc import Content, Rules, RuleText
from tests.released import surface
from tests.released.surface import HERE, json_lines, output
from tests.support import ROOT, run_cli

# A condition that holds only for a value of that type.
TYPED = {
    "any": "{0} = {0}",
    "record": "record({})",
    "field": "position({}, _)",
    "text": "control(_, {})",
    "number": "position(_, {})",
}
VALUES = {"record": "R", "field": "F", "text": '"a"', "number": "1"}


def released(name):
    return json.loads((HERE / f"{name}.json").read_text("utf-8"))


@pytest.fixture
def folder(tmp_path):
    return surface.unpack(tmp_path)


@pytest.mark.parametrize("part", surface.PARTS)
def test_every_released_name_is_there(part, folder):
    assert sorted(set(released("surface")[part]) - set(surface.PARTS[part](folder))) == []


def use_of(signature):
    """A body that loads only if the name has this kind, and arguments of this number and these types."""
    kind, name, *types = signature.split()
    if kind == "predicate":
        variables = [f"V{place}" for place in range(len(types))]
        tests = [TYPED[type].format(variable) for type, variable in zip(types, variables, strict=True)]
        return ", ".join([f"{name}({', '.join(variables)})", *tests])
    call = f"{name}({', '.join(VALUES[type] for type in types)})"
    return "field(R, F, _), " + (call if kind == "condition" else f"Value = {call}, Value = Value")


def importer(library, signatures):
    # The export keeps each library's names from the other importers.
    lines = [f'import "{library}".', "export used.", "used(0)."]
    return RuleText("\n".join(lines + [f"used(1) :- {use_of(each)}." for each in signatures]), library)


def test_every_library_can_be_imported_with_its_names():
    importers = [importer(*library) for library in released("libraries").items()]
    rules = Rules(*importers, RuleText('note "seen" at R :- record(R).'), select=["seen"])
    record = Content("record", "LDR 00000nam#a2200000#i#4500\n001 a\n")
    assert [finding.check for finding in logicmarc.check(record, rules) if finding.record] == ["seen"]


@pytest.mark.parametrize("signature", ["predicate bibliographic field", "predicate other_format record"])
def test_a_changed_or_private_name_would_be_noticed(signature):
    with pytest.raises(logicmarc.RuleError):
        logicmarc.check("fixtures/example.txt", importer("lib/kinds", [signature]))


def test_settings_policy_baseline_and_store_together(folder):
    result = run_cli("check", "store.duckdb", "--format", "jsonl", cwd=folder)
    found, expected = json_lines(result.stdout), released("findings")
    assert result.returncode == 1, result.stderr
    assert [each["check"] for each in found] == [each["check"] for each in expected]
    for finding, old in zip(found, expected, strict=True):
        # A bundled check or a reader may reword its message.
        keys = old.keys() - (() if old["check"].startswith("own-") else ("message", "source"))
        assert {key: finding[key] for key in keys} == {key: old[key] for key in keys}


def test_the_baseline_keeps_its_reasons_through_an_update(folder):
    output(folder, "check", "records.txt", *surface.OWN, "--baseline", "accepted.jsonl", "--update-baseline")
    entries = json_lines((folder / "accepted.jsonl").read_text("utf-8"))[1:]
    reasons = {entry["id"]: entry.get("reason") for entry in entries if entry["check"] == "own-original"}
    assert reasons == {"k2": "Nelze ověřit", "k3": "Nelze ověřit"}
    report = logicmarc.check(folder / "records.txt", folder / "own.dl", baseline=folder / "accepted.jsonl")
    assert (len(report), report.summary.accepted) == (0, 4)


def test_the_store_opens_whole_and_takes_updates(folder):
    store, files = folder / "store.duckdb", [folder / "records.txt", folder / "harvest.xml"]
    for body in (
        "control(F, T)",
        "subfield(F, N, C, T), field(R, F, _)",
        "indicator(F, N, V), position(F, P)",
    ):
        assert logicmarc.query(body, store).rows == logicmarc.query(body, files).rows != []
    header = '<header status="deleted"><identifier>oai:example.org:77</identifier></header>'
    reply = f"<ListRecords><record>{header}</record></ListRecords>"
    deletion = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">{reply}</OAI-PMH>'
    update = "LDR 00000nam#a2200000#i#4500\n001 k2\n003 CZ-BrJez\n245 10 $aStrouha\n"
    loaded = logicmarc.load(store, [Content("deletion", deletion), Content("update", update)])
    assert (loaded.read, loaded.replaced, loaded.deleted, loaded.stored) == (1, 1, 1, 4)
    with duckdb.connect(store, read_only=True) as connection:
        select = "SELECT id, agency, file, ordinal, text FROM records JOIN subfields USING (r)"
        assert connection.sql(f"{select} WHERE tag = '245' AND code = 'a' ORDER BY r").fetchall() == [
            ("k1", "CZ-BrJez", "records.txt", 1, "Splav  pod mlýnem /"),
            ("k3", None, "records.txt", 3, "Mlýn na rybníce /"),
            ("k2", "CZ-BrJez", "update", 1, "Strouha"),
        ]


def test_a_file_of_cases(folder):
    assert run_cli("test", "own.dl", "cases.txt", "--config", "none", cwd=folder).returncode == 0


def test_a_python_program(folder):
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(
        [sys.executable, "program.py"], capture_output=True, text=True, cwd=folder, env=env
    )
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout) == released("program")
