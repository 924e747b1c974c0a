"""A fingerprint of one clause that ignores the names of variables and the order of conditions.

The clause becomes a tree whose leaves are numbered variables. Variables are coloured by where they occur, round
after round, and remaining ties are broken one at a time. As each ends with a colour of its own, equal
fingerprints mean equal clauses.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from hashlib import blake2b
from typing import NamedTuple

from logicmarc.language import core

_MIRRORED = {">": "<", ">=": "<="}
_SYMMETRIC = ("=", "!=", "+", "*")
_TIES_TRIED = 8


class Node(NamedTuple):
    label: str
    children: "tuple[Node | int, ...]" = ()
    ordered: bool = True
    predicate: str | None = None


def digest(*parts: object) -> str:
    return blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


class Clause:
    def __init__(self, rule: core.Rule) -> None:
        self._parents: list[int] = []  # variables that `=` makes one share a root
        scope: dict[str, int] = {}
        head = Node("head", tuple(self._term(term, scope) for term in rule.head.arguments))
        self._tree = self._merged(Node("rule", (head, self._body(rule.body, scope, 0))))

    def fingerprint(self, meaning: Callable[[str], str]) -> str:
        """`meaning` gives what stands for each predicate's name."""
        tree = _resolved(self._tree, meaning)
        colours = _refined(tree, dict.fromkeys(_leaves(tree), ""))
        while tied := _first_tie(colours):
            trials = (
                _refined(tree, colours | {variable: digest(colours[variable], "first")})
                for variable in tied[:_TIES_TRIED]
            )
            colours = min(trials, key=lambda trial: sorted(trial.values()))
        return _hash(tree, colours, {})

    def _variable(self, name: str, scope: dict[str, int]) -> int:
        if name not in scope:
            scope[name] = len(self._parents)
            self._parents.append(scope[name])
        return scope[name]

    def _root(self, variable: int) -> int:
        while self._parents[variable] != variable:
            variable = self._parents[variable]
        return variable

    def _merged(self, node: Node) -> Node:
        children = (self._merged(c) if isinstance(c, Node) else self._root(c) for c in node.children)
        return node._replace(children=tuple(children))

    def _term(self, term: core.Term, scope: dict[str, int]) -> Node | int:
        if isinstance(term, core.Var):
            return self._variable(term.name, scope)
        if isinstance(term, core.Const):
            return Node(f"value {term.value!r}")
        arguments = tuple(self._term(argument, scope) for argument in term.arguments)
        return Node(f"call {term.function}", arguments, term.function not in _SYMMETRIC)

    def _body(self, body: core.Body, scope: dict[str, int], first_own: int) -> Node:
        """Variables numbered from `first_own` on belong to this body alone."""
        uses = Counter(name for literal in body for name in core.interface(literal))
        for name in sorted(name for name, count in uses.items() if count > 1):
            self._variable(name, scope)
        kept = [literal for literal in body if not self._unify(literal, scope, first_own)]
        return Node("and", tuple(self._literal(literal, scope) for literal in kept), False)

    def _unify(self, literal: core.Literal, scope: dict[str, int], first_own: int) -> bool:
        """`X = Y` only gives a second name, unless both come from outside."""
        match literal:
            case core.Compare("=", core.Var(left), core.Var(right)):
                older, newer = sorted(self._root(self._variable(name, scope)) for name in (left, right))
                if newer >= first_own:
                    self._parents[newer] = older
                    return True
        return False

    def _inner(self, body: core.Body, shared: Iterable[str], scope: dict[str, int]) -> Node:
        return self._body(body, _visible(shared, scope), len(self._parents))

    def _literal(self, literal: core.Literal, scope: dict[str, int]) -> Node:
        terms = tuple(self._term(term, scope) for term in core.own_terms(literal))
        match literal:
            case core.Atom():
                return Node("", terms, predicate=literal.predicate)
            case core.Compare(operator) if operator in _MIRRORED:
                return Node(_MIRRORED[operator], terms[::-1])
            case core.Compare(operator):
                return Node(operator, terms, operator not in _SYMMETRIC)
            case core.OneOf():
                return Node(f"in {sorted(literal.values)!r}", terms)
            case core.Not():
                return Node("not", (self._inner(literal.body, literal.shared, scope),))
            case core.Choice():
                branches = (self._inner(branch, literal.shared, scope) for branch in literal.branches)
                return Node("or", tuple(branches), False)
            case core.Aggregate():
                own, first_own = _visible(literal.shared, scope), len(self._parents)
                over = tuple(self._term(term, own) for term in literal.terms)
                placed = {"count": 0, "join": len(over)}.get(literal.kind, 1)
                keys = Node("keys", over[placed:], False)
                body = self._body(literal.body, own, first_own)
                return Node(f"{literal.kind}{literal.separator}", (*terms, *over[:placed], keys, body))
        return Node(type(literal).__name__, terms)


def _visible(shared: Iterable[str], scope: dict[str, int]) -> dict[str, int]:
    return {name: scope[name] for name in shared if name in scope}


def _resolved(node: Node, meaning: Callable[[str], str]) -> Node:
    children = tuple(_resolved(c, meaning) if isinstance(c, Node) else c for c in node.children)
    label = node.label if node.predicate is None else f"fact {meaning(node.predicate)}"
    return Node(label, children, node.ordered)


def _leaves(node: Node) -> list[int]:
    return [leaf for c in node.children for leaf in (_leaves(c) if isinstance(c, Node) else [c])]


def _hash(node: Node, colours: dict[int, str], hashes: dict[int, str]) -> str:
    """Also notes each node's hash in `hashes`, by its identity."""
    parts = [_hash(c, colours, hashes) if isinstance(c, Node) else colours[c] for c in node.children]
    hashes[id(node)] = digest(node.label, parts if node.ordered else sorted(parts))
    return hashes[id(node)]


def _refined(tree: Node, colours: dict[int, str]) -> dict[int, str]:
    while True:
        hashes: dict[int, str] = {}
        places: dict[int, list[tuple[str, int]]] = defaultdict(list)
        waiting = [(tree, _hash(tree, colours, hashes), 0)]
        while waiting:
            node, above, place = waiting.pop()
            path = digest(above, place, hashes[id(node)])
            for index, child in enumerate(node.children):
                if isinstance(child, Node):
                    waiting.append((child, path, index * node.ordered))
                else:
                    places[child].append((path, index * node.ordered))
        before = len(set(colours.values()))
        colours = {leaf: digest(colour, sorted(places[leaf])) for leaf, colour in colours.items()}
        if len(set(colours.values())) in (before, len(colours)):
            return colours


def _first_tie(colours: dict[int, str]) -> list[int]:
    first = min((colour for colour, count in Counter(colours.values()).items() if count > 1), default=None)
    return [variable for variable, colour in colours.items() if colour == first]
