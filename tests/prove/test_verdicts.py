"""Each verdict is right: on chosen pairs, and on random ones against the engines on all small records."""

import os
from itertools import combinations_with_replacement, product
from random import Random

import pytest

import logicmarc
from logicmarc import Content, Rules, RuleText
from tests.support import ENGINES, ROOT

pytest.importorskip("z3", reason="the extra `prove` is not installed")

FIRST, LAST = map(int, os.environ.get("LOGICMARC_SEEDS", "0:6").split(":"))


def rules(body, more=""):
    return Rules(RuleText(f'{more}\nnote "c" at F :- {body}.'))


def places(records, own, engine="duckdb"):
    return {
        (f.record, f.tag, f.occurrence)
        for f in logicmarc.check(records, own, engine=engine)
        if f.check == "c"
    }


def confirm(relation, a, b):
    for record, one, other in ((relation.a_only, a, b), (relation.b_only, b, a)):
        for engine in ENGINES if record else ():
            assert places(Content("w", record), one, engine) - places(Content("w", record), other, engine)


A = 'F = _.245, subfield(F, 1, "a", T)'
REACH = """
next(F, G) :- position(F, N), field(R, F, _), field(R, G, _), position(G, N + 1).
after(F, G) :- next(F, G).
after(F, H) :- after(F, G), next(G, H).
"""


@pytest.mark.filterwarnings("ignore:.*past 64 bits")
@pytest.mark.parametrize(
    ("a", "b", "verdict", "more"),
    [
        ('F = _.245, F.ind1 != "1"', 'F = _.245, not F.ind1 = "1"', "equal", ""),
        ('F = _.245, F$a != "x"', 'F = _.245, not F$a = "x"', "overlapping", ""),
        ("F = R.7XX", "F = R.700-730", "wider", ""),
        ('F = R.245, R.LDR/06 = "a", R.LDR/07 = "m"', 'F = R.245, R.LDR/06-07 = "am"', "equal", ""),
        ('F = R.245, R.008/06 = "a", R.008/07 = "m"', 'F = R.245, R.008/06-07 = "am"', "wider", ""),
        ("F = R.500, F > min { G : G = R.500 }", "F = R.500, G = R.500, G < F", "equal", ""),
        ("F = R.500, count { G : G = R.500 } >= 3", "F = R.500, count { G : G = R.500 } > 1", "narrower", ""),
        (
            "F = R.500, count { T : T = F$a } > 1",
            'F = R.500, count { N : subfield(F, N, "a", _) } > 1',
            "narrower",
            "",
        ),
        (f'{A}, matches(T, "^a|b$")', f'{A}, (starts_with(T, "a") ; ends_with(T, "b"))', "equal", ""),
        (f'{A}, matches(T, "^ab{{0}}c{{2,}}")', f'{A}, starts_with(T, "acc")', "equal", ""),
        (f'{A}, matches(T, "(?i)^a")', f'{A}, starts_with(T, "b")', "disjoint", ""),
        (f'{A}, matches(T, "(?i)^č")', f'{A}, matches(T, "^[čČ]")', "equal", ""),
        (rf'{A}, matches(T, "a\\b|[|]c")', rf'{A}, (matches(T, "a\\b") ; contains(T, "|c"))', "equal", ""),
        (f'{A}, matches(T, "^[^a]")', f'{A}, not starts_with(T, "a")', "narrower", ""),
        (rf'{A}, T = "\\u{{41}}"', f"{A}, length(T) = 1", "disjoint", ""),
        (f'{A}, T = "Ab"', f'{A}, lower(T) = "ab"', "narrower", ""),
        (f"{A}, N = number(T), N > 5", f"{A}, number(T) - 1 >= 5", "equal", ""),
        (f"{A}, N = number(T), N > 0", f"{A}, number(T) * 9223372036854775807 > 0", "wider", ""),
        (f'{A}, T < "b"', f'{A}, T <= "a"', "wider", ""),
        (
            'F = _.245, strict("yes")',
            'F = _.245, F.ind1 = "1", F.ind1 = "2"',
            "equal",
            'param strict = "no".',
        ),
        ("F = R.245, after(F, G), G = R.500", "G = R.500, F = R.245, after(F, G), F$a", "wider", REACH),
        (
            "F = R.020, twin(F), F$a",
            "F = R.020, twin(F), not not F$a",
            "equal",
            "twin(F) :- F = R.020, S.020$a = F$a, S != R.",
        ),
        ("F = R.020, S.020$a = F$a, S != R", "F = R.020, S.020$a = F$a, S < R", "unknown", ""),
    ],
)
def test_chosen_pairs(a, b, verdict, more):
    one, other = rules(a, more), rules(b, more)
    (relation,) = logicmarc.prove(one, other, timeout=30 if verdict != "unknown" else 0.5).checks
    assert relation.verdict == verdict
    confirm(relation, one, other)


