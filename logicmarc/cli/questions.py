"""Where the question of `query` and `select` comes from."""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

from logicmarc.cli import options
from logicmarc.cli.streams import protect, remark_all
from logicmarc.errors import LogicMarcError
from logicmarc.wording import Phrase

_SINGLE_QUOTES = Phrase(
    "the query came with its single quotes, which cmd does not take away. There, put it in double quotes and"
    ' write \\" for those inside it; or save it in a file, and name that with -f'
)

Files = Annotated[
    list[str] | None,
    typer.Argument(metavar="[FILE]...", callback=options.expanded, help="Files, folders or stores."),
]
QueryFile = Annotated[
    str | None,
    typer.Option(
        "--query-file", "-f", metavar="FILE", help="Read the query from this file, which needs no quoting."
    ),
]


def question_and_files(
    first: str | None, others: list[str] | None, query_file: str | None
) -> tuple[str | None, list[str]]:
    """The first argument is the question, unless that is in a file or the argument is itself a file."""
    if first is not None and (query_file is not None or _is_path(first)):
        others = [*(options.expanded([first]) or []), *(others or [])]
        first = None
    if first is not None and first.startswith("'"):
        raise LogicMarcError(_SINGLE_QUOTES)
    return first if query_file is None else _read(query_file), others or []


def _is_path(argument: str) -> bool:
    """No query looks like `export.mrc` or `data/2026`, so a mistyped name is still reported as a missing file."""
    return os.path.exists(argument) or bool(
        re.fullmatch(r"[\w./\\:*?-]*(\.[a-z]{2,6}|[a-z][/\\][\w.*?-]*)", argument)
    )


def _read(name: str) -> str:
    from logicmarc.decoding import decode, read_bytes
    from logicmarc.language.limits import RULE_FILE_BYTES
    from logicmarc.language.source import NOT_UTF8

    protect(name)
    text, guessed = decode(read_bytes(Path(name), RULE_FILE_BYTES), name)
    remark_all([NOT_UTF8.fill(file=name, encoding=guessed)] if guessed else [])
    return text
