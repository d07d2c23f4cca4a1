use phonetree_graph::Vertex;

use crate::{Call, Fault, Problem, Rule, Task};

/// Follows each message of a broadcast or an all-gather to every vertex.
pub(super) fn spread<'a>(
    vertices: usize,
    problem: &Problem,
    calls: impl Iterator<Item = (u32, Call<'a>)>,
) -> Result<(), Fault> {
    let is_gossip = problem.task == Task::Gossip;
    let messages = if is_gossip { vertices } else { problem.messages as usize };
    // The first round in which a vertex may pass a message on; 0 while it lacks it.
    let mut usable_from = vec![0u32; vertices * messages];
    if is_gossip {
        for own in usable_from.iter_mut().step_by(vertices + 1) {
            *own = 1;
        }
    } else {
        for source in &problem.sources {
            usable_from[source.index() * messages..][..messages].fill(1);
        }
    }
    for (round, call) in calls {
        let [sender, receiver] =
            [call.from, call.to].map(|vertex| vertex.index() * messages + call.message as usize);
        if !(1..=round).contains(&usable_from[sender]) {
            return Err(Fault::in_round(Rule::CallerUninformed, round, &[call.from, call.to]));
        }
        if usable_from[receiver] == 0 {
            usable_from[receiver] = round + 1;
        } else if usable_from[receiver] <= round && !is_gossip {
            return Err(Fault::in_round(Rule::CalleeInformed, round, &[call.from, call.to]));
        }
    }
    let Some(gap) = usable_from.iter().position(|&round| round == 0) else { return Ok(()) };
    let [vertex, origin] = [gap / messages, gap % messages].map(|number| Vertex::new(number as u32));
    Err(if is_gossip {
        Fault::at_end(Rule::GossipIncomplete, &[vertex, origin])
    } else {
        Fault::at_end(Rule::NeverInformed, &[vertex])
    })
}

/// Moves all of a caller's data to its callee, and checks that only sources hold any at the end.
pub(super) fn collect<'a>(
    vertices: usize,
    problem: &Problem,
    calls: impl Iterator<Item = (u32, Call<'a>)>,
) -> Result<(), Fault> {
    let mut holds_data = vec![true; vertices];
    for (_, call) in calls {
        holds_data[call.to] |= std::mem::take(&mut holds_data[call.from]);
    }
    for &source in &problem.sources {
        holds_data[source] = false;
    }
    match holds_data.iter().position(|&holds| holds) {
        Some(holder) => Err(Fault::at_end(Rule::DataStranded, &[Vertex::new(holder as u32)])),
        None => Ok(()),
    }
}
