"""The broadcast time from every source."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _files, _native
from ._inputs import Reading, read_with
from ._progress import Progress, reporter, tidy
from ._question import Question, Search
from ._recipes import FilePath, Node, Time

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Bounds(NamedTuple):
    """No schedule is shorter than `lower_bound`, and one takes `time`, in rounds or in the links' unit."""

    lower_bound: float
    time: float

    @property
    def rounds(self) -> float:
        """Another name for `time`."""
        return self.time

    @property
    def optimal(self) -> bool:
        """Whether the two meet."""
        return self.lower_bound == self.time

    def __str__(self) -> str:
        return str(self.time) if self.optimal else f"{self.lower_bound}..{self.time}"


class Times(Mapping[Node, Bounds]):
    """The `Bounds` from each node that can reach all targets.

    Attributes:
        best: The time from the best source.
        worst: The time from the worst source, which is the graph's broadcast time.
        best_sources: The nodes with the shortest known schedule.
    """

    def __init__(self, nodes: list[Node], bounds: list[Bounds], places: list[int]) -> None:
        """Each of the `nodes` has the place of its own among the `bounds`."""
        self._nodes, self._bounds, self._places = nodes, bounds, places
        lower_bounds, lengths = zip(*bounds, strict=True)
        self.best: Bounds = Bounds(min(lower_bounds), min(lengths))
        self.worst: Bounds = Bounds(max(lower_bounds), max(lengths))
        is_best = [length == self.best.time for length in lengths]
        self.best_sources: list[Node] = list(compress(nodes, map(is_best.__getitem__, places)))

    @cached_property
    def _rows(self) -> dict[Node, Bounds]:
        return dict(zip(self._nodes, map(self._bounds.__getitem__, self._places), strict=True))

    def __getitem__(self, node: Node) -> Bounds:
        return self._rows[node]

    def __iter__(self) -> Iterator[Node]:
        return iter(self._nodes)

    def __len__(self) -> int:
        return len(self._nodes)

    def __repr__(self) -> str:
        best = f"best {self.best} from {self.best_sources[0]!r}"
        return f"<phonetree.Times of {len(self)} sources: {best}, worst {self.worst}>"


def times(
    graph: Any,
    *,
    target: Node | None = None,
    targets: Iterable[Node] | FilePath | None = None,
    model: str | None = None,
    calls: int | None = None,
    busy: Time | None = None,
    delay: Time | None = None,
    delay_by_distance: float | None = None,
    logp: Sequence[Time] | None = None,
    tick: Time | None = None,
    unit: str | None = None,
    samples: str | None = None,
    skip_unmeasured: bool = False,
    keep_zeros: bool = False,
    directed: bool | None = None,
    undirected: bool = False,
    reachable_only: bool = False,
    output: FilePath | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | Callable[[Progress], object] = False,
    **reading: Unpack[Reading],
) -> Times:
    """Bounds the broadcast time from every node, in the telephone or the postal model.

    The arguments are those of `solve`. Progress is that of the best source. `output` names a JSON file for the times
    and their proof, which `check` verifies.

    >>> times([("a", "b"), ("b", "c"), ("c", "d")]).best_sources
    ['b', 'c']
    """
    _files.check_output(output, [graph, targets])
    network = read_with("times", graph, reading)
    question = Question(
        model,
        busy,
        delay,
        delay_by_distance,
        logp,
        tick,
        unit,
        samples,
        skip_unmeasured,
        keep_zeros,
        directed,
        undirected,
        reachable_only,
        calls=calls,
    )
    question.aim_at(network, target, targets)
    with reporter(progress, time_limit) as report:
        search = Search(time_limit, seed, threads, report)
        (ids, distinct, places), blocks = _native.times(network._native, question, search, output is not None)
    if output is not None and blocks is not None:
        _files.save(Path(output).expanduser(), blocks)
    bounds = [Bounds(tidy(lower_bound), tidy(time)) for lower_bound, time in distinct]
    return Times(network._nodes_of(ids), bounds, places)
