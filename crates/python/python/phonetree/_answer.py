"""What `solve` returns."""

from __future__ import annotations

import html
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from . import _files, _native
from ._network import Network
from ._progress import tidy
from ._recipes import FilePath, Node

_PAGE_HEIGHT_PX = 760


class CollectiveSummary(TypedDict):
    ranks: list[str]
    size: int
    chunks: int
    algorithm_bandwidth: float | None
    bus_bandwidth: float | None
    bound_for_any_chunks: float
    limiting_links: list[list[str]]


class Summary(TypedDict):
    model: str
    task: str
    algorithm: str
    messages: int
    sources: list[str]
    targets: list[str] | None
    time: float
    lower_bound: float
    optimal: bool
    tick: float | None
    unit: str | None
    certificate: str
    guarantee: int | None
    collective: CollectiveSummary | None


@dataclass(frozen=True)
class Collective:
    """What an answer of the all-port model says beside its time and its bound."""

    ranks: list[Node]
    """The nodes that take part, in their order."""
    size: int
    chunks: int
    """The number that the schedule and its bound are for. Without a root, each rank has so many."""
    algorithm_bandwidth: float | None
    """The size over the time, in GB/s. None if the times have no unit."""
    bus_bandwidth: float | None
    """That scaled as nccl-tests does for its `busbw`."""
    bound_for_any_chunks: float
    """No schedule is shorter than this, however many chunks it has."""
    limiting_links: list[tuple[Node, Node]]
    """The links behind that bound."""

    @staticmethod
    def _of(network: Network, summary: CollectiveSummary) -> Collective:
        links = map(network._nodes_of, summary["limiting_links"])
        return Collective(
            ranks=network._nodes_of(summary["ranks"]),
            size=summary["size"],
            chunks=summary["chunks"],
            algorithm_bandwidth=summary["algorithm_bandwidth"],
            bus_bandwidth=summary["bus_bandwidth"],
            bound_for_any_chunks=summary["bound_for_any_chunks"],
            limiting_links=[(tail, head) for tail, head in links],
        )


class Call(NamedTuple):
    """One call. A call of round r starts at r - 1 and arrives at r."""

    caller: Node
    callee: Node
    via: tuple[Node, ...]
    """The nodes that a long call passes through, or the switches."""
    message: Node | None
    """The number of the piece or chunk, from 0; in message-passing gossip, the node whose message it is; or None."""
    start: float
    arrival: float


class Answer:
    """A schedule that has passed the validator, and a bound on how much shorter any could be.

    Attributes:
        time: The schedule's length, in rounds or in the unit of the links' times.
        lower_bound: No schedule is shorter than this.
        optimal: Whether the two meet.
        certificate: The kind of proof behind the bound.
        guarantee: The rounds that a theorem promises for this algorithm, or None.
        tick: In the postal and all-port models, the time that all others are multiples of.
        unit: That of all times, such as "ms", if the graph or the question states one.
        collective: In the all-port model: the ranks, the chunks, the bandwidth, and the links that limit it.
        model, task, algorithm, messages, sources, targets: The question. `targets` is None for all.
    """

    def __init__(self, network: Network, native: _native.Answer) -> None:
        self._network = network
        self._native = native
        summary = native.summary()
        self.time: float = tidy(summary["time"])
        self.lower_bound: float = tidy(summary["lower_bound"])
        self.optimal: bool = summary["optimal"]
        self.certificate: str = summary["certificate"]
        self.guarantee: int | None = summary["guarantee"]
        self.tick: float | None = summary["tick"]
        self.unit: str | None = summary["unit"]
        self.model: str = summary["model"]
        self.task: str = summary["task"]
        self.algorithm: str = summary["algorithm"]
        self.messages: int = summary["messages"]
        self.sources: list[Node] = [] if self.task == "gossip" else network._nodes_of(summary["sources"])
        targets = summary["targets"]
        self.targets: list[Node] | None = None if targets is None else network._nodes_of(targets)
        collective = summary["collective"]
        self.collective: Collective | None = None if collective is None else Collective._of(network, collective)

    @property
    def rounds(self) -> int:
        """The schedule's length. The postal and all-port models have only `time`."""
        if self.tick is not None:
            raise AttributeError(f"the {self.model} model has no rounds; use answer.time")
        return int(self.time)

    @property
    def reason(self) -> str:
        """The argument for the lower bound, in a few words."""
        return self._native.reason()

    @cached_property
    def calls(self) -> list[Call]:
        """All calls, by their start."""
        nodes = self._nodes
        calls = []
        for caller, callee, via, piece, origin, start, arrival in self._native.calls():
            message = piece if origin is None else nodes[origin]
            relays = tuple(nodes[relay] for relay in via)
            calls.append(Call(nodes[caller], nodes[callee], relays, message, tidy(start), tidy(arrival)))
        return sorted(calls, key=lambda call: call.start)

    @cached_property
    def schedule(self) -> list[list[Call]]:
        """The calls of each round; with link times, of each moment at which some start."""
        by_start = {start: list(calls) for start, calls in groupby(self.calls, key=lambda call: call.start)}
        if self.tick is not None:
            return list(by_start.values())
        return [by_start.get(start, []) for start in range(self.rounds)]

    def to_networkx(self) -> Any:
        """The calls as a `DiGraph`, or as a `MultiDiGraph` for gossip, pieces and chunks.

        Each edge has `start` and `arrival`, and where they apply `round`, `via` and `message`.
        """
        import networkx

        graph = networkx.MultiDiGraph() if self.task == "gossip" or self.messages > 1 else networkx.DiGraph()
        graph.add_nodes_from(self._nodes if self.targets is None else self.sources)
        for call in self.calls:
            data: dict[str, Any] = {"start": call.start, "arrival": call.arrival}
            if self.tick is None:
                data["round"] = call.arrival
            if call.via:
                data["via"] = call.via
            if call.message is not None:
                data["message"] = call.message
            graph.add_edge(call.caller, call.callee, **data)
        return graph

    def render(self, format: str = "text") -> str:
        """The answer in one of the command's output formats."""
        return self._bytes(format).decode()

    def _bytes(self, format: str) -> bytes:
        return b"".join(self._native.render(format, self._network._title, False))

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Writes the answer in the format of the path's extension. `check` reads the one that ends in `.json`."""
        path = Path(path).expanduser()
        _files.save(path, self._native.render(_native.format_for(str(path), format), self._network._title, False))

    @cached_property
    def _nodes(self) -> list[Node]:
        """All nodes, but for those that `reachable_only` left out."""
        return self._network._nodes_of(self._native.ids())

    def __repr__(self) -> str:
        return f"<phonetree.Answer: {self.model} {self.task}, {self._native.verdict()}>"

    def __str__(self) -> str:
        return b"".join(self._native.render("text", "", True)).decode().rstrip()

    def _repr_html_(self) -> str:
        page = html.escape(self.render("html"))
        style = f"width: 100%; height: {_PAGE_HEIGHT_PX}px; border: 0"
        return f'<iframe sandbox="allow-scripts" title="The schedule" style="{style}" srcdoc="{page}"></iframe>'

    def __reduce__(self) -> tuple[Any, ...]:
        part = self._native.summary()["sources"] + self._native.ids()[:1]
        return Answer._restore, (self._network, self._bytes("json"), part)

    @staticmethod
    def _restore(network: Network, file: bytes, part: list[str]) -> Answer:
        return Answer(network, _native.Answer.restore(network._native, file, part))
