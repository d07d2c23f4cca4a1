use phonetree::families::*;
use phonetree::graph::{Bfs, Clusters};
use phonetree::{Graph, Vertex};

fn diameter(graph: &Graph) -> u32 {
    graph.vertices().map(|v| Bfs::new(graph, &[v]).eccentricity()).max().unwrap()
}

/// The number of vertices of each degree, by increasing degree.
fn degrees(graph: &Graph) -> Vec<(usize, usize)> {
    let mut degrees: Vec<_> = graph.vertices().map(|v| graph.degree(v)).collect();
    degrees.sort_unstable();
    degrees.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

#[test]
fn interconnects_have_their_published_degrees_and_diameters() {
    let cases = [
        (torus(&[3, 4, 5]), vec![(6, 60)], 5),
        (torus(&[7]), vec![(2, 7)], 3),
        (grid(&[2, 2, 3]), vec![(3, 8), (4, 4)], 4),
        (pancake(5), vec![(4, 120)], 5),
        (pancake(6), vec![(5, 720)], 7),
        (star_graph(5), vec![(4, 120)], 6),
        (knodel(64, 6), vec![(6, 64)], 4),
        (fat_tree(6), vec![(1, 54), (6, 45)], 6),
        (dragonfly(4, 2, 2), vec![(1, 72), (7, 36)], 5),
        (dragonfly(4, 0, 2), vec![(5, 36)], 3),
    ];
    for (place, (graph, expected, hops)) in cases.into_iter().enumerate() {
        let graph = graph.unwrap();
        assert_eq!((degrees(&graph), diameter(&graph)), (expected, hops), "case {place}");
    }
    assert_eq!(torus(&[2, 2, 2, 2]), hypercube(4));
}

#[test]
fn a_fat_tree_without_its_core_falls_into_pods() {
    let pods = Clusters::components(&fat_tree(4).unwrap(), |vertex: Vertex| vertex.index() < 32);
    assert_eq!(pods.iter().map(<[_]>::len).collect::<Vec<_>>(), [8; 4]);
}

#[test]
fn impossible_and_huge_interconnects_are_refused() {
    for graph in [torus(&[]), torus(&[3, 3, 0]), fat_tree(5), knodel(7, 2), knodel(8, 4), knodel(8, 1)] {
        assert!(matches!(graph, Err(FamilyError::Parameter { .. })));
    }
    for graph in [torus(&[1000; 9]), pancake(12), star_graph(99_999), fat_tree(4000), dragonfly(999, 9, 999)]
    {
        assert_eq!(graph, Err(FamilyError::TooLarge));
    }
}

#[test]
fn each_function_builds_the_family_of_its_name() {
    let graph = |generated: Result<Generated, FamilyError>| generated.map(|generated| generated.graph);
    let cases: [(&str, &[f64], _); 32] = [
        ("grid", &[3.0, 4.0], grid(&[3, 4])),
        ("torus", &[3.0, 4.0], torus(&[3, 4])),
        ("path", &[12.0], path(12)),
        ("cycle", &[12.0], cycle(12)),
        ("star", &[12.0], star(12)),
        ("complete", &[12.0], complete(12)),
        ("wheel", &[12.0], wheel(12)),
        ("binomial-tree", &[4.0], binomial_tree(4)),
        ("harary", &[12.0, 2.0], harary(12, 2)),
        ("hypercube", &[4.0], hypercube(4)),
        ("de-bruijn", &[4.0], de_bruijn(4)),
        ("butterfly", &[4.0], butterfly(4)),
        ("cube-connected-cycles", &[4.0], cube_connected_cycles(4)),
        ("shuffle-exchange", &[4.0], shuffle_exchange(4)),
        ("knodel", &[12.0, 2.0], knodel(12, 2)),
        ("pancake", &[4.0], pancake(4)),
        ("star-graph", &[4.0], star_graph(4)),
        ("fat-tree", &[4.0], fat_tree(4)),
        ("dragonfly", &[4.0, 2.0, 3.0], dragonfly(4, 2, 3)),
        ("random-tree", &[12.0], random_tree(12, 9)),
        ("gnp", &[12.0, 0.5], gnp(12, 0.5, 9)),
        ("small-world", &[12.0, 2.0, 0.5], small_world(12, 2, 0.5, 9)),
        ("preferential-attachment", &[12.0, 2.0], preferential_attachment(12, 2, 9)),
        ("chordal", &[12.0, 2.0], chordal(12, 2, 9)),
        ("k-tree", &[12.0, 2.0], k_tree(12, 2, 9)),
        ("series-parallel", &[12.0], series_parallel(12, 9)),
        ("outerplanar", &[12.0], outerplanar(12, 9)),
        ("k-outerplanar", &[12.0, 2.0], k_outerplanar(12, 2, 9)),
        ("planar", &[12.0, 4.0], planar(12, 4, 9)),
        ("clique-tree", &[4.0, 2.0, 3.0], graph(clique_tree(4, 2, 3, 9))),
        ("parent-restricted-clique-tree", &[4.0, 2.0, 3.0], graph(parent_restricted_clique_tree(4, 2, 3, 9))),
        ("child-restricted-clique-tree", &[4.0, 2.0, 3.0], graph(child_restricted_clique_tree(4, 2, 3, 9))),
    ];
    assert_eq!(cases.len(), FAMILIES.len());
    for (name, parameters, typed) in cases {
        assert_eq!(typed.unwrap(), generate(name, parameters, 9).unwrap().graph, "{name}");
    }
}
