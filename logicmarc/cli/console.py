"""The encodings of the standard streams."""

import codecs
import io
import json
import os
import stat
import sys
from typing import Any, TextIO


def use_utf8() -> None:
    """Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            gathers = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding=encoding, errors="backslashreplace", write_through=not gathers)
    suit_pipe(sys.stdout, "text")
    suit_pipe(sys.stderr, "text")


def suit_pipe(stream: TextIO, format: str) -> None:
    """On Windows, PowerShell and `more` read a pipe in the console's code page, and would garble UTF-8.

    So text for people is written in that code page, and JSON in ASCII. Other formats are files, and stay UTF-8.
    """
    page = console_code_page()
    if page is None or not isinstance(stream, io.TextIOWrapper) or not _is_pipe(stream):
        return
    codecs.register_error("json-escape", _json_escape)
    if format in ("json", "jsonl"):
        stream.reconfigure(encoding="ascii", errors="json-escape")
    else:
        stream.reconfigure(
            encoding=page if format in ("text", "table") else "utf-8", errors="backslashreplace"
        )


def console_code_page() -> str | None:
    """None where there is no Windows console, where it is in UTF-8, or where the user has asked for UTF-8."""
    if sys.platform == "win32" and not sys.flags.utf8_mode and "PYTHONIOENCODING" not in os.environ:
        import ctypes

        number = ctypes.windll.kernel32.GetConsoleOutputCP()
        return None if number in (0, 65001) else f"cp{number}"
    return None


def _is_pipe(stream: io.TextIOWrapper) -> bool:
    try:
        return stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    except (OSError, ValueError):
        return False


def _json_escape(error: Any) -> tuple[str, int]:
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end
