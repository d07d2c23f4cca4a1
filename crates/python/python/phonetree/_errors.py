"""Exceptions and warnings."""

import inspect
import warnings


class Error(Exception):
    """The base of all errors of this package."""


class ArgumentError(Error, ValueError):
    """An argument makes no sense, contradicts another, or is past a limit."""


class ReadError(Error, ValueError):
    """A file, array or frame cannot be read in just one way."""


class UnknownNodeError(Error, LookupError, ValueError):
    """The graph has no such node, or several with that label."""


class UnreachableError(Error, ValueError):
    """No path leads from the sources to a node that must be informed."""


class LinkTimeError(Error, ValueError):
    """A link's time is missing, negative, or too many ticks."""


class NotApplicableError(Error, ValueError):
    """The algorithm is not for this graph, model or task."""


class InvalidScheduleError(Error, ValueError):
    """A schedule breaks a rule, or one of its claims is wrong."""


class UnverifiedError(Error):
    """A strict check found no proof for the lower bound."""


class Note(UserWarning):
    """Something was ignored, guessed, rounded or cut short."""


def warn(note: str) -> None:
    """Warns at the line that called into this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back
    warnings.warn(note, Note, stacklevel=level)
