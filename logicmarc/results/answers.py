"""The rows of a query as the user sees them."""

from dataclasses import dataclass

import pyarrow as pa

from logicmarc.language.builtins import FIELD, RECORD, TEXT
from logicmarc.language.program import ANSWER, Program

Cell = str | int | None


@dataclass(frozen=True)
class AnswerShape:
    schema: pa.Schema
    order: list[int]  # records and fields first, which is input order
    _shown: list[int]  # for each column, that of the engine's row: a label stands for its record or field
    _fields: list[int]

    @classmethod
    def of(cls, program: Program) -> "AnswerShape":
        types = program.types[ANSWER][: len(program.answer_columns)]
        places = [index for index, kind in enumerate(types) if kind in (RECORD, FIELD)]
        kinds = [pa.string() if kind in (TEXT, RECORD, FIELD) else pa.int64() for kind in types]
        return cls(
            pa.schema(zip(program.answer_columns, kinds, strict=True)),
            places + [index for index in range(len(types)) if index not in places],
            [len(types) + places.index(index) if index in places else index for index in range(len(types))],
            [index for index, kind in enumerate(types) if kind is FIELD],
        )

    def rows(self, derived: pa.Table) -> list[tuple[Cell, ...]]:
        columns = [derived.column(index).to_pylist() for index in self._shown]
        for index in self._fields:
            columns[index] = [label or None for label in columns[index]]
        return list(zip(*columns, strict=True)) if columns else [()] * derived.num_rows
