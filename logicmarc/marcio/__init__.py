"""Files and pymarc's records, read into fact batches. docs/input.md says what is read and how."""

from logicmarc.marcio.faults import INPUT_CHECKS
from logicmarc.marcio.pipeline import read_batches
from logicmarc.marcio.streams.sources import Content, Source, input_size

__all__ = ["INPUT_CHECKS", "Content", "Source", "input_size", "read_batches"]
