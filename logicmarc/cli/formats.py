"""Sends a run's results to the report that `--format` names."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, TextIO

from logicmarc.cli.streams import binary_output, guard, output
from logicmarc.errors import LogicMarcError
from logicmarc.reports.cautions import cautions
from logicmarc.reports.rows import write_csv, write_jsonl, write_parquet, write_table
from logicmarc.reports.terminal import Painter
from logicmarc.reports.text import TextReport, write_text
from logicmarc.results.finding import COLUMNS, SCHEMA
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from logicmarc.marcio import Source
    from logicmarc.runtime.checking import Checking
    from logicmarc.runtime.querying import Querying

# The formats that show titles and fields.
DETAILED = ("text", "html", "xlsx")
_YES, _NO = Phrase("yes"), Phrase("no")


def write_findings(checking: "Checking", sources: "Sequence[Source]", format: str, out: str | None) -> None:
    run, rules = checking.run, checking.rules
    files = [source for source in sources if isinstance(source, str)]
    findings = checking.findings(sources)
    rows = map(attrgetter(*COLUMNS), findings)
    if format == "parquet" and run.engine == "spark":
        from logicmarc.runtime.executors.spark import into_parquet

        with into_parquet(run, files, _folder(out), SCHEMA) as executor:
            list(checking.on(executor))
    elif format == "parquet":
        with binary_output(out, files) as file:
            write_parquet(SCHEMA, rows, file)
    elif format == "xlsx":
        from logicmarc.reports.xlsx import write_xlsx

        with binary_output(out, files) as file:
            write_xlsx(findings, file, checking.summary, rules.clauses, rules.coverage, run.lang)
    elif format == "html":
        from logicmarc.reports.html import write_html

        if run.engine == "spark":
            raise LogicMarcError(
                Phrase("the html report shows whole records, which stay on Spark's executors; use xlsx")
            )
        with output(out, files) as stream:
            batches = checking.with_records(sources)
            write_html(batches, stream, checking.summary, rules.clauses, rules.coverage, run.lang)
    else:
        with output(out, files) as stream:
            if format == "text":
                _write_text(checking, sources, stream)
            elif format == "jsonl":
                write_jsonl(COLUMNS, rows, stream)
            else:
                write_csv(COLUMNS, rows, stream, run.lang, marked=out is not None)


def _write_text(checking: "Checking", files: "Sequence[Source]", stream: TextIO) -> None:
    """A file is read without the summary, so it opens with what was not checked."""
    report = TextReport(Painter(stream), checking.run.lang)
    if stream is sys.stdout:
        write_text(checking.shown(files, report), stream, report)
        return
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="") as body:
        write_text(checking.shown(files, report), body, report)
        lines = cautions(checking.summary, checking.rules.coverage, checking.run.lang)
        stream.write("\n".join([*lines, "\n"]) if lines else "")
        body.seek(0)
        shutil.copyfileobj(body, stream, 1 << 20)


def write_answers(querying: "Querying", files: list[str], format: str, out: str | None) -> None:
    run, rows = querying.run, querying.rows(files)
    if format in ("parquet", "xlsx") and not querying.columns:
        raise LogicMarcError(Phrase("the query has no named variable, so there is no column to write"))
    if format == "parquet" and run.engine == "spark" and not querying.arrangement:
        from logicmarc.runtime.executors.spark import into_parquet

        with into_parquet(run, files, _folder(out), querying.shape.schema) as executor:
            list(querying.on(executor))
    elif format == "parquet":
        with binary_output(out, files) as file:
            write_parquet(querying.schema, rows, file)
    elif format == "xlsx":
        from logicmarc.reports.sheet import write_sheet

        with binary_output(out, files) as file:
            write_sheet(querying.columns, rows, file, run.lang)
    else:
        with output(out, files) as stream:
            if format == "jsonl":
                write_jsonl(querying.columns, rows, stream)
            elif not querying.columns:
                print((_YES if list(rows) else _NO).say(run.lang), file=stream)
            elif format == "csv":
                write_csv(querying.columns, rows, stream, run.lang, marked=out is not None)
            else:
                write_table(querying.columns, rows, stream)


def _folder(out: str | None) -> str:
    guard(out)
    if out is None:
        raise LogicMarcError(Phrase("Spark's executors write Parquet into a folder; name it with -o"))
    return out
