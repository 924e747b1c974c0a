"""Seeded random programs and records, well typed and safe by construction."""

import random

from logicmarc import RuleText
from logicmarc.analysis.locality import Stage
from logicmarc.analysis.passes import make_plan

TAGS = ["100", "245", "246", "765"]
TEXTS = [
    "a",
    "b",
    "Čas",
    "čas ",
    "x-1",
    "12",
    "a b",
    "o'k\\",
    "ß",
    "12",
    "999999999999999999",
    "240229",
    "0317-8471",
    "8020401059",
]
COLUMN_TYPES = "RFTTN"
FUNCTIONS = {
    "T": [
        "lower({T})",
        "upper({T})",
        "trim({T})",
        "unaccent({T})",
        "slice({T}, {N}, 3)",
        "concat({T}, {N})",
        'split({T}, " ")',
        'piece({T}, "-", {N})',
        'extract({T}, "[0-9]+")',
        'extract_all({T}, "[a-z]")',
        'substitute({T}, "a*", "-")',
        'replace({T}, "a", {T})',
        "key({T})",
        '[{T}, "b"]',
        'split(slice({T}, 2, {N}), "")',
        'piece(slice({T}, 2, {N}), "", 1)',
        "text({N} * 10)",
        'concat("<", {N} * {N})',
        "pad_left({N}, 3, {T})",
        "pad_right({T}, {N} mod 5, {T})",
        "field_text({F})",
        "isbn13({T})",
        'date({T}, ["yymmdd", "yy"])',
        'add_days("2024-02-28", {N})',
        'add_months("2024-01-31", {N})',
        'extract({T}, ["^.", "-(.)"])',
    ],
    "N": [
        "length({T})",
        "number({T})",
        "{N} + 1",
        "{N} / {N}",
        "({N} - 3) mod 2",
        "range(1, {N} mod 3)",
        "[1, 2]",
        "number({T}) * 1000",
        "abs(0 - {N} - 9223372036854775807)",
        "{N} * 3074457345618258603",
        "byte_length({T})",
        "index_of({T}, {T})",
        'count_matches({T}, "[a9]")',
        "edit_distance({T}, {T})",
        "similarity({T}, {T})",
        'year(date({T}, "yy"))',
        'days_between("2024-01-31", date({T}, "yymmdd"))',
        'months_between("2024-01-31", date({T}, "yy"))',
    ],
}
CONDITIONS = [
    "{T} != {T}",
    "{T} < {T}",
    "{N} <= {N}",
    "{N} = {N}",
    "{R} != {R}",
    "{R} = {R}",
    "{F} < {F}",
    "contains({T}, {T})",
    'matches({T}, "^[ač]")',
    '{T} in ["a", "Čas", "245"]',
    '{T} not in ["b", "#"]',
    "alike({T}, {T})",
    "key({T}) = key({T})",
    "{N} * 4611686018427387904 > 5",
    "starts_with({T}, {T})",
    'ends_with({T}, ["a", "s", "1"])',
    "has_words({T}, {T})",
    "says({T}, {N})",
    'matches({T}, ["^[0-9]", "\\\\bb"])',
    "(valid_isbn({T}) ; valid_issn({T}) ; valid_ean({T}))",
    "{R}.246",
    "not {R}.765$b",
    "{F}$a",
    '{F}.ind1 = "1"',
]
# These can give their variables values.
SOURCES = [
    "record({R})",
    "field({R}, {F}, {T})",
    "field({R}, {F}, _)",
    "{F} = {R}.245",
    "{F} = {R}.2XX",
    "{T} = {R}.246$a",
    "{T} = {R}.765$b",
    "{T} = {R}.001/0",
    "{T} = {F}$a",
    "{T} = {F}.ind2",
    "subfield({F}, {N}, _, {T})",
    'subfield({F}, _, ["a", "b"], {T})',
    "indicator({F}, {N}, {T})",
    "position({F}, {N})",
    "control({F}, {T})",
    "word({T}, {N})",
    "{F} = {R}.999",
]
# Each with the type of its first term and of its value.
AGGREGATES = [
    *("count T N", "count F N", "sum N N", "sum N N", "join T T", 'join("--") T T'),
    *(f"{kind} {of} {of}" for kind in ("min", "max") for of in "TNRF"),
]
PRELUDE = """
word("a", 1). word("Čas", 2). word("246", 2). word("b", 3).
define key(T) = lower(trim(T)).
define alike(A, B) :- key(A) = key(B).
define says(T, N) :- word(W, N), has_words(T, W).
"""


