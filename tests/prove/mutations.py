"""Single changes to the clauses of checks: a condition dropped, or a constant changed."""

import re
from random import Random

from logicmarc import RuleError, Rules, RuleText
from logicmarc.runtime.rules import compile_rules

_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"|(?<=\$)[a-z0-9]\b|(?<=\w\.)\d{3}\b|(?<![\w./$-])\d+\b')


def mutations(text, seed=0):
    """Shuffled triples of a check's id, what was done, and the changed rule text, which may be faulty."""
    program, random, found = compile_rules(RuleText(text)).plan.program, Random(seed), []
    ids = {clause.predicate: clause.id for clause in program.checks if clause.severity != "tally"}
    for rule in program.rules:
        if rule.head.predicate not in ids or rule.span.source.text != text:
            continue
        body = text.index(":-", rule.span.start) + 2
        spans = {literal.span for literal in rule.body if literal.span.source is rule.span.source}
        for span in sorted(
            (s for s in spans if body <= s.start and s.end <= rule.span.end), key=lambda s: s[1:]
        ):
            before, after = text[: span.start], text[span.end :]
            shorter = (
                before.rstrip()[:-1] + after if before.rstrip().endswith(",") else before + after.lstrip()[1:]
            )
            found.append((ids[rule.head.predicate], f"without {span.text}", shorter))
            for match in _STRING.finditer(span.text):
                new = span.text[: match.start()] + _other(match, random) + span.text[match.end() :]
                found.append((ids[rule.head.predicate], f"{span.text} -> {new}", before + new + after))
    random.shuffle(found)
    return found


def sound_mutations(text, seed=0):
    for check, change, changed in mutations(text, seed):
        try:
            compile_rules(rules := Rules(RuleText(changed), select=check))
        except RuleError:
            continue
        yield check, change, rules


def _other(match, random):
    old = match[0] if match[1] is None else match[1]
    if old.isdigit():
        new = str((int(old) + 1) % 10 ** len(old)).zfill(len(old))
    elif len(old) == 1:
        new = random.choice([letter for letter in "abtx" if letter != old])
    else:
        new = old + "x"
    return new if match[1] is None else f'"{new}"'
