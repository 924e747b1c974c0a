"""`logicmarc fix`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from logicmarc.cli import costs, options, settings
from logicmarc.cli.progress import progress_bar
from logicmarc.cli.records import Form, records_output
from logicmarc.cli.streams import guard, protect, remark, remark_all
from logicmarc.errors import LogicMarcError
from logicmarc.features.fix.rewriting.output import FORM_BY_ENDING, ending_of
from logicmarc.wording import Phrase

_NO_OUTPUT = Phrase("name the output with -o FILE, or see the changes with --diff")
_OTHER_FORM = Phrase(
    "{out} is in the input's form, {form}, whatever its name. To convert it, add --to {promised}."
)


def fix(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="A file of records, a folder or a store; - is standard input."),
    ],
    out: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="OUT", help="Write here; - is standard output."),
    ] = None,
    unsafe: Annotated[
        bool, typer.Option("--unsafe", help="Also apply the fixes that change meaning.")
    ] = False,
    diff: Annotated[bool, typer.Option("--diff", help="Show the changes and write nothing.")] = False,
    to: Annotated[
        Form | None,
        typer.Option(help="The form of the output; by default that of the input."),
    ] = None,
    changed_only: Annotated[
        bool, typer.Option("--changed-only", help="Write only the records that were changed.")
    ] = False,
    rules: options.Sets = None,
    select: Annotated[
        list[str] | None, typer.Option(metavar="ID,...", help="Fix only these checks; * is any text.")
    ] = None,
    ignore: options.Ignore = None,
    param: options.Params = None,
    facts: options.Facts = None,
    baseline: Annotated[
        str | None, typer.Option(metavar="FILE", help="Accepted findings, which are not fixed; or `none`.")
    ] = None,
    engine: options.LocalEngine = "duckdb",
    lang: options.Lang = None,
    encoding: options.Encoding = None,
    workers: options.Workers = None,
    batch_size: options.BatchSize = None,
    timeout: costs.Timeout = None,
    memory_limit: costs.MemoryLimit = None,
    profile: costs.Profile = False,
) -> int:
    """Apply the fixes of the rules to a copy of a file."""
    from logicmarc.features.fix.report import DiffWriter, summary_text
    from logicmarc.features.fix.rounds import fix_clauses
    from logicmarc.features.fix.run import Fixing
    from logicmarc.results.baseline import Baseline
    from logicmarc.runtime.run import Run

    language = options.language(lang)
    if not diff and not out:
        raise LogicMarcError(_NO_OUTPUT.say(language))
    compiled = options.compiled(options.rules_from(rules, param, facts, select, ignore))
    baseline = baseline or settings.current().baseline or "none"
    accepted = None if baseline == "none" else Baseline(Path(baseline))
    remark_all(notice.say(language) for notice in (accepted.notices if accepted else ()))
    protect(accepted.path if accepted else None)
    guard("-" if diff else out, [file])
    run = Run(
        engine, language, encoding, workers, batch_size, timeout, processes=True, memory_limit=memory_limit
    )
    with (
        costs.bounded(run, compiled.plan if profile else None),
        progress_bar([file], language) as run.progress,
    ):
        show = DiffWriter(sys.stdout, language).write if diff else None
        fixing = Fixing(compiled, run, unsafe, accepted, show, lambda notice: remark_all([notice]))
        if diff or not out:
            fixing.rehearse(file)
        else:
            promised = FORM_BY_ENDING.get(ending_of(Path(out)))
            with records_output(out, language) as stream:
                form = fixing.write(file, stream, to, changed_only, promised)
            if not to and promised not in (None, form):
                remark_all([_OTHER_FORM.say(language, out=out, form=form, promised=promised)])
    more = not unsafe and not all(clause.safe for clause in fix_clauses(compiled, unsafe=True))
    remark(summary_text(fixing.summary, language, written=not diff, has_unsafe=more))
    return int(bool(fixing.summary.held_back or fixing.summary.incomplete))
