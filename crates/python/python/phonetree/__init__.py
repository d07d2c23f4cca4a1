"""Minimum-time broadcast: who should call whom, and when, so that everyone knows a message soonest?

>>> import phonetree
>>> answer = phonetree.solve([("Oslo", "Bergen"), ("Bergen", "Molde")], source="Oslo")
>>> answer.rounds, answer.optimal
(2, True)
"""

from ._answer import Answer, Call, Collective
from ._assign import Assignment, Turn, assign
from ._check import Verdict, check
from ._errors import (
    ArgumentError,
    Error,
    InvalidScheduleError,
    LinkTimeError,
    NotApplicableError,
    Note,
    ReadError,
    UnknownNodeError,
    UnreachableError,
    UnverifiedError,
)
from ._inputs import read
from ._native import __version__
from ._network import Network, generate
from ._progress import Progress
from ._solve import solve
from ._times import Bounds, Times, times

__all__ = [
    "Answer",
    "ArgumentError",
    "Assignment",
    "Bounds",
    "Call",
    "Collective",
    "Error",
    "InvalidScheduleError",
    "LinkTimeError",
    "Network",
    "NotApplicableError",
    "Note",
    "Progress",
    "ReadError",
    "Times",
    "Turn",
    "UnknownNodeError",
    "UnreachableError",
    "UnverifiedError",
    "Verdict",
    "__version__",
    "assign",
    "check",
    "generate",
    "read",
    "solve",
    "times",
]

# Tracebacks and pickles then name each class as its users do.
for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _public.__module__ = __name__
