"""Minimum weight cover: which server calls which customer, and when."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from . import _native
from ._errors import ReadError
from ._recipes import FilePath, Node
from ._values import is_from, number

_COLUMNS = ["server", "customer", "weight"]
_MAX_WEIGHT = 2**62


class Turn(NamedTuple):
    """A server calls a customer in `round`, who is `done` after `weight` more."""

    server: Node
    customer: Node
    round: int
    weight: int
    done: int


@dataclass(frozen=True)
class Assignment:
    """The optimal calls, by server. `weight` is the round in which the last customer is done."""

    weight: int
    calls: list[Turn]

    def __repr__(self) -> str:
        return f"<phonetree.Assignment: weight {self.weight}, {len(self.calls)} calls>"


def _rows(offers: Any) -> Iterable[Any]:
    rows: Iterable[Any] = offers
    if is_from("pandas", "DataFrame", offers):
        named = [name for name in _COLUMNS if name in offers]
        rows = (offers[named] if named[:2] == _COLUMNS[:2] else offers).itertuples(index=False, name=None)
    elif is_from("numpy", "ndarray", offers):
        rows = offers.tolist()
    return rows


def _offer(place: int, row: Any) -> tuple[Node, Node, int]:
    if type(row) in (tuple, list) and len(row) == 3 and type(row[2]) is int and 0 <= row[2] <= _MAX_WEIGHT:
        return row[0], row[1], row[2]
    fields = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else ()
    weight = fields[2] if len(fields) == 3 else 0
    if len(fields) not in (2, 3) or number(weight) is None or weight != int(weight) or not 0 <= weight <= _MAX_WEIGHT:
        raise ReadError(f"offer {place} is {row!r}; give a server, a customer, and a whole weight from 0 to 2^62")
    return fields[0], fields[1], int(weight)


def assign(offers: Iterable[Any] | FilePath, *, encoding: str | None = None) -> Assignment:
    """Assigns customers to servers so that the last is done soonest. A server calls one customer a round.

    Args:
        offers: Rows of server, customer and weight, in an iterable, a frame or a file. A missing weight is 0.
        encoding: As in `read`.

    >>> assign([("s", "a", 5), ("s", "b", 5), ("t", "b", 5)]).weight
    6
    """
    if isinstance(offers, str | os.PathLike):
        return _named(*_native.assign_file(Path(offers).expanduser().read_bytes(), os.fspath(offers), encoding))
    server_places: dict[Node, int] = {}
    customer_places: dict[Node, int] = {}
    numbered = []
    for place, row in enumerate(_rows(offers)):
        server, customer, weight = _offer(place, row)
        server_place = server_places.setdefault(server, len(server_places))
        numbered.append((server_place, customer_places.setdefault(customer, len(customer_places)), weight))
    return _named(list(server_places), list(customer_places), _native.assign(len(customer_places), numbered))


def _named(servers: Sequence[Node], customers: Sequence[Node], columns: list[list[int]]) -> Assignment:
    """Each column is a field of a `Turn`. The first two hold places among the `servers` and the `customers`."""
    own_servers, own_customers, *numbers = columns
    rows = zip(map(servers.__getitem__, own_servers), map(customers.__getitem__, own_customers), *numbers, strict=True)
    return Assignment(max(numbers[-1], default=0), list(map(partial(tuple.__new__, Turn), rows)))
