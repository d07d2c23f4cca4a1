"""Checks phonetree against NetworkX and Graphviz. Usage: interop.py PHONETREE"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
from scipy.io import mmread

BINARY = sys.argv[1]


def phonetree(*arguments, given=None, statuses=(0,)):
    run = subprocess.run([BINARY, *map(str, arguments)], input=given, capture_output=True)
    assert run.returncode in statuses, run.stderr
    return run.stdout


def edges_of(graph):
    return {frozenset(map(int, edge)) for edge in graph.edges}


def networkx_reads_generated_graphs(folder):
    readers = {
        "edges": nx.read_edgelist,
        "graphml": nx.read_graphml,
        "gml": nx.read_gml,
        "g6": nx.read_graph6,
        "s6": nx.read_sparse6,
        "json": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
        "mtx": lambda path: nx.from_scipy_sparse_array(mmread(path)),
    }
    for family, expected in [(("wheel", 70), nx.wheel_graph(70)), (("path", 4), nx.path_graph(4))]:
        for extension, read in readers.items():
            path = folder / f"graph.{extension}"
            phonetree("generate", *family, "-o", path)
            graph = read(path)
            assert (len(graph), edges_of(graph)) == (len(expected), edges_of(expected)), extension


def files_from_networkx_are_read(folder):
    graph = nx.karate_club_graph()
    writers = {
        "edges": nx.write_edgelist,
        "graphml": nx.write_graphml,
        "gml": nx.write_gml,
        "g6": nx.write_graph6,
        "s6": nx.write_sparse6,
        "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
    }
    for extension, write in writers.items():
        path = folder / f"karate.{extension}"
        write(graph, path)
        assert b"34 vertices, 78 edges" in phonetree("solve", "-", given=path.read_bytes()), extension


def tree_times_agree(_folder):
    for seed in range(30):
        tree = nx.random_labeled_tree(3 + 4 * seed, seed=seed)
        times = json.loads(phonetree("times", "-", "--format", "json", given=nx.to_sparse6_bytes(tree)))
        best, centers = nx.tree_broadcast_center(tree)
        assert (times["best"]["rounds"], set(map(int, times["best_sources"]))) == (best, centers), seed
        assert [row["rounds"] for row in times["times"]] == [nx.tree_broadcast_time(tree, v) for v in sorted(tree)]
        assert times["worst"]["rounds"] == nx.tree_broadcast_time(tree)


def planarity_agrees(_folder):
    sparse = [nx.gnm_random_graph(n, n + extra, seed=extra) for n in range(8, 48) for extra in range(2, 16)]
    graphs = [nx.convert_node_labels_to_integers(g.subgraph(max(nx.connected_components(g), key=len))) for g in sparse]
    given = b"".join(nx.to_sparse6_bytes(graph, header=False) for graph in graphs)
    lines = phonetree("solve", "-", "--algorithm", "planar", given=given, statuses=(2,)).splitlines()
    assert [not line.startswith(b"error") for line in lines] == [nx.is_planar(graph) for graph in graphs]
    assert all(b"not planar" in line for line in lines if line.startswith(b"error"))


def graphviz_shows_names_as_text(_folder):
    names = ["</script>", 'a"b', "x\\", "&amp;", "\\N", "node"]
    network = json.dumps(nx.node_link_data(nx.path_graph(names), edges="links")).encode()
    dot = phonetree("solve", "-", "--format", "dot", given=network)
    picture = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True).stdout
    assert set(names) <= {text.text for text in ElementTree.fromstring(picture).iterfind(".//{*}text")}


CHECKS = [
    networkx_reads_generated_graphs,
    files_from_networkx_are_read,
    tree_times_agree,
    planarity_agrees,
    graphviz_shows_names_as_text,
]

with tempfile.TemporaryDirectory() as scratch:
    for check in CHECKS:
        check(Path(scratch))
print(f"interop: {len(CHECKS)} passed, 0 failed")
