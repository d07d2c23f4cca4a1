use std::io::{self, Write};

use phonetree_graph::Vertex;

use super::View;

/// One end of a message. The order of the fields is the order of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Operation {
    rank: Vertex,
    round: u32,
    is_receive: bool,
    peer: Vertex,
}

/// A rank is a vertex's place in the graph file, and a tag is the round or step.
pub(super) fn write(view: &View<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut operations = Vec::new();
    for (round, call) in view.schedule.calls() {
        let mut send = |from: Vertex, to: Vertex| {
            operations.push(Operation { rank: from, round, is_receive: false, peer: to });
            operations.push(Operation { rank: to, round, is_receive: true, peer: from });
        };
        send(call.from, call.to);
        if view.is_exchange() {
            send(call.to, call.from);
        }
    }
    operations.sort_unstable();

    let graph = &view.network.graph;
    writeln!(out, "num_ranks {}", graph.vertex_count())?;
    let mut rest = &operations[..];
    for rank in graph.vertices() {
        let count = rest.partition_point(|operation| operation.rank == rank);
        writeln!(out, "\nrank {rank} {{")?;
        write_rank(&rest[..count], out)?;
        writeln!(out, "}}")?;
        rest = &rest[count..];
    }
    Ok(())
}

/// Each operation requires all those of the rank's previous busy round.
fn write_rank(operations: &[Operation], out: &mut impl Write) -> io::Result<()> {
    let mut previous_labels = 1..1;
    for together in operations.chunk_by(|a, b| a.round == b.round) {
        let labels = previous_labels.end..previous_labels.end + together.len();
        for (label, Operation { round, is_receive, peer, .. }) in labels.clone().zip(together) {
            let action = if *is_receive { "recv 1b from" } else { "send 1b to" };
            writeln!(out, "l{label}: {action} {peer} tag {round}")?;
            for earlier in previous_labels.clone() {
                writeln!(out, "l{label} requires l{earlier}")?;
            }
        }
        previous_labels = labels;
    }
    Ok(())
}
