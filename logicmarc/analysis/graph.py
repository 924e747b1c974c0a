"""Dependencies between predicates."""

from collections import deque
from collections.abc import Iterable, Mapping

from logicmarc.language import core

Graph = Mapping[str, Iterable[str]]


def dependencies(predicates: Iterable[str], rules: Iterable[core.Rule]) -> dict[str, dict[str, None]]:
    """What each predicate reads, in a stable order. Facts of records are left out."""
    graph: dict[str, dict[str, None]] = {predicate: {} for predicate in predicates}
    for rule in rules:
        used = (atom.predicate for atom in core.atoms(rule.body) if atom.predicate in graph)
        graph[rule.head.predicate].update(dict.fromkeys(used))
    return graph


def components(graph: Graph) -> list[list[str]]:
    """The strongly connected components, each after those that it reads (Tarjan, without recursion)."""
    index: dict[str, int] = {}
    low: dict[str, int] = {}  # of the nodes still on the stack
    stack: list[str] = []
    found = []
    for root in graph:
        path = [] if root in index else [(root, iter(graph[root]))]
        while path:
            node, edges = path[-1]
            if node not in index:
                index[node] = low[node] = len(index)
                stack.append(node)
            for target in edges:
                if target not in index:
                    path.append((target, iter(graph[target])))
                    break
                low[node] = min(low[node], low.get(target, low[node]))
            else:
                path.pop()
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
                if low[node] == index[node]:
                    members = []
                    while node in low:
                        members.append(stack.pop())
                        del low[members[-1]]
                    found.append(members[::-1])
    return found


def reachable(graph: Graph, starts: Iterable[str]) -> set[str]:
    """The starts, and all that they lead to."""
    found, waiting = set(), list(starts)
    while waiting:
        if (node := waiting.pop()) not in found:
            found.add(node)
            waiting += graph.get(node, ())
    return found


def shortest_path(graph: Graph, start: str, end: str) -> list[str]:
    paths, queue = {start: [start]}, deque([start])
    while end not in paths:
        node = queue.popleft()
        for target in graph[node]:
            if target not in paths:
                paths[target] = [*paths[node], target]
                queue.append(target)
    return paths[end]
