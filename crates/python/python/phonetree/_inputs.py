"""Tells what kind of graph a caller has passed, without importing any library that it might come from."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

from . import _arrays, _libraries
from ._errors import ArgumentError
from ._network import Network
from ._recipes import Edges, File


class Reading(TypedDict, total=False):
    """The keyword arguments of `read`, which every function that takes a graph passes on."""

    input_format: str | None
    header: bool | None
    separator: str | None
    columns: Sequence[str | int] | None
    sheet: str | None


def is_from(module: str, class_name: str, value: object) -> bool:
    """Whoever has such an object has imported its module."""
    return isinstance(value, getattr(sys.modules.get(module), class_name, ()))


def read(
    graph: Any,
    *,
    input_format: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
) -> Network:
    """Reads a graph file in any format that the command reads, or converts a graph once for many calls.

    Args:
        graph: A path; a NetworkX, igraph or rustworkx graph; a SciPy sparse matrix; a NumPy array or pandas frame of
            edges; a dict of neighbours; or any iterable of pairs, each perhaps with a weight or a dict of attributes.
        input_format: The file's format, where its content and extension should not decide.
        header: Whether the first row of an edge list names the columns.
        separator: What parts the fields of an edge list.
        columns: The two columns with the ends of the edges, in a frame or a file. A file's also go by number from 1.
        sheet: The sheet of a workbook.
    """
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise ArgumentError(f"columns is {columns!r}; give two, as in columns=('from', 'to')")
    if isinstance(graph, str | os.PathLike):
        path = Path(graph).expanduser()
        ends = None if columns is None else (str(columns[0]), str(columns[1]))
        return Network(File(path.read_bytes(), path.name, input_format, header, separator, ends, sheet))
    is_frame = is_from("pandas", "DataFrame", graph)
    if any(option is not None for option in (input_format, header, separator, sheet, None if is_frame else columns)):
        raise ArgumentError("input_format, header, separator and sheet are for files, and columns for frames too")
    if isinstance(graph, Network):
        return graph
    return Network(_arrays.from_frame(graph, columns) if is_frame else _edges(graph))


def read_with(function: str, graph: Any, reading: Reading) -> Network:
    """Reads for a function whose remaining keyword arguments are those of `read`."""
    for keyword in reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}")
    return read(graph, **reading)


def _edges(graph: Any) -> Edges:
    if is_from("networkx", "Graph", graph):
        return _libraries.from_networkx(graph)
    if is_from("igraph", "Graph", graph):
        return _libraries.from_igraph(graph)
    if is_from("rustworkx", "PyGraph", graph) or is_from("rustworkx", "PyDiGraph", graph):
        return _libraries.from_rustworkx(graph, is_from("rustworkx", "PyDiGraph", graph))
    if is_from("scipy.sparse", "sparray", graph) or is_from("scipy.sparse", "spmatrix", graph):
        return _arrays.from_sparse(graph)
    if is_from("numpy", "ndarray", graph):
        return _arrays.from_array(graph)
    # NetworkX's view of the edges is a mapping too, but iterates as pairs.
    if isinstance(graph, Mapping) and not is_from("networkx.classes.reportviews", "OutEdgeView", graph):
        return _libraries.from_mapping(graph)
    if isinstance(graph, list) and all(isinstance(row, list) for row in graph[:3]):
        _arrays.refuse_if_matrix_or_edges(graph)
    if isinstance(graph, Iterable):
        return _libraries.from_rows(graph)
    raise TypeError(f"a graph cannot be made of {type(graph).__name__}; pass a graph, a matrix, edges or a path")
