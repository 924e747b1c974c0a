"""Files and pymarc records, read into fact batches."""

import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from logicmarc.errors import InputError
from logicmarc.facts.batch import Batch
from logicmarc.facts.build import BatchBuilder
from logicmarc.facts.combine import sliced
from logicmarc.facts.field import Field
from logicmarc.facts.tags import TagSelection
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    import pymarc


class Content(NamedTuple):
    name: str
    data: bytes | str


Source: TypeAlias = "str | os.PathLike[str] | Content | pymarc.Record | None"
INPUT_CHECKS = {"input-unreadable": Phrase("A record cannot be read.", "Záznam nelze přečíst.")}


def input_size(sources: Iterable[Source]) -> int | None:
    return None


def read_batches(
    sources: Iterable[Source],
    *,
    tags: TagSelection = None,
    batch_size: int = 50_000,
    encoding: str | None = None,
    workers: int = 1,
) -> Iterator[Batch]:
    builder = BatchBuilder("", tags)
    r = 0
    for name, records in _files(sources):
        builder._file = name
        for ordinal, fields in enumerate(records, 1):
            builder.add(fields, r, r + 1 if name == "<records>" else ordinal)
            r += 1
    yield from sliced(builder.batch(), batch_size)


def _files(sources: Iterable[Source]) -> Iterator[tuple[str, Iterable[list[Field]]]]:
    for source in sources:
        if isinstance(source, Content):
            yield source.name, _read(source.data.encode() if isinstance(source.data, str) else source.data)
        elif source == "-":
            yield "-", _read(sys.stdin.buffer.read())
        elif isinstance(source, str | os.PathLike):
            path = Path(source)
            if not path.exists():
                raise InputError(f"{path}: no such file or folder")
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                if not file.is_dir():
                    yield str(file), _read(file.read_bytes())
        elif source is not None:
            yield "<records>", [_fields(source)]


def _nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _fields(record: "pymarc.Record") -> list[Field]:
    fields = [Field("LDR", re.sub("[-^]", " ", str(record.leader)))]
    for f in record.fields:
        if f.control_field:
            fields.append(Field(f.tag, re.sub("[-^]", " ", f.data or "") if f.tag == "008" else f.data))
        else:
            ind1, ind2 = (i.strip(" \\") or "#" for i in (f.indicator1, f.indicator2))
            fields.append(Field(f.tag, None, ind1, ind2, tuple((c, _nfc(t)) for c, t in f.subfields)))
    return fields


def _read(data: bytes) -> Iterator[list[Field]]:
    import pymarc

    if b"\x1e" in data:
        yield from (_fields(r) for r in pymarc.MARCReader(data, hide_utf8_warnings=True) if r)
    elif data.lstrip().startswith(b"<"):
        data = re.sub(rb"(?<=leader>)[^<]+(?=</[\w:]*leader)", lambda m: m[0].ljust(24)[:24], data)
        records = pymarc.parse_xml_to_array(io.BytesIO(data), strict=b"OAI-PMH" in data)
        yield from (_fields(r) for r in records if r.fields)
    else:
        for block in re.split(r"\n\s*\n", _nfc(data.decode(errors="replace"))):
            if fields := [_line(line) for line in block.splitlines() if line.strip() and line[0] != "#"]:
                yield fields


def _line(line: str) -> Field:
    tag = line[:3]
    if tag == "LDR" or tag < "010":
        return Field(tag, line[4:] if tag in ("001", "003") else re.sub(r"[-^#\\]", " ", line[4:]))
    head, *parts = line[3:].split("$")
    marks = re.sub(r"[ _\\]", "#", head[1:3] if head[:1] == " " else head[:2]).ljust(2, "#")
    return Field(tag, None, marks[0], marks[1], tuple((p[:1], p[1:].strip()) for p in parts))
