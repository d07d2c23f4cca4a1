"""What a network is built from, and pickled as."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TypeAlias

Node: TypeAlias = Hashable
FilePath: TypeAlias = str | os.PathLike[str]
# A number, a duration, or text such as "5us".
Time: TypeAlias = float | timedelta | str
Point: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class File:
    """A file's bytes, with the options to read them."""

    content: bytes
    name: str
    input_format: str | None = None
    header: bool | None = None
    separator: str | None = None
    columns: tuple[str, str] | None = None
    sheet: str | None = None
    table: str | None = None
    decimal: str | None = None
    # Which of several tables is meant: that for "calls", for a "fabric", or for a fabric's "bandwidths".
    purpose: str = "calls"
    # The rules to read by. Only an older schedule file needs others.
    edition: int = 2
    encoding: str | None = None


@dataclass(frozen=True)
class Family:
    """The arguments of `generate`."""

    name: str
    parameters: Sequence[float]
    seed: int
    is_shuffled: bool
    wants_names: bool


@dataclass(frozen=True)
class Attribute:
    """What the edges have under one name."""

    name: str
    # A 64-bit float an edge, and NaN where it has none.
    numbers: bytes
    # What some edges have instead, such as "5 ms" or "timeout", by their places.
    texts: list[tuple[int, str]] = field(default_factory=list)
    # Whether the numbers come from durations.
    is_in_seconds: bool = False


@dataclass(frozen=True)
class Edges:
    """A graph from memory."""

    # Two 64-bit integers an edge: places in `nodes`, or without those the nodes themselves.
    ends: bytes
    nodes: Sequence[Node] | None
    # None for a plain list of edges, which does not say.
    is_directed: bool | None
    attributes: list[Attribute] = field(default_factory=list)
    # For every node, with y growing downward.
    positions: list[Point] | None = None
    # Longitudes and latitudes.
    coordinates: list[Point | None] = field(default_factory=list)
    # The nodes by their indices, in a library that has both.
    by_index: dict[int, Node] = field(default_factory=dict)
    # Whether all edges weigh 1, which is not worth a warning when it is ignored.
    has_unit_weights: bool = False
    # The places of the edges that hold for the way back too, though the graph is directed, as 64-bit integers.
    open_places: bytes = b""
