"""`logicmarc rules`."""

import sys
from typing import Annotated, Literal

import typer

from logicmarc.cli import options
from logicmarc.cli.streams import remark_all
from logicmarc.wording import Phrase


def rules(
    id: Annotated[
        str | None,
        typer.Argument(
            metavar="[ID]", help="The check or predicate to show; `std` lists the standard library."
        ),
    ] = None,
    rules: options.Sets = None,
    select: options.Select = None,
    ignore: options.Ignore = None,
    param: options.Params = None,
    facts: options.Facts = None,
    format: Annotated[
        Literal["text", "jsonl", "markdown"],
        typer.Option(help="How checks are written; markdown without --rules covers all bundled sets."),
    ] = "text",
    lang: options.Lang = None,
) -> int:
    """List the checks, or show one with its reason, source, clauses and examples; or look a predicate up."""
    from logicmarc.features.catalogue import library, library_report
    from logicmarc.features.catalogue import report as catalogue
    from logicmarc.features.catalogue.lookup import bundled_sections, entries_of, name_instead
    from logicmarc.runtime.check_ids import set_with
    from logicmarc.runtime.rules import compile_rules

    language = options.language(lang)
    if format == "markdown" and not any((id, rules, select, ignore, param, facts)):
        catalogue.write_markdown(list(bundled_sections(language)), sys.stdout, language)
        return 0
    compiled = compile_rules(options.rules_from(rules, param, facts, select, ignore))
    program = compiled.plan.program
    is_elsewhere = not rules and id not in program.dropped and all(c.id != id for c in program.checks)
    if id and is_elsewhere and (other := set_with(id)):
        compiled = compile_rules(other)
        remark_all([Phrase("`{id}` comes with --rules {set}").fill(id=id, set=other)])
    remark_all(compiled.notices)
    if id and (topics := name_instead(compiled, id)):
        if format == "markdown":
            library_report.write_markdown(topics, sys.stdout, language)
        elif format == "jsonl":
            library_report.write_jsonl(topics, sys.stdout)
        elif library.is_library(id):
            library_report.write_topics(topics, sys.stdout)
        else:
            library_report.write_name(topics[0].names[0], sys.stdout, language)
        return 0
    entries = entries_of(compiled, id, with_examples=format == "jsonl" or bool(id))
    if format == "markdown":
        section = catalogue.Section(", ".join(rules or ()) or id or "", entries)
        catalogue.write_markdown([section], sys.stdout, language)
    elif format == "jsonl":
        catalogue.write_jsonl(entries, sys.stdout, language)
    elif id:
        catalogue.write_entry(entries[0], sys.stdout, language)
    else:
        catalogue.write_list(entries, sys.stdout, language)
    return 0
