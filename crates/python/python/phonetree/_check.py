"""Verifies a schedule and its claims."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from . import _native
from ._answer import Answer
from ._errors import ArgumentError
from ._files import save_proofs
from ._inputs import Reading, read_with
from ._progress import tidy
from ._question import directions
from ._recipes import FilePath, Node

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Settings:
    name: str
    time_limit: float
    directed: bool
    undirected: bool
    reachable_only: bool
    dimacs: bool
    lrat: bool


@dataclass(frozen=True)
class Verdict:
    """What `check` found of a valid schedule. Times are in rounds, or in the unit of the links' times."""

    model: str
    task: str
    sources: list[Node]
    time: float
    lower_bound: float | None
    """None if the schedule claims none."""
    certificate: str | None
    verified: bool
    """False only if the bound has no proof, and none was found in time."""
    optimal: bool
    _text: str = field(repr=False)

    @property
    def valid(self) -> bool:
        """Always true, since `check` raises otherwise."""
        return True

    @property
    def rounds(self) -> float:
        """Another name for `time`."""
        return self.time

    def __str__(self) -> str:
        return self._text


def check(
    graph: Any,
    schedule: Answer | FilePath | Mapping[str, Any],
    *,
    strict: bool = False,
    time_limit: float = 10,
    directed: bool | None = None,
    undirected: bool = False,
    reachable_only: bool = False,
    dimacs: FilePath | None = None,
    lrat: FilePath | None = None,
    **reading: Unpack[Reading],
) -> Verdict:
    """Verifies a schedule and the proof of its bound against the graph.

    Args:
        graph: Anything that `read` takes. Its keyword arguments may be given here too.
        schedule: An answer, the path of a schedule file, or that file's JSON as a dict or as `render` gives it.
        strict: Whether a bound that could not be verified raises `UnverifiedError`.
        time_limit: Seconds to search again for a bound that has no proof.
        directed: Whether a schedule that was solved without the graph's directions is wrong.
        undirected, reachable_only, dimacs, lrat: As in `solve`.

    Raises:
        InvalidScheduleError: With the first thing that is wrong.
    """
    name = "the schedule"
    file: BinaryIO
    if isinstance(schedule, Answer):
        file = BytesIO(schedule._bytes("json"))
    elif isinstance(schedule, Mapping):
        file = BytesIO(json.dumps(dict(schedule)).encode())
    elif isinstance(schedule, str) and schedule.startswith("{") and "\n" in schedule:
        file = BytesIO(schedule.encode())
    elif isinstance(schedule, str | os.PathLike):
        name = os.fspath(schedule)
        file = Path(schedule).expanduser().open("rb")
    else:
        cure = "pass the graph first, then an answer, a path or a dict"
        raise ArgumentError(f"the schedule is a {type(schedule).__name__}; {cure}")
    with file:
        saved = _native.SavedSchedule(file)
    network = read_with("check", graph, reading, *saved.reading())
    settings = Settings(
        name, time_limit, *directions(directed, undirected), reachable_only, dimacs is not None, lrat is not None
    )
    finding = _native.check(network._native, saved, settings)
    save_proofs(finding.proof_files(), dimacs, lrat)
    if strict:
        finding.require_verified()

    fields = json.loads(finding.json())
    time, lower_bound = finding.times()
    return Verdict(
        model=fields["model"],
        task=fields["task"],
        sources=network._nodes_of(fields["sources"]),
        time=tidy(time),
        lower_bound=None if lower_bound is None else tidy(lower_bound),
        certificate=fields["certificate"],
        verified=fields["verified"],
        optimal=fields["optimal"],
        _text=finding.text(),
    )
