"""A graph whose links fail. Variable i + 1 says that link i does."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from hashlib import sha256
from typing import Any

from satcount.core.errors import InputError, UsageError
from satcount.core.explanation import Cause
from satcount.core.guard import Guard
from satcount.core.legend import Legend
from satcount.core.literals import rows_of
from satcount.core.model import Model
from satcount.core.names import suggestion
from satcount.core.numerals import in_full
from satcount.core.packed import EMPTY, Packed, pack
from satcount.core.polling import Poll, polled
from satcount.core.weights import exactly

_TICKS_A_LINK = 500


class Graph:
    def __init__(
        self,
        names: bytes,
        links: Sequence[tuple[int, int]],
        terminals: Sequence[int],
        is_directed: bool,
    ) -> None:
        """Nodes are numbered from 0. `names` has the links' lines of a Packed."""
        self._names, self.links, self.terminals = names, list(links), list(terminals)
        self.is_directed = is_directed
        self.num_nodes = 1 + max(max(terminals), max(map(max, links), default=0))
        self._encoded: Packed | None = None

    def __str__(self) -> str:
        return f"{len(self.terminals)} terminals of a graph of {len(self.links)} links"

    @property
    def outline(self) -> Packed:
        legend = Legend(len(self.links), is_failure=True)
        return EMPTY._replace(num_vars=len(self.links), name_lines=self._names, legend=legend)

    @property
    def encoding_ticks(self) -> int:
        return 0 if self._encoded else _TICKS_A_LINK * len(self.links)

    def encoded(self, poll: Poll) -> Packed:
        """Some set of nodes has the first terminal but not all, and no working link leaves it
        (Duenas-Osorio, Meel, Paredes and Vardi 2017). The set is projected away."""
        if self._encoded is None:
            first = len(self.links) + 1
            clauses = [[first + self.terminals[0]], [-first - node for node in self.terminals[1:]]]
            for fails, ends in polled(enumerate(self.links, 1), poll):
                ways = [ends] if self.is_directed else [ends, ends[::-1]]
                clauses += [[fails, -first - start, first + end] for start, end in ways]
            whole = pack(
                clauses, len(self.links) + self.num_nodes, project=range(1, first), poll=poll
            )
            self._encoded = whole._replace(name_lines=self._names, legend=self.outline.legend)
        return self._encoded

    def state(self, guard: Guard) -> None:
        formula = self.encoded(guard.poll)
        guard.num_vars = formula.num_vars
        guard.add(partial(Cause, "the terminals are cut apart"), rows_of(formula.clauses))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._names, self.links, self.terminals, self.is_directed)

    def fingerprint(self) -> bytes:
        return sha256(repr((self.links, self.terminals, self.is_directed)).encode()).digest()


def _unpickle(*fields: Any) -> Graph:
    return Graph(*fields)


def _listed(graph: Any) -> list[tuple[Any, ...]]:
    """Each link as its two ends, and its attributes or its own chance if it has any."""
    if hasattr(graph, "edges") and hasattr(graph, "is_directed"):
        if graph.is_multigraph():
            return [
                (*ends, {**data, None: key})
                for *ends, key, data in graph.edges(keys=True, data=True)
            ]
        return list(graph.edges(data=True))
    if isinstance(graph, str | bytes | Mapping) or not isinstance(graph, Iterable):
        raise InputError(
            f"expected a NetworkX graph or a list of links, not {type(graph).__name__}"
        )
    links = [tuple(link) if isinstance(link, (tuple, Iterable)) else (link,) for link in graph]
    for link in links:
        if len(link) not in (2, 3) or None in (link[0].__hash__, link[1].__hash__):
            raise InputError(f"a link is two nodes, and may then have its chance: not {link!r:.60}")
    return links


def _chance_of(link: tuple[Any, ...], failure: Any, is_directed: bool) -> Any:
    if len(link) == 2 and isinstance(failure, float):
        return failure
    own = link[2] if len(link) > 2 else {}
    if not isinstance(own, Mapping):
        return own
    if isinstance(failure, Mapping):
        ways = [link[:2]] if is_directed else [link[:2], link[1::-1]]
        keys = [(*way, own[None]) for way in ways if None in own] + ways
        return next((failure[key] for key in keys if key in failure), None)
    if failure is None or (isinstance(failure, str) and failure[:1].isidentifier()):
        return own.get(failure or "failure")
    return failure


def _weight_text(chance: Any, name: str) -> str:
    if chance is None:
        raise UsageError(f"the link {name} has no chance of failing: give one with failure=")
    if not 0 <= (value := exactly(chance)) <= 1:
        raise UsageError(f"the link {name} cannot fail with chance {chance}: it is not from 0 to 1")
    return f"{in_full(value)} {in_full(1 - value)} "


def graph_model(
    graph: Any, terminals: Iterable[Any] | None, failure: Any, directed: bool | None
) -> Model:
    listed, is_directed = _listed(graph), bool(directed)
    if hasattr(graph, "is_directed"):
        is_directed = graph.is_directed()
        if directed not in (None, is_directed):
            raise UsageError("a NetworkX graph says itself whether it is directed")
    nodes = [*getattr(graph, "nodes", ()), *(end for link in listed for end in link[:2])]
    number = {node: index for index, node in enumerate(dict.fromkeys(nodes))}
    if terminals is None and is_directed:
        raise UsageError("a directed graph needs its terminals, with the source first")
    chosen = list(number if terminals is None else terminals)
    for node in chosen:
        if not isinstance(node, Hashable) or node not in number:
            raise UsageError(
                f"the graph has no node {node!r:.60}{suggestion(str(node), map(str, number))}"
            )
    if len(chosen := list(dict.fromkeys(chosen))) < 2:
        raise UsageError("it takes two different terminals or more to be cut apart")

    seen: dict[str, int] = {}
    texts: dict[tuple[type, str], str] = {}
    lines, weights, arrow = [], [], "->" if is_directed else "-"
    for var, link in enumerate(listed, 1):
        name = " ".join(f"{link[0]}{arrow}{link[1]}".split())
        seen[name] = seen.get(name, 0) + 1
        lines.append(f"{var}$ {name}#{seen[name]}\n" if seen[name] > 1 else f"{var}$ {name}\n")
        chance = _chance_of(link, failure, is_directed)
        if (key := (type(chance), str(chance))) not in texts:
            texts[key] = _weight_text(chance, name)
        weights.append(texts[key])
    ends = [(number[link[0]], number[link[1]]) for link in listed]
    names = "".join(lines).encode(errors="replace")
    structure = Graph(names, ends, [number[node] for node in chosen], is_directed)
    literals = array("i", [x for var in range(1, len(listed) + 1) for x in (var, -var)])
    base = structure.outline._replace(
        weighted_literals=memoryview(literals), weights="".join(weights)
    )
    return Model(base, structure)
