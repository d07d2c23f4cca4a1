use std::io::{self, Write};

use phonetree_graph::Vertex;

use super::Report;

/// A rank is a vertex's place in the graph file, and a tag is the round. Each operation requires the
/// rank's operations in its previous busy round.
pub(super) fn write(report: &Report<'_>, out: &mut impl Write) -> io::Result<()> {
    let graph = &report.network.graph;
    // Rank, round, whether it receives, and peer.
    let mut operations: Vec<(Vertex, u32, bool, Vertex)> = Vec::new();
    for (round, call) in report.solution.schedule.calls() {
        for (from, to) in
            [(call.from, call.to)].into_iter().chain(report.is_exchange().then_some((call.to, call.from)))
        {
            operations.extend([(from, round, false, to), (to, round, true, from)]);
        }
    }
    operations.sort_unstable();
    writeln!(out, "num_ranks {}", graph.vertex_count())?;
    let mut rest = &operations[..];
    for rank in graph.vertices() {
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|operation| operation.0 == rank));
        writeln!(out, "\nrank {rank} {{")?;
        let mut previous = 1..1;
        for together in own.chunk_by(|a, b| a.1 == b.1) {
            for (label, &(_, round, receives, peer)) in (previous.end..).zip(together) {
                writeln!(
                    out,
                    "l{label}: {} {peer} tag {round}",
                    if receives { "recv 1b from" } else { "send 1b to" }
                )?;
                previous.clone().try_for_each(|earlier| writeln!(out, "l{label} requires l{earlier}"))?;
            }
            previous = previous.end..previous.end + together.len();
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}
