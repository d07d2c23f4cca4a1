"""Progress, as a callback or a bar."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

# A search that ends sooner shows no bar, which would only flicker.
_QUIET_SECONDS = 0.3
_BAR_WIDTH = 20


class Progress(NamedTuple):
    """The state of a search: the best time so far and the bound, in rounds or in the links' unit, and its seconds."""

    time: float
    lower_bound: float
    elapsed: float

    @property
    def rounds(self) -> float:
        """Another name for `time`."""
        return self.time


def tidy(time: float) -> float:
    """Whole times as integers, so that they print and index as rounds do."""
    return int(time) if time.is_integer() else time


class _Bar:
    """One line on standard error, which fills as the time limit is used up, or without one as the gap closes."""

    def __init__(self, time_limit: float | None) -> None:
        self._time_limit = time_limit
        self._first_gap: float | None = None
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        gap = progress.time - progress.lower_bound
        self._first_gap = self._first_gap or gap
        if progress.elapsed < _QUIET_SECONDS:
            return
        share = progress.elapsed / self._time_limit if self._time_limit else 1 - gap / (self._first_gap or 1)
        bar = "#" * round(min(share, 1) * _BAR_WIDTH)
        self.show(f"[{bar:{_BAR_WIDTH}}] best {progress.time}, bound {progress.lower_bound}, {progress.elapsed:.1f} s")

    def show(self, line: str) -> None:
        if line or self._width:
            print(f"\r{line:{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


@contextmanager
def reporter(
    progress: bool | Callable[[Progress], object], time_limit: float | None
) -> Iterator[Callable[[float, float, float], object] | None]:
    """What the native module calls, for the `progress` that a user gave."""
    bar = _Bar(time_limit)
    observer = progress if callable(progress) else bar

    def report(time: float, lower_bound: float, elapsed: float) -> None:
        observer(Progress(tidy(time), tidy(lower_bound), elapsed))

    try:
        yield report if progress else None
    finally:
        bar.show("")
