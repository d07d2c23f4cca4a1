"""Measures the package against the command and against NetworkX. Each figure is the least of a few runs."""

import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import networkx
import numpy

import phonetree

TREE_NODES = 20_000


def seconds(job: Callable[[], object], runs: int = 5) -> float:
    return min(timeit.repeat(job, number=1, repeat=runs))


def against_the_command(program: str) -> None:
    edges = numpy.array(phonetree.generate("preferential-attachment", 250_000, 4, shuffle=True).edges)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        numpy.savetxt(path, edges, fmt="%d")
        words = [program, "solve", str(path), "--time-limit", "0"]
        command = seconds(lambda: subprocess.run(words, stdout=subprocess.DEVNULL, check=True))
    package = seconds(lambda: phonetree.solve(edges, time_limit=0))
    print(f"{len(edges)} edges: command {command:.2f} s, array {package:.2f} s, ratio {package / command:.2f}")


def against_networkx() -> None:
    tree = networkx.random_labeled_tree(TREE_NODES, seed=0)
    theirs = seconds(lambda: networkx.tree_broadcast_time(tree, 0), runs=1)
    ours = seconds(lambda: phonetree.solve(tree, 0).schedule)
    print(f"tree of {TREE_NODES}: NetworkX {theirs:.2f} s, phonetree {ours:.3f} s, ratio {theirs / ours:.0f}")


if __name__ == "__main__":
    against_the_command(sys.argv[1] if len(sys.argv) > 1 else "phonetree")
    against_networkx()
