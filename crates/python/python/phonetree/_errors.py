"""Exceptions and warnings."""

import inspect
import re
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


_SWITCHES = {
    "--directed": "directed=True",
    "--header": "header=True",
    "--no-header": "header=False",
    "--reachable-only": "reachable_only=True",
}
_FLAGS_WITH_VALUES = (
    "algorithm|busy|cliques|columns|delay-by-distance|delay|dimacs|fan-out|format|input-format|logp|lrat|messages|"
    "model|separator|sheet|source|targets?|tick|time-limit"
)
# What stands in backticks or brackets is the user's own text.
_QUOTE_OR_FLAG = re.compile(
    rf"`[^`]*`|\([^()]*\)|--(model|algorithm|input-format) ([a-z]+)\b|"
    rf"--(?:{_FLAGS_WITH_VALUES})\b|{'|'.join(_SWITCHES)}"
)


def _in_keywords(message: str) -> str:
    """Turns the command's flags into keyword arguments."""

    def keyword(match: re.Match[str]) -> str:
        if not match[0].startswith("--"):
            return match[0]
        if match[1]:
            return f'{match[1].replace("-", "_")}="{match[2]}"'
        return _SWITCHES.get(match[0]) or match[0][2:].replace("-", "_") + "="

    return _QUOTE_OR_FLAG.sub(keyword, message)


def exception(class_name: str, message: str) -> Error:
    """For the native module, which words its messages for the command."""
    error: Error = globals()[class_name](_in_keywords(message))
    return error


def warn(note: str) -> None:
    """Warns at the line that called into this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back
    warnings.warn(_in_keywords(note), Note, stacklevel=level)
