"""What a Python program does in the place of the command, whose words are its arguments."""

import sys
from pathlib import Path
from typing import Any

import phonetree

# The exit status for what the package does not offer.
UNAVAILABLE = 3


def keywords(flags: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for flag, value in zip(flags, [*flags[1:], "--"], strict=False):
        if flag in ("--targets", "--traffic"):
            found[flag[2:]] = Path(value)
        elif flag.startswith("--"):
            found[flag[2:].replace("-", "_")] = value.startswith("--") or (int(value) if value.isdecimal() else value)
    return found


def main(command: str, file: str, *rest: str) -> None:
    given = keywords(list(rest))
    if command == "solve":
        phonetree.solve(file, output="output", **given)
    elif command == "check":
        phonetree.check(file, rest[0])
    elif command == "assign":
        phonetree.assign(file)
    elif command == "generate" and not given:
        phonetree.generate(file, *map(float, rest))
    elif command == "times":
        del given["format"]
        try:
            network = phonetree.read(file)
        except phonetree.ReadError:
            # It holds many graphs.
            sys.exit(UNAVAILABLE)
        phonetree.times(network, output="output", **given)
    else:
        sys.exit(UNAVAILABLE)


if __name__ == "__main__":
    main(*sys.argv[1:])
