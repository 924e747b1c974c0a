"""Lists what LogicMARC offers, as a user can see it. `surface.json` holds these lists as 0.1.0 gave them."""

import csv
import dataclasses
import gzip
import inspect
import json
import re
import shutil
import typing
from contextlib import chdir
from pathlib import Path

import duckdb
from pyarrow import parquet

import logicmarc
from tests.support import run_cli
from tests.web.support import serving

HERE = Path(__file__).parent
COMMANDS = ["check", "query", "rules", "load", "export", "compare", "why", "test", "fix", "serve"]
SETS = ["handbook", "handbook-before-704", "nkp-core", "marc21", "consistency"]
OWN = ["--rules", "own.dl", "--config", "none"]


def unpack(folder):
    shutil.copytree(HERE / "files", folder, dirs_exist_ok=True)
    (folder / "store.duckdb").write_bytes(gzip.decompress((folder / "store.duckdb.gz").read_bytes()))
    return folder


def output(folder, *arguments):
    result = run_cli(*arguments, cwd=folder)
    assert result.returncode in (0, 1), result.stderr
    assert "Traceback" not in result.stderr
    return result.stdout


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def key_paths(value, path=""):
    """Every key at any depth, with the type of its value."""
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in key_paths(item, f"{path}.{key}")} | {path}
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")} | {path}
    kind = {bool: "boolean", str: "text"}.get(type(value), "number")
    return {path} if value is None else {path, f"{path}: {kind}"}


def flags(folder):
    for command in ["", *COMMANDS]:
        text = output(folder, *command.split(), "--help")
        for names, choices in re.findall(r"^  (-[\w-]+(?:, -[\w-]+)*)(?: <([\w|-]+)>)?", text, re.MULTILINE):
            for name in names.split(", "):
                yield f"{command} {name}".strip()
                yield from (f"{command} {name} {choice}" for choice in choices.split("|") if choice)


def checks(folder):
    for name in SETS:
        listed = json_lines(output(folder, "rules", "--rules", name, "--format", "jsonl", "--config", "none"))
        yield from (f"{name} {check['check']}" for check in listed)
        yield from key_paths(listed, "keys")


def output_keys(folder):
    check = ["check", "records.txt", *OWN, "--format"]
    yield from key_paths(json_lines(output(folder, *check, "jsonl")), "check")
    header = next(csv.reader(output(folder, *check, "csv").splitlines()))
    yield from (f"csv column {place}: {name}" for place, name in enumerate(header, 1))
    output(folder, *check, "parquet", "-o", "findings.parquet")
    output(folder, "export", "records.txt", "-o", "exported")
    for path in [folder / "findings.parquet", *(folder / "exported").iterdir()]:
        yield from (f"{path.name} {column.name}: {column.type}" for column in parquet.read_schema(path))
    with chdir(folder):
        logicmarc.export("records.txt", "souffle", format="souffle")
        yield from Path("souffle/declarations.dl").read_text("utf-8").splitlines()
        for record in ("k1", "k2"):
            why = logicmarc.why("records.txt", "own-original", record=record, rules="own.dl")
            # How deep a step lies is no promise.
            yield from (re.sub(r"(\.steps\[\])+", ".steps[]", key) for key in key_paths(why.to_dict(), "why"))
        logicmarc.load("views.duckdb", "records.txt")
        with duckdb.connect("views.duckdb", read_only=True) as store:
            for view in ("logicmarc_store", "records", "fields", "subfields"):
                yield from (f"view {view}.{row[0]}" for row in store.sql(f"DESCRIBE {view}").fetchall())
    compare = ["compare", "own.dl", "revised.dl", "other-tool.csv", "--on", "records.txt", "--by", "LDR/06"]
    compared = output(
        folder, *compare, "--facts", "closed=closed.csv", "--format", "json", "--config", "none"
    )
    yield from key_paths(json.loads(compared), "compare")


def route(folder):
    with serving(*OWN, cwd=folder) as server:
        reply = server.check((folder / "records.txt").read_bytes(), "?lang=cs&encoding=utf-8").json
        yield from key_paths(reply, "reply")
        yield f"version {reply['version']}"
        for refused in (server.check(b"", ""), server.check(b"001 a", "?rules=unknown")):
            yield from key_paths(refused.json, "refusal")
            yield "refusal {} {}".format(*refused.refusal)


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        if parameter.kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(parameter.annotation):
                yield from (f"{name}({key}{end})" for key in options.__annotations__ for end in ("=", "?"))
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield f"{name}(*)"
        else:
            yield f"{name}({parameter.name}=)"
            if parameter.kind is not parameter.KEYWORD_ONLY:
                yield f"{name}({parameter.name}) is argument {place}"
            if parameter.default is not parameter.empty:
                yield f"{name}({parameter.name}?)"


def api(_folder):
    """`f(a=)` is an argument that can be given by name, and `f(a?)` one that can be left out."""
    for name in logicmarc.__all__:
        yield name
        thing = getattr(logicmarc, name)
        if inspect.isfunction(thing) or name in ("Rules", "RuleText", "Content"):
            yield from _parameters(name, thing)
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
            members = {*dir(thing), *(field.name for field in fields)}
            yield from (f"{name}.{member}" for member in members - set(dir(tuple)) if member[0] != "_")


PARTS = {part.__name__: part for part in (flags, checks, output_keys, route, api)}