def condition(random, field, depth=0):
    tag, code, text = random.choice(["100", "245"]), random.choice("ab"), random.choice(["x", "xy", "y"])
    other, sign = f"G{random.randrange(10**6)}", random.choice(["=", "!=", "<", ">="])
    simple = [
        f"R.{tag}",
        f"{field}${code}",
        f'{field}.ind1 {random.choice(["=", "!="])} "{random.choice("01")}"',
        f'{random.choice([field, f"R.{tag}"])}${code} {sign} "{text}"',
        f'{random.choice(["starts_with", "ends_with", "contains"])}({field}${code}, "{text}")',
        f'matches({field}${code}, "{random.choice(["^x$", "x.", "^(x|y)+$", "[^x]"])}")',
        f"length({field}${code}) {sign} {random.choice([1, 2])}",
        f"count {{ {other} : {other} = R.{tag} }} {sign} {random.choice([1, 2])}",
        f'subfield({field}, {random.choice([1, 2])}, "{code}", _)',
        f"{field} {sign} {random.choice(['min', 'max'])} {{ {other} : {other} = R.{tag} }}",
        f"{field}$a = {field}$b",
        f"known({field}${code})",
        f"marked({field})",
    ]
    kind = random.random()
    if depth > 1 or kind < 0.5:
        return random.choice(simple)
    if kind < 0.7:
        return f"not ({condition(random, field, depth + 1)})"
    if kind < 0.85:
        return f"({condition(random, field, depth + 1)} ; {condition(random, field, depth + 1)})"
    return f"not ({other} = R.{tag}, {other} {sign} {field}, {condition(random, other, depth + 1)})"


def random_pair(seed):
    """The second is the first with one change, so that the two are often related."""
    random = Random(seed)
    first = [condition(random, "F") for _ in range(random.choice([1, 2, 2, 3]))]
    second, n, new = list(first), random.randrange(len(first)), condition(random, "F")
    second[n] = random.choice(
        [new, f"({first[n]} ; {new})", f"{first[n]}, {new}", f"not ({first[n]})", f"not (not ({first[n]}))"]
    )
    more = 'known(["x", "y"]). marked(F) :- F = _.[100, 245], F$b, not F.ind1 = "0".'
    return [rules(", ".join(["F = R.245", *each]), more) for each in (first, second)]


def small_records():
    subfields = [f"${code}{text}" for code in "ab" for text in ("x", "xy", "y")]
    contents = [*subfields, *map("".join, product(subfields, repeat=2))]
    titles = [f"245 {ind1}0 {content}" for ind1 in "01" for content in contents]
    others = [
        f"{tag} {ind1}0 {content}" for tag in ("100", "245") for ind1 in "01" for content in subfields[::2]
    ]
    pairs = [pair for title in titles for other in others for pair in ((title, other), (other, title))]
    threes = [
        (title, *rest) for title in titles[:6] for rest in combinations_with_replacement(others[::3], 2)
    ]
    return ["001 r\n" + "\n".join(fields) for fields in (*zip(titles), *pairs, *threes)]


SMALL = small_records()


@pytest.mark.parametrize("seed", range(FIRST, LAST))
def test_random_pairs_on_all_small_records(seed):
    a, b = random_pair(seed)
    (relation,) = logicmarc.prove(a, b, timeout=4).checks
    confirm(relation, a, b)
    for engine, records in (("duckdb", SMALL), ("pydatalog", Random(seed).sample(SMALL, 10))):
        ours, theirs = (places(Content("all", "\n\n".join(records)), own, engine) for own in (a, b))
        assert not (relation.a_within_b and ours - theirs)
        assert not (relation.b_within_a and theirs - ours)
        assert not (relation.verdict == "disjoint" and ours & theirs)


def test_the_shared_pairs():
    folders = sorted((ROOT.parent / "shared" / "proofs").glob("*/verdict"))
    if not folders:
        pytest.skip("the pairs are not in ../shared/proofs")
    found = [
        logicmarc.prove(v.with_name("a.dl"), v.with_name("b.dl"), timeout=60).checks[0].verdict
        for v in folders
    ]
    assert found == [verdict.read_text().strip() for verdict in folders]
