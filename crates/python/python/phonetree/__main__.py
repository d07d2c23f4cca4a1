"""The `phonetree` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would run only after the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run(["phonetree", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
