"""Runs the command on a pseudo-terminal, and reads the screen. Usage: python terminal.py PHONETREE"""

import os
import pty
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pyte

BINARY = os.path.abspath(sys.argv[1])
PROMISE = "Ctrl-C keeps the best"


def run(words, interrupts=False):
    """The lines that stay on the screen, and all that was sent to it. It presses Ctrl-C once progress shows."""
    child, terminal = pty.fork()
    if child == 0:
        os.execve(BINARY, [BINARY, *words.split()], {**os.environ, "TERM": "xterm"})
    sent = b""
    while True:
        try:
            sent += os.read(terminal, 65536)
        except OSError:
            break
        if interrupts and PROMISE.encode() in sent:
            os.write(terminal, b"\x03")
            interrupts = False
    assert os.waitpid(child, 0)[1] == 0, sent
    screen = pyte.Screen(200, 200)
    pyte.ByteStream(screen).feed(sent)
    return [line.rstrip() for line in screen.display if line.strip()], sent.decode()


def assert_no_spinner(lines):
    assert not any(PROMISE in line or any("\u2800" <= c <= "\u28ff" for c in line) for line in lines), lines


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    run("generate cycle 9 -o easy.txt")
    run("generate butterfly 8 -o hard.txt")
    Path("names.csv").write_text("from,to\na\x1b[2Jb,c\u202ed\nc\u202ed,e\x9bf\n")

    for words, first in [("solve easy.txt", "5 rounds"), ("compare easy.txt", "algorithm"), ("times easy.txt", "best")]:
        lines, _ = run(words)
        assert lines[0].startswith(first), lines
        assert_no_spinner(lines)

    for subcommand, expected in [("solve", "round  1:"), ("compare", "sqrt "), ("times", "worst:")]:
        lines, _ = run(f"{subcommand} hard.txt --time-limit 600", interrupts=True)
        assert any(line.startswith(expected) for line in lines) and any("interrupted" in line for line in lines), lines
        assert_no_spinner(lines)

    # This first pass has no schedule to give for many seconds. The note on its loop shows that it is about to begin.
    run("generate torus 70 70 -o large.txt")
    with open("large.txt", "a") as file:
        file.write("1 1\n")
    words = "solve large.txt --model message-passing --task gossip -o gathered.json"
    with subprocess.Popen([BINARY, *words.split()], stderr=subprocess.PIPE, text=True) as child:
        assert "loop" in child.stderr.readline()
        child.send_signal(signal.SIGINT)
        assert child.wait() == 130 and not any("gathered" in name or "phonetree" in name for name in os.listdir())

    for form in ["text", "csv", "json", "dot"]:
        _, sent = run(f"solve names.csv --format {form}")
        assert "[2Jb" in sent and not set(sent) & set("\x1b\x9b\u202e"), sent

print("terminal: passed")
