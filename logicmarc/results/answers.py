"""The rows of a query as the user sees them."""

from dataclasses import dataclass

import pyarrow as pa

from logicmarc.language.builtins import FIELD, RECORD, TEXT
from logicmarc.language.program import ANSWER, Program

Cell = str | int | None
CONTENT = "Whole__"  # and the name of a field: the variable, added to the query, that has its text


@dataclass(frozen=True)
class AnswerShape:
    schema: pa.Schema
    order: list[int]  # records and fields first, which is input order
    _shown: list[int]  # for each column, that of the engine's row: a label stands for its record or field
    _fields: list[int]
    _contents: dict[int, int]  # for a column of whole fields, that of the engine's row with their text

    @classmethod
    def of(cls, program: Program) -> "AnswerShape":
        names = program.answer_columns
        own = [name for name in names if not name.startswith(CONTENT)]
        types = program.types[ANSWER][: len(program.answer_columns)]
        places = [index for index, kind in enumerate(types) if kind in (RECORD, FIELD)]
        kinds = [pa.string() if kind in (TEXT, RECORD, FIELD) else pa.int64() for kind in types]
        shown = [
            len(types) + places.index(index) if index in places else index for index in range(len(types))
        ]
        return cls(
            pa.schema(zip(own, kinds, strict=False)),
            places + [index for index in range(len(types)) if index not in places],
            shown[: len(own)],
            [index for index, kind in enumerate(types) if kind is FIELD],
            {names.index(name.removeprefix(CONTENT)): names.index(name) for name in names[len(own) :]},
        )

    def rows(self, derived: pa.Table) -> list[tuple[Cell, ...]]:
        columns = [derived.column(index).to_pylist() for index in self._shown]
        for index in self._fields:
            columns[index] = [label or None for label in columns[index]]
        for index, content in self._contents.items():
            columns[index] = list(map(_whole, columns[index], derived.column(content).to_pylist()))
        return list(zip(*columns, strict=True)) if columns else [()] * derived.num_rows


def _whole(label: str | None, content: str) -> str | None:
    """In line notation, with a space after the indicators."""
    if label is None:
        return None
    tag = label.rpartition("[")[0]
    has_indicators = content[2:3] == "$" and not tag.startswith("00")
    return f"{tag} {content[:2]} {content[2:]}" if has_indicators else f"{tag} {content}"
