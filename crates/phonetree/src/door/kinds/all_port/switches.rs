//! Which vertices a file or a request calls switches.

use phonetree_diagnostics::text::quoted;
use phonetree_diagnostics::{Setting, diagnostic};
use phonetree_formats::Network;
use phonetree_graph::Vertex;
use wildmatch::WildMatch;

use crate::door::failure::Failure;
use crate::door::job::Job;

/// How the names of switches often begin.
const TELLING_WORDS: [&str; 6] = ["sw", "switch", "nvswitch", "leaf", "spine", "tor"];

/// In the order of the graph.
pub(super) fn switches(job: &mut Job<'_>) -> Result<Vec<Vertex>, Failure> {
    let mut switches = job.network.switches.clone();
    for wanted in &job.request.switches {
        // A name may hold a comma, so it is a list only if no vertex has it whole.
        let is_list = wanted.contains(',') && job.network.lookup(wanted).is_err();
        let parts: Vec<&str> =
            if is_list { wanted.split(',').map(str::trim).collect() } else { vec![wanted] };
        for part in parts {
            let found = named(&job.network, part)?;
            if found.is_empty() {
                job.note(diagnostic!(
                    format!("no vertex matches {}, which ", quoted(part)),
                    Setting::Switches,
                    " names"
                ));
            }
            switches.extend(found);
        }
    }
    if switches.is_empty()
        && let Some(suspect) = likely_switch(&job.network)
    {
        let what =
            format!("every vertex is a rank, {} too; if that is a switch, name it with ", quoted(suspect));
        job.note(diagnostic!(what, Setting::Switches));
    }
    switches.sort_unstable();
    switches.dedup();
    Ok(switches)
}

/// The vertex with this id or label, or else all that match it as a pattern.
fn named(network: &Network, wanted: &str) -> Result<Vec<Vertex>, Failure> {
    let names = &network.names;
    if let Some(vertex) = names.find(wanted) {
        return Ok(vec![vertex]);
    }
    if !wanted.contains(['*', '?']) {
        return Ok(vec![network.lookup(wanted)?]);
    }
    let pattern = WildMatch::new(wanted);
    let matches =
        |&vertex: &Vertex| pattern.matches(names.id(vertex)) || pattern.matches(names.label(vertex));
    Ok(network.graph.vertices().filter(matches).collect())
}

fn likely_switch(network: &Network) -> Option<&str> {
    network.graph.vertices().map(|vertex| network.names.label(vertex)).find(|label| {
        let first_word = label.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        TELLING_WORDS.iter().any(|word| word.eq_ignore_ascii_case(first_word))
    })
}
