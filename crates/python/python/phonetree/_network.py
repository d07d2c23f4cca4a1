"""A graph as the native module holds it, and the way between its ids and the caller's nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from numbers import Integral
from typing import Any

from . import _native
from ._errors import ArgumentError, UnknownNodeError
from ._question import whole_number
from ._recipes import Attribute, Edges, Family, File, Node

_MAX_NAMES_COMPARED = 20_000


class Network:
    """A graph that `read` or `generate` made. Every function takes it, and does not convert it again."""

    cliques: list[list[int]] | None = None
    """For a generated tree of cliques, its partition."""

    def __init__(self, recipe: File | Edges | Family, is_quiet: bool = False) -> None:
        self._recipe = recipe
        self._title = recipe.name if isinstance(recipe, File) else ""
        # The caller's objects. A file's nodes are its ids, and those of an integer array are their numbers.
        self._objects = recipe.nodes if isinstance(recipe, Edges) else None
        if isinstance(recipe, File):
            self._native = _native.Network.from_file(recipe, is_quiet)
        elif isinstance(recipe, Family):
            self._native, self.cliques, has_names = _native.generate(recipe)
            self._objects = self._native.ids() if has_names else None
        elif recipe.nodes is None:
            self._native = _native.Network.from_edges(recipe, None)
        elif isinstance(recipe.nodes, range):
            self._objects = None
            self._native = _native.Network.from_edges(recipe, len(recipe.nodes))
        else:
            self._native = _native.Network.from_edges(recipe, self._ids)
        if len(self) == 0:
            raise ArgumentError("the graph has no nodes")

    @cached_property
    def nodes(self) -> list[Node]:
        """The nodes. Those of a file are its ids, as text."""
        return self._nodes_of(self._native.ids())

    @cached_property
    def edges(self) -> list[tuple[Node, Node]]:
        """The edges as they were given, loops and repeats included."""
        return [(self.nodes[tail], self.nodes[head]) for tail, head, _ in self._native.links()]

    @cached_property
    def labels(self) -> dict[Node, str]:
        """What a file calls each node. A label may stand for its node in any argument."""
        return dict(zip(self.nodes, self._native.labels(), strict=True))

    def to_networkx(self) -> Any:
        """The graph with its numeric edge attributes, directed if any edge is. Of parallel edges the last is kept."""
        import networkx

        links = self._native.links()
        attributes = self._native.attributes()
        graph = networkx.DiGraph() if any(is_directed for _, _, is_directed in links) else networkx.Graph()
        for node, label in self.labels.items():
            graph.add_node(node, **({} if label == str(node) else {"label": label}))
        for place, (tail, head, is_directed) in enumerate(links):
            data = {name: values[place] for name, values in attributes if values[place] is not None}
            graph.add_edges_from([(self.nodes[tail], self.nodes[head], data)])
            if graph.is_directed() and not is_directed:
                graph.add_edges_from([(self.nodes[head], self.nodes[tail], data)])
        return graph

    def __len__(self) -> int:
        return self._native.size()[0]

    def __repr__(self) -> str:
        nodes, edges = self._native.size()
        title = f" {self._title!r}" if self._title else ""
        return f"<phonetree.Network{title}: {nodes} nodes, {edges} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self._recipe, True), {"cliques": self.cliques}

    def _read_for(self, purpose: str, edition: int) -> Network:
        """The same file, in which another question may need another table."""
        recipe = self._recipe
        if not isinstance(recipe, File) or (recipe.purpose, recipe.edition) == (purpose, edition):
            return self
        return Network(replace(recipe, purpose=purpose, edition=edition), is_quiet=True)

    @cached_property
    def _ids(self) -> list[str]:
        """The id of each object: its text, unless two would share that, as 1 and "1" do."""
        for spell in (str, repr):
            ids = [spell(node) for node in self._objects or ()]
            if len(set(ids)) == len(ids):
                return ids
        return [f"{text} #{place}" for place, text in enumerate(ids)]

    @cached_property
    def _id_by_object(self) -> dict[Node, str]:
        return dict(zip(self._objects or (), self._ids, strict=True))

    @cached_property
    def _object_by_id(self) -> dict[str, Node]:
        return dict(zip(self._ids, self._objects or (), strict=True))

    def _nodes_of(self, ids: Sequence[str]) -> list[Node]:
        """A switch for a shared port or a parallel link is no node, and keeps its id. So does a copy of one."""
        if self._objects is not None:
            return [self._object_by_id.get(text, text) for text in ids]
        return (
            list(ids) if isinstance(self._recipe, File) else [int(text) if text.isdecimal() else text for text in ids]
        )

    def _id_of(self, node: Node) -> str:
        if self._objects is None:
            # The native module knows these ids, and refuses others.
            return str(int(node) if isinstance(node, float) and node.is_integer() else node)
        if node in self._id_by_object:
            return self._id_by_object[node]
        if isinstance(self._recipe, Edges) and isinstance(node, Integral) and int(node) in self._recipe.by_index:
            return self._id_by_object[self._recipe.by_index[int(node)]]
        known = [repr(other) for other in islice(self._objects, _MAX_NAMES_COMPARED)]
        near = get_close_matches(repr(node), known)
        advice = f"did you mean {', '.join(near)}" if near else f"its nodes look like {', '.join(known[:3])}"
        raise UnknownNodeError(f"the graph has no node {node!r}; {advice}")


def generate(family: str, *parameters: float, seed: int = 0, shuffle: bool = False, names: bool = False) -> Network:
    """A graph of a standard family, on the nodes 0, 1, 2 and so on. `shuffle` renumbers them at random.

    With `names`, the nodes are text such as "0110", in the families that have usual names.

    An unknown family raises an error that lists them all. A "cluster" takes three numbers for each level, from the top
    down: its parts, and the busy time and the delay between them. Its edges have the attributes `busy` and `delay`.

    >>> generate("torus", 8, 8)
    <phonetree.Network: 64 nodes, 128 edges>
    """
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    if family == "cluster":
        count, ends, busy, delay = _native.cluster(parameters, seed if shuffle else None)
        times = [Attribute("busy", busy), Attribute("delay", delay)]
        return Network(Edges(ends, range(count), is_directed=False, attributes=times))
    return Network(Family(family, parameters, seed, bool(shuffle), bool(names)))
