"""`logicmarc check`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from logicmarc.cli import costs, options, settings
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.streams import format_of, guard, protect, remark, remark_all
from logicmarc.errors import InputError, LogicMarcError
from logicmarc.files import is_same_file, refuse_overwriting
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from logicmarc.marcio import Source
    from logicmarc.runtime.checking import Checking

_ONE_FILE = Phrase("--flagged takes the name of a file, and another than that of the report")


def check(
    files: options.Files,
    rules: options.Sets = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["text", "jsonl", "csv", "html", "xlsx", "parquet"] | None,
        typer.Option(help="How findings are written; by default as the ending of -o says, or as text."),
    ] = None,
    out: options.Output = None,
    flagged: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Also write the records that have findings: .mrc, .xml, .seq, .mrk, .json or .txt.",
        ),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="DATE",
            help="Only what a store has got since 2026-01-31, today or yesterday; or in its last load: last.",
        ),
    ] = None,
    fail_on: Annotated[
        Literal["error", "warning", "note", "never"] | None,
        typer.Option(help="Exit 1 from this severity up; by default warning."),
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="FILE", help="Accepted findings, which are not shown; or `none`.")
    ] = None,
    update_baseline: Annotated[
        bool, typer.Option("--update-baseline", help="Accept this run's findings, and drop the lapsed ones.")
    ] = False,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why the new entries are accepted.")
    ] = None,
    prune_baseline: Annotated[bool, typer.Option("--prune-baseline", help="Drop every stale entry.")] = False,
    engine: options.Engine = "duckdb",
    master: options.Master = None,
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    batch_size: options.BatchSize = None,
    timeout: costs.Timeout = None,
    memory_limit: costs.MemoryLimit = None,
    profile: costs.Profile = False,
) -> int:
    """Check records against rule sets."""
    from logicmarc.cli.formats import DETAILED, write_findings
    from logicmarc.reports.summary import summary_text
    from logicmarc.results.baseline import Baseline
    from logicmarc.results.summary import NOTHING_READ, nothing_was_read
    from logicmarc.runtime.checking import Checking
    from logicmarc.runtime.run import Run

    language = options.language(lang)
    written = format_of(format, out, language, "text", "jsonl", "csv", "html", "xlsx", "parquet")
    fail_on = fail_on or settings.current().fail_on or "warning"
    baseline = baseline or settings.current().baseline or "none"
    accepted = None if baseline == "none" else Baseline(Path(baseline), must_exist=not update_baseline)
    remark_all(notice.say(language) for notice in (accepted.notices if accepted else ()))
    if accepted is None and (update_baseline or prune_baseline):
        raise LogicMarcError(Phrase("name the baseline with --baseline FILE, or in logicmarc.toml"))
    if since is not None and prune_baseline:
        raise LogicMarcError(
            Phrase("--prune-baseline would drop the entries of all the records that --since leaves out")
        )
    if reason and not update_baseline:
        raise LogicMarcError(Phrase("--reason goes with --update-baseline"))
    if accepted and (written, engine) == ("parquet", "spark"):
        raise LogicMarcError(
            Phrase("Spark's executors do not apply a baseline to Parquet; add --baseline none")
        )
    protect(accepted.path if accepted else None)
    compiled = options.compiled(options.rules_from(rules, param, facts, select, ignore))
    if accepted and (update_baseline or prune_baseline):
        refuse_overwriting(
            accepted.path, [*(file for file in files if not os.path.isdir(file)), *compiled.files]
        )
    if accepted and update_baseline:
        accepted.add_new(reason, compiled.settings)
    run = Run(
        engine,
        language,
        encoding,
        workers,
        batch_size,
        timeout,
        spark=master,
        processes=True,
        memory_limit=memory_limit,
    )
    if since is not None:
        from logicmarc.runtime.recent import limit_to_recent

        limit_to_recent(run, compiled, files, since)
    checking = Checking(compiled, run, written in DETAILED, accepted, folding=written != "parquet")
    with (
        _writing_flagged(checking, files, flagged, out) as sources,
        costs.bounded(run, compiled.plan if profile else None),
        progress_bar(files, language) as run.progress,
    ):
        write_findings(checking, sources, written, out)
    remark(summary_text(checking.summary, compiled.coverage, language))
    if since is None and nothing_was_read(checking.summary):
        raise InputError(NOTHING_READ.say(language))
    if accepted:
        from logicmarc.cli.accepting import conclude_baseline

        conclude_baseline(accepted, compiled, language, update_baseline, prune_baseline, since is not None)
    return int(fail_on != "never" and checking.summary.reaches(fail_on))


@contextmanager
def _writing_flagged(
    checking: "Checking", files: list[str], path: str | None, report: str | None
) -> Iterator["Sequence[Source]"]:
    """Gives the sources to check."""
    if path is None:
        yield files
        return
    from logicmarc.features.select.flagged import writing_flagged
    from logicmarc.features.select.writing import rereadable

    if path == "-" or (report and Path(path).resolve() == Path(report).resolve()) or is_same_file(1, path):
        raise LogicMarcError(_ONE_FILE)
    guard(path, files)
    guard(report, files)
    sources = rereadable(files)
    with writing_flagged(checking, sources, Path(path), remark):
        yield sources