def random_records(seed, count=4):
    rng = random.Random(seed)
    records = []
    for _ in range(count):
        lines = [f"001 {rng.choice('1234')}x"] if rng.random() < 0.85 else []
        for tag in sorted(rng.choices(TAGS, k=rng.randint(1, 3))):
            subfields = "".join(f"${rng.choice('aab')}{rng.choice(TEXTS)}" for _ in range(rng.randint(1, 2)))
            lines.append(f"{tag} {rng.choice('01#')}{rng.choice('0#')} {subfields}")
        records.append("\n".join(lines))
    return "\n\n".join(records) + "\n"


def random_program(seed, reverse=False):
    """The rule text, and a query for each of its predicates and for its checks. `reverse` turns the bodies round."""
    return _Generator(random.Random(seed), -1 if reverse else 1).program()


def random_local_program(seed):
    """Without recursion, and with only such clauses as stay within a record."""
    generator, text = _Generator(random.Random(seed)), PRELUDE
    while len(generator.predicates) < 5:
        name, kinds = f"p{len(generator.predicates)}", generator.rng.choices("RF")
        kinds += generator.rng.choices(COLUMN_TYPES, k=generator.rng.randint(0, 2))
        for _ in range(generator.rng.randint(1, 2)):
            clause = generator.clause(name, kinds, {})
            while make_plan([RuleText(text + clause)], None, {}).stages[name] is not Stage.LOCAL:
                clause = generator.clause(name, kinds, {})
            text += clause + "\n"
        generator.predicates[name] = kinds
    return text


def random_formulas(seed):
    """A clause for each built-in and aggregate, which random bodies reach too seldom."""
    generator, clauses = _Generator(random.Random(seed)), [PRELUDE]
    start = "subfield(F0, N0, _, T0), field(R0, F0, _), T1 = R0.2XX$a"
    formulas = [f"X = {formula}" for kind in "TN" for formula in FUNCTIONS[kind]]
    formulas += [f"{condition}, X = T0" for condition in CONDITIONS]
    formulas += [
        f"X = {kind} {{{{ Y : (Y = {{{of}}} ; Y = {more}) }}}}"
        for kind, of, _ in map(str.split, AGGREGATES)
        if (more := {"T": "F0$b", "N": "number(R0.2XX$a) * 9"}.get(of))
    ]
    for number, formula in enumerate(formulas):
        bound = ["R0", "F0", "N0", "T0", "T1"]
        filled = formula.format_map(_Variables(lambda kind, bound=bound: generator.variable(kind, bound, 1)))
        clauses.append(f"value{number}(R0, X) :- {start}, {filled}.")
    return "\n".join(clauses)


def random_sum(seed):
    """A query for a sum over a choice, and one for the same sum side by side."""
    rng = random.Random(seed)
    sources = ["N = length(R.2XX$a)", "word(_, N)", "N = number(R.2XX$a) mod 7", "N = [1, 2]", "N = 2, R.246"]
    sides = [rng.choice(sources) for _ in range(rng.randint(2, 3))]
    whole = f"sum {{ N : ({' ; '.join(sides)}) }}"
    return [f"record(R), S = {total}" for total in (whole, " + ".join(f"sum {{ N : {s} }}" for s in sides))]


class _Variables(dict):
    """Fills `{T}` and its like in a template, anew at each mention."""

    def __init__(self, choose):
        self.choose = choose

    def __missing__(self, kind):
        return self.choose(kind)


