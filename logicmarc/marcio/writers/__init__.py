"""Records written out again, in UTF-8. What a form cannot hold is refused, never changed or dropped."""

from logicmarc.marcio.writers.refusal import WriteError
from logicmarc.marcio.writers.stream import FORMS, encode_record, write_records

__all__ = ["FORMS", "WriteError", "encode_record", "write_records"]
