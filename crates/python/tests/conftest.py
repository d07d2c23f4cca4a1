import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def repository():
    return Path(__file__).parents[3]


@pytest.fixture
def command():
    """Runs the command that the wheel installed."""

    def run(*words):
        program = Path(sys.executable).with_name("phonetree")
        return subprocess.run([program, *map(str, words)], capture_output=True, text=True)

    return run
