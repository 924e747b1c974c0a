"""`logicmarc prove`."""

from typing import Annotated, Literal

import typer

from logicmarc.cli import compare, options
from logicmarc.cli.progress import counting_bar
from logicmarc.cli.streams import format_of, output, protect, remark_all
from logicmarc.errors import LogicMarcError
from logicmarc.wording import Phrase, json_lines

Command = compare.Command
_DONE = Phrase("Checks: {count}")
_USAGE = Phrase("name two sets to relate, or one to audit; --check goes with two")


def prove(
    sets: Annotated[list[str], typer.Argument(metavar="A [B]", help="Bundled sets or rule files.")],
    check: Annotated[
        list[str] | None, typer.Option(metavar="ID[:ID]", help="Relate only this pair of checks; repeatable.")
    ] = None,
    on: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE...", callback=options.expanded, help="Records that help to find differences."
        ),
    ] = None,
    param: options.Params = None,
    facts: options.Facts = None,
    timeout: Annotated[
        float, typer.Option(min=0.1, metavar="SECONDS", help="The time for each question.")
    ] = 8,
    format: Annotated[Literal["text", "json"] | None, typer.Option(help="How the result is written.")] = None,
    out: options.Output = None,
    lang: options.Lang = None,
) -> int:
    """Prove how the checks of two sets relate on every possible record, or audit one set."""
    from logicmarc.features.prove.report import audit_lines, proof_lines
    from logicmarc.features.prove.run import audit_set, compiled_sets, prove_sets
    from logicmarc.runtime.run import Run

    if len(sets) > 2 or (check and len(sets) == 1):
        raise LogicMarcError(_USAGE)
    run = Run(lang=options.language(lang))
    written, named = (
        format_of(format, out, run.lang, "text", "json"),
        compiled_sets(sets, options.given(param, facts)),
    )
    protect(*(file for _, rules in named for file in rules.files))
    remark_all(dict.fromkeys(notice for _, rules in named for notice in rules.notices))
    with output(out, on or []) as stream:
        with counting_bar(run.lang, _DONE) as bar:
            progress = bar.count
            if len(named) == 1:
                audit = audit_set(named[0], on or None, timeout, run, progress)
                data, lines, is_sound = audit.to_dict(), audit_lines(audit, run.lang), not audit.flaws
            else:
                proof = prove_sets(named[0], named[1], options.ids(check), on or None, timeout, run, progress)
                data, lines, is_sound = proof.to_dict(), proof_lines(proof, run.lang), proof.equal
        stream.writelines(f"{line}\n" for line in (json_lines(data) if written == "json" else lines))
    return int(not is_sound)
