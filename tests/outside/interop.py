"""Checks phonetree against NetworkX, pandas and Graphviz. Usage: interop.py PHONETREE"""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
from scipy.io import mmread

BINARY = sys.argv[1]


def phonetree(*arguments, given=None, statuses=(0,)):
    run = subprocess.run([BINARY, *map(str, arguments)], input=given, capture_output=True, check=False)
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
        "gexf": nx.read_gexf,
        "adjlist": nx.read_adjlist,
        "matrix": lambda path: nx.from_numpy_array(np.loadtxt(path)),
        "paj": lambda path: nx.relabel_nodes(nx.Graph(nx.read_pajek(path)), lambda name: int(name) - 1),
        "xlsx": lambda path: nx.from_pandas_edgelist(pd.read_excel(path)),
    }
    for family, expected in [(("wheel", 70), nx.wheel_graph(70)), (("path", 4), nx.path_graph(4))]:
        for extension, read in readers.items():
            path = folder / f"graph.{extension}"
            phonetree("generate", *family, "-o", path)
            graph = read(path)
            assert (len(graph), edges_of(graph)) == (len(expected), edges_of(expected)), extension


def size_read_from(given, *flags):
    counts = re.search(rb"(\d+) vert\w+, (\d+) edge", phonetree("solve", "-", "-a", "sqrt", *flags, given=given))
    return tuple(map(int, counts.groups()))


def files_from_networkx_and_pandas_are_read(folder):
    def as_text(write):
        return lambda graph, path: path.write_text(write(graph))

    def as_json(convert):
        return as_text(lambda graph: json.dumps(convert(graph)))

    edges, matrix = nx.to_pandas_edgelist, nx.to_pandas_adjacency
    writers = [
        *(nx.write_edgelist, nx.write_weighted_edgelist, nx.write_adjlist, nx.write_multiline_adjlist),
        *(nx.write_graphml, nx.write_gml, nx.write_gexf, nx.write_pajek, nx.write_graph6, nx.write_sparse6),
        *map(as_json, (nx.adjacency_data, nx.cytoscape_data, nx.to_dict_of_lists, nx.to_dict_of_dicts)),
        as_json(lambda graph: nx.node_link_data(graph, edges="links")),
        as_text(lambda graph: repr(list(graph.edges(data=True)))),
        as_text(lambda graph: edges(graph).to_csv()),
        as_text(lambda graph: edges(graph).to_csv(header=False)),
        as_text(lambda graph: edges(graph).to_string()),
        as_text(lambda graph: pd.DataFrame(graph.edges).to_csv()),
        *(as_text(lambda graph, how=how: edges(graph).to_json(orient=how)) for how in ("columns", "index", "split")),
        as_text(lambda graph: matrix(graph).to_csv()),
        as_text(lambda graph: matrix(graph).to_json()),
        lambda graph, path: edges(graph).to_excel(path, startrow=2, startcol=1),
        lambda graph, path: matrix(graph).to_excel(path),
        lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph)),
    ]
    # The command reads the bytes from a pipe, so the extension only matters to pandas.
    path = folder / "written.xlsx"
    for graph in nx.karate_club_graph(), nx.les_miserables_graph(), nx.petersen_graph():
        for number, write in enumerate(writers):
            write(graph, path)
            assert size_read_from(path.read_bytes()) == (len(graph), graph.size()), (graph, number)
    for write in writers[:4]:
        write(nx.hypercube_graph(4), path)
        assert size_read_from(path.read_bytes()) == (16, 32), write


def the_sheet_of_links_is_found(folder):
    path = folder / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"name": list("abc"), "rack": [1, 2, 3]}).to_excel(book, sheet_name="Nodes", index=False)
        for name, graph in ("May", nx.path_graph("abc")), ("June", nx.cycle_graph("abc")):
            nx.to_pandas_edgelist(graph).to_excel(book, sheet_name=name, index=False)
    assert phonetree("solve", path, statuses=(2,)) == b""
    assert size_read_from(path.read_bytes(), "--sheet", "june") == (3, 3)


def random_dot(rng):
    """A graph in which the hub reaches everything, so that a schedule names every vertex."""
    names = [
        "a",
        "b",
        '"a"',
        '"a\\\nb"',
        "ab",
        '"a" + "b"',
        '"x\\\\"',
        '"x\\"y"',
        "<<b>a</b>>",
        "<<i>a</i>>",
        "a\u00a0b",
        "-1.5",
    ]

    def operand(depth):
        if depth > 1 or rng.random() < 0.6:
            return rng.choice(names) + rng.choice(["", "", ":p"])
        return rng.choice(["", "subgraph ", "subgraph s ", "subgraph t "]) + "{" + statements(depth + 1) + "}"

    def statements(depth):
        chains = (" -- ".join(operand(depth) for _ in range(rng.randint(1, 3))) for _ in range(rng.randint(0, 3)))
        return "; ".join(chains)

    return "graph { hub -- {" + statements(0) + "}; hub -- {" + statements(0) + "} }"


def dot_is_read_as_graphviz_reads_it(_folder):
    def size_by_graphviz(text):
        drawn = subprocess.run(["dot", "-Tdot_json"], input=text, capture_output=True, check=True)
        found = json.loads(drawn.stdout, strict=False)
        pairs = {frozenset((edge["tail"], edge["head"])) for edge in found.get("edges", [])}
        return len(found["objects"]) - found["_subgraph_cnt"], sum(len(pair) == 2 for pair in pairs)

    rng = random.Random(0)
    tricky = Path(__file__).parent.parent / "files" / "tricky"
    texts = [path.read_bytes() for path in sorted(tricky.glob("*.dot"))]
    for text in texts + [random_dot(rng).encode() for _ in range(300)]:
        assert size_read_from(text) == size_by_graphviz(text), text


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
    files_from_networkx_and_pandas_are_read,
    the_sheet_of_links_is_found,
    dot_is_read_as_graphviz_reads_it,
    tree_times_agree,
    planarity_agrees,
    graphviz_shows_names_as_text,
]

with tempfile.TemporaryDirectory() as scratch:
    for check in CHECKS:
        check(Path(scratch))
print(f"interop: {len(CHECKS)} passed, 0 failed")
