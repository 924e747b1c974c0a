"""What the commands share that name one record, or write records."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated, Literal

import typer

from logicmarc.wording import Language, printable

Form = Literal["iso2709", "marcxml", "aleph", "mrk", "json", "line"]
To = Annotated[Form | None, typer.Option(help="The form of the output, where its ending does not say it.")]
Id = Annotated[str | None, typer.Option(metavar="ID", help="The record's 001.")]
Ordinal = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="The record's place in its file, from 1.")
]


@contextmanager
def records_output(out: str, language: Language) -> Iterator[IO[bytes]]:
    """Nothing is written unless all is."""
    from logicmarc.features.fix.rewriting.output import output_file

    if out != "-":
        with output_file(Path(out), language) as stream:
            yield stream
        return
    with tempfile.TemporaryFile(prefix="logicmarc-") as whole:
        yield whole
        whole.seek(0)
        if sys.stdout.isatty():
            for line in whole:
                print(printable(line.decode(errors="replace").rstrip("\r\n")))
        else:
            shutil.copyfileobj(whole, sys.stdout.buffer)
