"""What the readers refuse. Each limit is far above real use, and docs/input.md states them."""

MEGABYTE = 1 << 20

RECORD_BYTES = 8 * MEGABYTE
RECORD_FIELDS = 100_000
LINE_BYTES = MEGABYTE  # in the forms that have a field to a line
NESTING = 256  # of XML elements and of JSON values
RECORD_FAULTS = 10_000
CHUNK_PROBLEMS = 100_000
ARCHIVE_NESTING = 4
SEARCH_BYTES = 256 * MEGABYTE  # how far the end of a record that is too large is looked for
