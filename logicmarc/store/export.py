"""Writes the facts of records as files: Parquet, or the tab-separated ones that Soufflé reads."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetWriter

from logicmarc.errors import LogicMarcError, file_fault
from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK, Batch
from logicmarc.facts.combine import concatenate
from logicmarc.files import whole_or_nothing
from logicmarc.wording import Phrase

_ESCAPES = {"\t": "\\t", "\n": "\\n", "\r": "\\r"}


def export_batches(folder: Path, batches: Iterable[Batch], format: str) -> int:
    """Gives the number of texts in which a tab or a line break had to be escaped."""
    if format not in ("parquet", "souffle"):
        raise LogicMarcError(
            Phrase("unknown format {name}; there are parquet and souffle").fill(name=repr(format))
        )
    schemas = {name: table.schema for name, table in _relations(concatenate([])).items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LogicMarcError(file_fault(folder, error, Phrase("cannot be made a folder"))) from None
    # The writers are closed before any of the files takes its place.
    with ExitStack() as drafts, ExitStack() as files:

        def draft(name: str) -> Path:
            return drafts.enter_context(whole_or_nothing(folder / name))

        writers: dict[str, ParquetWriter | _TabWriter] = {}
        for name, schema in schemas.items():
            if format == "parquet":
                writers[name] = files.enter_context(ParquetWriter(draft(f"{name}.parquet"), schema))
            else:
                writers[name] = _TabWriter(files.enter_context(draft(f"{name}.facts").open("wb")))
        if format == "souffle":
            draft("declarations.dl").write_text(
                "".join(map(_declaration, schemas, schemas.values())), "utf-8"
            )
        for batch in batches:
            for name, table in _relations(batch).items():
                writers[name].write_table(table)
    return sum(writer.escaped for writer in writers.values() if isinstance(writer, _TabWriter))


def _relations(batch: Batch) -> dict[str, pa.Table]:
    fields, f = batch.fields, batch.fields["f"]
    indicators = pa.concat_tables(
        pa.table({"f": f, "n": pa.repeat(pa.scalar(n, pa.int32()), len(fields)), "value": fields[f"ind{n}"]})
        for n in (1, 2)
    )
    return {
        "record": batch.records.select(["r"]),
        "field": pa.table({"r": pc.shift_right(f, POSITION_BITS), "f": f, "tag": fields["tag"]}),
        "position": pa.table({"f": f, "n": pc.bit_wise_and(f, POSITION_MASK).cast(pa.int32())}),
        "control": fields.select(["f", "text"]).drop_null(),
        "indicator": indicators.drop_null().sort_by("f"),
        "subfield": batch.subfields.select(["f", "n", "code", "text"]),
        "origin": batch.records.select(["r", "file", "ordinal", "id"]),
    }


def _declaration(name: str, schema: pa.Schema) -> str:
    # Keys are symbols, since Soufflé's numbers have 32 bits unless it was built otherwise.
    columns = ", ".join(
        f"{column}: {'number' if column in ('n', 'ordinal') else 'symbol'}" for column in schema.names
    )
    return f".decl {name}({columns})\n.input {name}\n"


class _TabWriter:
    """Soufflé's default input has no quoting, so a tab or a line break in a text is written as \\t, \\n or \\r."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.escaped = 0

    def write_table(self, table: pa.Table) -> None:
        for piece in table.to_batches(max_chunksize=200_000):
            lines = pc.binary_join_element_wise(*map(self._cells, piece.columns), "\t")
            self._file.write("".join(f"{line}\n" for line in lines.to_pylist()).encode())

    def _cells(self, column: pa.Array) -> pa.Array:
        cells = column.cast(pa.string()).fill_null("")
        if found := pc.sum(pc.match_substring_regex(cells, "[\t\n\r]")).as_py():
            self.escaped += found
            for character, escape in _ESCAPES.items():
                cells = pc.replace_substring(cells, character, escape)
        return cells