class _Generator:
    def __init__(self, rng, step=1):
        self.rng, self.step, self.predicates, self.count = rng, step, {}, 0

    def program(self):
        clauses, rng = [PRELUDE], self.rng
        for index in range(rng.randint(2, 4)):
            group = {
                f"p{index}{twin}": rng.choices(COLUMN_TYPES, k=rng.randint(0, 2))
                for twin in "ab"[: rng.choice([1, 1, 2])]
            }
            for name, types in group.items():
                clauses += [self.clause(name, types, {})]
                clauses += [self.clause(name, types, group) for _ in range(rng.randint(0, 2))]
            self.predicates |= group
        for index, place in enumerate("RF"):
            bound = []
            body = self.body(bound, 2)
            at, quoted = (self.given(kind, bound, body) for kind in (place, rng.choice(COLUMN_TYPES)))
            clauses.append(f'note "c{index}" at {at} "{{{quoted}}}" :- {", ".join(body[:: self.step])}.')
        queries = [
            self.atom(name, [f"V{i}" for i in range(len(kinds))]) for name, kinds in self.predicates.items()
        ]
        return "\n".join(clauses), [*queries, "violation(I, _, R, F)"]

    def clause(self, name, types, recursive):
        bound, body = [], []
        if recursive and self.rng.random() < 0.7:
            other = self.rng.choice(list(recursive))
            body.append(self.atom(other, [self.variable(kind, bound, 0.3) for kind in recursive[other]]))
        # A recursion that computes could go on for ever.
        body += self.body(bound, 2, computing=not body)
        head = [self.given(kind, bound, body) for kind in types]
        self.rng.shuffle(body)
        return f"{self.atom(name, head)} :- {', '.join(body[:: self.step])}."

    def body(self, bound, depth, computing=True):
        literals = [self.source(bound)]
        for _ in range(self.rng.randint(0, depth + 1)):
            kinds = ["source", "condition", "condition"] + ["function"] * computing
            kinds += ["negation", "choice", *["aggregate"] * computing] if depth else []
            kind = self.rng.choice(kinds)
            if kind == "source":
                literals.append(self.source(bound))
            elif kind in ("condition", "function"):
                literals.append(getattr(self, kind)(bound, literals))
            else:
                literals.append(getattr(self, kind)(bound, depth - 1, computing))
        return literals

    def source(self, bound):
        if self.predicates and self.rng.random() < 0.4:
            name = self.rng.choice(list(self.predicates))
            return self.atom(name, [self.variable(kind, bound, 0.7) for kind in self.predicates[name]])
        reuse = {"R": 0.85, "F": 0.8, "T": 0.3, "N": 0.3}
        return self.rng.choice(SOURCES).format_map(_Variables(lambda k: self.variable(k, bound, reuse[k])))

    def condition(self, bound, literals):
        text = self.rng.choice(CONDITIONS).format_map(
            _Variables(lambda kind: self.given(kind, bound, literals))
        )
        return f"not {text}" if self.rng.random() < 0.3 else text

    def function(self, bound, literals):
        kind = self.rng.choice("TTN")
        value = self.rng.choice(FUNCTIONS[kind]).format_map(
            _Variables(lambda k: self.given(k, bound, literals))
        )
        return f"{self.variable(kind, bound, 0.15)} = {value}"

    def negation(self, bound, depth, computing):
        return f"not ({', '.join(self.body(list(bound), depth))})"

    def choice(self, bound, depth, computing):
        kind, branches = self.rng.choice(COLUMN_TYPES), []
        result = self.variable(kind, [], 0) if self.rng.random() < 0.6 else None
        for _ in range(2):
            inner = list(bound)
            body = self.body(inner, depth, computing)
            if result:
                body.append(f"{result} = {self.given(kind, inner, body)}")
            branches.append(", ".join(body))
        bound += [result] if result else []
        return f"({' ; '.join(branches)})"

    def aggregate(self, bound, depth, computing):
        inner = list(bound)
        body = self.body(inner, depth)
        kind, of, gives = self.rng.choice(AGGREGATES).split()
        terms = [self.given(k, inner, body) for k in [of, *self.rng.choices("FN", k=self.rng.randint(0, 1))]]
        return f"{self.variable(gives, bound, 0)} = {kind} {{ {', '.join(terms)} : {', '.join(body)} }}"

    def variable(self, kind, bound, reuse):
        known = [name for name in bound if name[0] == kind]
        if known and self.rng.random() < reuse:
            return self.rng.choice(known)
        self.count += 1
        bound.append(f"{kind}{self.count}")
        return bound[-1]

    def given(self, kind, bound, literals):
        """A variable of this type that has its value, with a literal added for it where there is none."""
        if not any(name[0] == kind for name in bound):
            template = {"R": "field({R}, {F}, _)", "F": "field({R}, {F}, _)", "T": "{T} = {F}$a"}
            template = template.get(kind, "position({F}, {N})")
            literals.append(template.format_map(_Variables(lambda k: self.variable(k, bound, 1))))
        return self.variable(kind, bound, 1)

    @staticmethod
    def atom(name, arguments):
        return f"{name}({', '.join(arguments)})"
