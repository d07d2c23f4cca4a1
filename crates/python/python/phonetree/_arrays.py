"""NumPy arrays, SciPy matrices and pandas frames. Whoever passes one has NumPy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ._builder import number
from ._errors import ReadError, warn
from ._libraries import from_rows
from ._recipes import Edges, Node

_NAMES_OF_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("tail", "head")]
# Up to here a float holds every whole number.
_MOST_EXACT_FLOAT = 2**53


def _are_integers(ends: Any) -> bool:
    if ends.dtype.kind == "f":
        return bool((abs(ends) < _MOST_EXACT_FLOAT).all() and (ends == ends.round()).all())
    return bool(ends.dtype.kind == "i" or ends.dtype.kind == "u" and ends.max(initial=0) < 2**63)


def _floats(values: Any) -> bytes:
    import numpy

    if values.dtype.kind not in "iuf":
        values = numpy.array([number(value) for value in values.tolist()], dtype=float)
    content: bytes = values.astype(float).tobytes()
    return content


def _from_ends(ends: Any, attributes: dict[str, Any]) -> Edges:
    if _are_integers(ends):
        edges = Edges(ends.astype("int64", copy=False).tobytes(), None, None)
    else:
        edges = from_rows(ends.tolist())
    return replace(edges, attributes=[(name, _floats(values)) for name, values in attributes.items()])


def _from_entries(nodes: Sequence[Node], rows: Any, columns: Any, values: Any) -> Edges:
    """From the entries of an adjacency matrix, in the order of its rows."""
    import numpy

    if values.dtype.kind not in "biuf" or not numpy.isfinite(values).all():
        raise ReadError("the matrix has entries that are not finite numbers; put 0 where there is no edge")
    mirrored = numpy.lexsort((rows, columns))
    is_symmetric = all(
        numpy.array_equal(a, b[mirrored]) for a, b in [(rows, columns), (columns, rows), (values, values)]
    )
    if not is_symmetric:
        warn("the matrix is not symmetric, so its links lead from row to column; directed=False ignores that")
    kept = rows <= columns if is_symmetric else slice(None)
    ends = numpy.column_stack((rows[kept], columns[kept])).astype("int64").tobytes()
    weights = [] if (values == 1).all() else [("weight", _floats(values[kept]))]
    return Edges(ends, nodes, not is_symmetric, weights)


def _from_dense(nodes: Sequence[Node], matrix: Any) -> Edges:
    rows, columns = matrix.nonzero()
    return _from_entries(nodes, rows, columns, matrix[rows, columns])


def from_sparse(matrix: Any) -> Edges:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ReadError(f"the sparse matrix has the shape {matrix.shape}, but an adjacency matrix is square")
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    if zeros := int((matrix.data == 0).sum()):
        warn(f"the matrix stores {zeros} zeros, which are taken for no edge")
        matrix.eliminate_zeros()
    entries = matrix.tocoo()
    return _from_entries(range(matrix.shape[0]), entries.row, entries.col, entries.data)


def refuse_if_matrix_or_edges(rows: Sequence[Sequence[Any]]) -> None:
    """Three rows of three numbers with a diagonal of zeros read well both ways."""
    if len(rows) == 3 and all(len(row) == 3 and row[place] == 0 for place, row in enumerate(rows)):
        raise ReadError(
            "3 rows of 3 could be an adjacency matrix or weighted edges; pass a sparse matrix, or a list of tuples"
        )


def from_array(array: Any) -> Edges:
    import numpy

    if numpy.ma.is_masked(array):
        raise ReadError("the array has masked entries; drop or fill them")
    array = numpy.asarray(array)
    if array.ndim == 1:
        return from_rows(array.tolist())
    if array.ndim == 2 and (array.shape[0] == array.shape[1] > 3 or array.dtype == bool and len(array) == len(array.T)):
        return _from_dense(range(len(array)), array)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        advice = "; for an edge a column, pass its .T" if array.shape[:1] == (2,) else ""
        raise ReadError(f"the array has the shape {array.shape}, but edges take 2 columns, or 3 with weights{advice}")
    refuse_if_matrix_or_edges(array)
    return _from_ends(array[:, :2], {"weight": array[:, 2]} if array.shape[1] == 3 else {})


def _choose_ends(names: list[Any]) -> list[Any]:
    by_lower_case = {str(name).lower(): name for name in names}
    for pair in _NAMES_OF_ENDS:
        if all(name in by_lower_case for name in pair):
            return [by_lower_case[name] for name in pair]
    if len(names) > 2:
        warn(f"the columns {names[0]!r} and {names[1]!r} are read as the ends of the edges; columns= changes that")
    return names[:2]


def from_frame(frame: Any, columns: Sequence[Any] | None) -> Edges:
    import numpy

    names = list(frame.columns)
    if columns is None and len(frame) == len(names) and list(frame.index) == names:
        is_numbered = names == list(range(len(names)))
        return from_array(frame.to_numpy()) if is_numbered else _from_dense(names, frame.to_numpy())
    ends = _choose_ends(names) if columns is None else list(columns)
    if len(ends) != 2 or any(names.count(end) != 1 for end in ends):
        raise ReadError(f"the ends of the edges need two columns, not {ends}; the frame has {names}")
    for end in ends:
        if (gaps := frame[end].isna()).any():
            raise ReadError(f"row {gaps.idxmax()!r} has no node in the column {end!r}; drop such rows")
    tails, heads = (frame[end].to_numpy() for end in ends)
    if tails.dtype != heads.dtype or tails.dtype.kind not in "iuf":
        # A common type would round large integers, or make numbers of dates.
        tails, heads = (frame[end].astype(object).to_numpy() for end in ends)
    attributes = {str(name): values.to_numpy() for name, values in frame.items() if name not in ends}
    edges = _from_ends(numpy.column_stack((tails, heads)), attributes)
    has_numbers = [
        (name, values) for name, values in edges.attributes if numpy.isfinite(numpy.frombuffer(values)).any()
    ]
    return replace(edges, attributes=has_numbers)
