"""Fuzzes the rule language with atheris: `python bench/fuzz_rules.py -max_total_time=120`.

Any text must give a plan that runs, or a RuleError that is about the rules and not about DuckDB.
"""

import random
import re
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["logicmarc.language", "logicmarc.analysis"]):
    import logicmarc.analysis.passes

import logicmarc
from logicmarc import Content, RuleError, Rules, RuleText
from logicmarc.runtime.rules import compile_rules
from logicmarc.wording import said

DOCS = Path(__file__).resolve().parent.parent / "docs"
RECORDS = Content(
    "records", "001 a\n041 1# $acze$hger\n245 10 $aA ;$bB\n765 0# $tThe C\n\n001 b\n100 1# $aD\n"
)
MORE_SEEDS = [
    'e(1, 2). p(X, Y) :- e(X, Y). p(X, Z + 1) :- p(X, Y), e(Y, Z). note "n" at R "{X}" :- record(R), p(X, _).',
    'error "e" at F "{N}" :- F = R.7XX, N = sum { length(T), G : G = R.245, T = G$a }, (F.ind1 = "0" ; not F$t).',
    'note "a" at A :- A.001 != B.001, not (X = B.LDR/06-07, X in ["a"]), matches(A.245$a, "(?i)\\b\\w+[a-z]").',
    'note "x" at F :- F = _.245. fix "x" at F: set_text(F, N, upper(T)) :- subfield(F, N, "a", T).',
    'note "g" at F :- field(_, F, T). @replaces("g", T = "245") error "s" at F "a" "b" :- F = R.[001, 2XX], F/00.',
    'required table t(A). param p = 1. note "r" at R :- p(N), N/10-1 < 0, not t(R.760-787$t), today(D), year(D) > 1.',
    'q(R) :- lower(R.245$a) = upper(R.245$b). note "d" at F :- F = R.765, not q(R), contains(S.245$a, F$t), S < R.',
]
_TOKEN = re.compile(r'"[^"\n]*"|\w+|:-|\s+|.', re.DOTALL)


def seeds() -> list[str]:
    pages = (page.read_text("utf-8") for page in sorted(DOCS.glob("*.md")))
    blocks = [block for page in pages for block in re.findall(r"(?ms)^```prolog\n(.*?)^```", page)]
    # Imports would spend the time on the bundled sets.
    return [re.sub(r"(?m)^(import|drop|regrade).*", "", block) for block in blocks] + MORE_SEEDS


WORDS = sorted({token for seed in seeds() for token in _TOKEN.findall(seed)})


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Mostly token by token, since changed bytes seldom get past the parser."""
    dice, tokens = random.Random(seed), _TOKEN.findall(data.decode(errors="replace"))
    if not tokens or dice.random() < 0.2:
        return bytes(atheris.Mutate(data, most))
    at = dice.randrange(len(tokens))
    alike = [word for word in WORDS + tokens if _kind(word) == _kind(tokens[at])]
    start = dice.randrange(len(tokens))
    choices = [
        [dice.choice(alike)],
        [dice.choice(alike)],
        [dice.choice(WORDS)],
        [],
        tokens[start : start + 9],
    ]
    tokens[at : at + 1] = dice.choice(choices)
    return "".join(tokens).encode()[:most]


def _kind(token: str) -> tuple[bool, ...]:
    return token[0] == '"', token[0].isupper(), token[0].islower(), token[0].isdigit(), token.isspace()


def run(data: bytes) -> None:
    try:
        rules = Rules(RuleText(data.decode(errors="replace")))
        for notice in compile_rules(rules).notices:
            said(notice, "cs")
        logicmarc.check(RECORDS, rules, workers=1, timeout=2)
    except RuleError as error:
        error.say("cs")
        if "DuckDB" in str(error):
            raise


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, text in enumerate(seeds()):
            Path(corpus, str(number)).write_text(text, "utf-8")
        options = [sys.argv[0], corpus, "-max_len=700", "-timeout=60", *sys.argv[1:]]
        atheris.Setup(options, run, custom_mutator=mutate)
        atheris.Fuzz()
