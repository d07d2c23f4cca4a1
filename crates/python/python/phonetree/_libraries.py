"""The graphs of NetworkX, igraph and rustworkx, and those made of Python's own containers."""

from collections.abc import Iterable, Mapping
from typing import Any

from ._builder import Builder, number
from ._errors import ReadError
from ._recipes import Edges, Node


def from_networkx(graph: Any) -> Edges:
    builder = Builder(graph)
    for tail, head, data in graph.edges(data=True):
        builder.add_edge(tail, head, data or None)
    return builder.finish(graph.is_directed(), [data for _, data in graph.nodes(data=True)])


def _names_or_indices(indices: Iterable[int], names: list[Any]) -> dict[int, Node]:
    """The nodes by index: their names if those tell all apart, and else the indices."""
    try:
        are_names = bool(names) and len(set(names) - {None}) == len(names)
    except TypeError:
        are_names = False
    return dict(zip(indices, names, strict=True)) if are_names else {index: index for index in indices}


def from_igraph(graph: Any) -> Edges:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    nodes = _names_or_indices(range(graph.vcount()), names)
    builder = Builder(nodes.values())
    columns = {name: graph.es[name] for name in graph.es.attributes()}
    for place, (tail, head) in enumerate(graph.get_edgelist()):
        builder.add_edge(nodes[tail], nodes[head], {name: values[place] for name, values in columns.items()} or None)
    return builder.finish(graph.is_directed(), [vertex.attributes() for vertex in graph.vs], nodes)


def from_rustworkx(graph: Any, is_directed: bool) -> Edges:
    payloads = graph.nodes()
    nodes = _names_or_indices(graph.node_indices(), payloads)
    builder = Builder(nodes.values())
    for tail, head, payload in graph.weighted_edge_list():
        builder.add_edge(nodes[tail], nodes[head], payload)
    return builder.finish(is_directed, [data if isinstance(data, Mapping) else {} for data in payloads], nodes)


def from_mapping(mapping: Mapping[Any, Any]) -> Edges:
    """From each node to its neighbours, or from each edge to its weight."""
    builder = Builder()
    for place, (key, value) in enumerate(mapping.items()):
        if isinstance(key, tuple) and number(value) is not None:
            builder.add_row(place, (*key, value))
        elif isinstance(value, Iterable) and not isinstance(value, str | bytes):
            builder.add_node(key)
            for neighbour in value:
                builder.add_edge(key, neighbour, value[neighbour] if isinstance(value, Mapping) else None)
        else:
            raise ReadError(f"the dict has {value!r} for {key!r}; give a list of that node's neighbours")
    return builder.finish(None)


def from_rows(rows: Iterable[Any]) -> Edges:
    builder = Builder()
    for place, row in enumerate(rows):
        builder.add_row(place, row)
    return builder.finish(None)
